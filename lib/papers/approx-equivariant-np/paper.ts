import type { Paper } from "../../runs/paper";
import { scoreReferences, trainAndScore } from "./fits";
import { changePoint, gibbsProbes, gibbsSweep, LEAD } from "./gibbs";
import { profiles, type Settings } from "./settings";
import { plumes } from "./smoke";
import { dropping, maps, spaceTime, temperatureProbes, temperatureSweep } from "./temperature";

export const approxEquivariantNp: Paper<Settings> = {
  slug: "approx-equivariant-np",
  title: "Approximately Equivariant Neural Processes",
  citation: "Ashman, Diaconu, Weller, Bruinsma and Turner, 2024",
  profiles,
  longRun: {
    experiments: ["table-1-gp", "table-1-smoke", "table-2-maps", "table-2-space-time", "tables-3-4", "tables-7-8"],
    coreHours: 2.9,
  },
  inWords: { temperatureLongerSteps: "500000", temperaturePatch: "32", smokeSdFloor: "not stated" },
  headline: {
    table: "table-1-gp",
    row: "TNP (~T)",
    column: LEAD,
    about: "The lead of the approximately equivariant TNP over the strict one, on the Gibbs process",
    caveat: "The published scores are above our exact GP's, so only the lead can be compared",
    figure: "figure-1",
    rival: "TNP",
    floor: 0,
    training: ({ gibbsTokenSteps, gibbsBatchSize }) =>
      (Number(gibbsTokenSteps) * Number(gibbsBatchSize)) /
      (profiles.paper.gibbsTokenSteps * profiles.paper.gibbsBatchSize),
    cause:
      "Less training, of a smaller model. Every model of ours is 0.13 or more below the exact GP, and the convolutional models' leads are larger in Table 1 than after the fewer steps of Table 5.",
  },
  jobKinds: [trainAndScore, scoreReferences],
  experiments: [
    changePoint,
    plumes,
    maps,
    spaceTime,
    gibbsProbes,
    gibbsSweep,
    dropping,
    temperatureProbes,
    temperatureSweep,
  ],
  omitted: [
    "ERA5 over Europe and the United States: we have no copy, and use a month over Britain and Ireland. Ireland is 17 pixels wide, so patches have 16 a side in every profile.",
    "PhiFlow's smoke: the plumes come from our own solver.",
    "The steerable basis of the EquivCNP with two inputs: ours is a group convolution, whose kernels are interpolated for eighths of a turn. With 4 rotations it is exact.",
    "AdamW's weight decay, whose size the paper does not give: we use Adam.",
    "The second hidden layer of the transformers' feed-forward blocks, which the authors' code also lacks.",
  ],
};
