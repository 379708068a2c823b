import type { Paper } from "../../runs/paper";
import { accuracyOn, losses } from "./accuracy";
import { BIOISOSTERE, fits, references, SIX, statistics, TWO } from "./fits";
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
  },
  jobKinds: [fits, references, statistics],
  experiments: [
    structure,
    accuracyOn(BIOISOSTERE, "table-1-bioisostere", true),
    accuracyOn(TWO, "table-1-orbit-2", true),
    accuracyOn(SIX, "table-1-orbit-6", false),
    losses,
  ],
  omitted: ["Alchemy: we have no copy, and QM9 stands in for it."],
};
