import type { Paper } from "../../runs/paper";
import { diagrams, findNeighbours } from "./diagrams";
import { fields, LEAD, measureVariance, smallFields } from "./fields";
import { scoreReferences, timeForwardPass, timeRivals, trainAndScore } from "./jobs";
import { scaling } from "./scaling";
import { profiles, type Settings } from "./settings";
import { ablations, globe, richer, stations, winds } from "./weather";

export const griddedTnpPaper: Paper<Settings> = {
  slug: "gridded-tnp",
  title: "Gridded Transformer Neural Processes for Large Unstructured Spatio-Temporal Data",
  citation: "Ashman, Diaconu, Langezaal, Weller and Turner, 2025",
  profiles,
  longRun: { experiments: ["table-3", "table-1", "tables-5-7", "table-8", "table-2"], coreHours: 3.1 },
  inWords: {
    gpLongerSteps: "500000",
    gpMiddleModels: "none",
    windLongerSteps: "300000",
    stationMirror: "false",
    seeds: "1",
    ...Object.fromEntries(
      ["gp", "gpEasy", "small", "station", "ablation", "richer", "wind"].map((name) => [`${name}Models`, "every row"]),
    ),
    stationNodes: "128 by 64, over the Earth",
    windNodes: "60 by 24",
    windMirror: "false",
  },
  headline: {
    table: "table-3",
    row: "Swin PT-GE",
    column: LEAD,
    about: "The Swin TNP's lead over the ConvCNP, on Gaussian fields with ℓ = 0.1",
    caveat: "The published scores are above the exact GP's, so only the lead can be compared",
    figure: "figure-3",
    rival: "ConvCNP large",
    floor: 0,
    training: ({ gpLongerSteps, gpSteps, batchSize }) =>
      (Number(gpLongerSteps || gpSteps) * Number(batchSize)) / (profiles.paper.gpSteps * profiles.paper.batchSize),
    cause:
      "Other data, and less training. No model can reach the published scores on the fields that the paper describes, and a truncated Lanczos sampler gives its CNP's score almost exactly. Our small models are well below the exact GP.",
  },
  jobKinds: [trainAndScore, scoreReferences, timeForwardPass, timeRivals, measureVariance, findNeighbours],
  experiments: [fields, scaling, stations, smallFields, ablations, richer, winds, globe, diagrams],
  omitted: [
    "Eleven years of global ERA5 temperatures and winds: we have no copy, and each table names its substitute.",
    "Spherical harmonics, except over the whole Earth: they vary little within our two regions, whose places have Fourier features.",
    "The date, as a feature of the winds: with 16 days it would only name the frame, so time counts from each task's start.",
    "AdamW's weight decay, whose size the paper does not give: we use Adam.",
    "The ConvCNP's read-out from every node in Tables 1, 2 and 5: ours reads the nearest, which the paper finds better. Its networks are the library's, residual or strided, and on the winds the four times are channels of a 2-D U-Net.",
    "The translation-equivariant variants in the authors' later code.",
  ],
};
