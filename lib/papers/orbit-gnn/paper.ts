import type { Paper } from "../../runs/paper";
import { bioisostere, maxOrbitSix, maxOrbitTwo, TRIVIAL_LABEL } from "./accuracy";
import { networkFits, references, statistics } from "./fits";
import { losses } from "./losses";
import { profiles, type Settings } from "./settings";
import { structure } from "./structure";

export const orbitGnnPaper: Paper<Settings> = {
  slug: "orbit-gnn",
  title: "Orbit-Equivariant Graph Neural Networks",
  citation: "Morris, Cuenca Grau and Horrocks, ICLR 2024",
  profiles,
  longRun: {
    experiments: ["table-1-bioisostere", "table-1-orbit-2", "table-1-orbit-6", "figures-6-7"],
    coreHours: 3.2,
  },
  headline: {
    table: "table-1-bioisostere",
    row: "Orbit-Indiv",
    column: "graph",
    about: "Orbit-Indiv's whole molecules on Bioisostere",
    figure: "figures-1-5",
    rival: "Unique-ID",
    floor: TRIVIAL_LABEL,
    // The share of the updates: the paper makes one for each graph.
    training: ({ epochs, batchSize }) => Number(epochs) / Number(batchSize) / profiles.paper.epochs,
    cause:
      "Less training, which shows most on the Max-Orbit tasks. The paper updates the weights after each graph for 8,000 epochs, and we do so after each batch of 64 for fewer. The curves of Figure 6 show how far each model has come.",
  },
  jobKinds: [networkFits, references, statistics],
  experiments: [structure, bioisostere, maxOrbitTwo, maxOrbitSix, losses],
  omitted: ["Alchemy: we have no copy, and QM9 stands in for it."],
};
