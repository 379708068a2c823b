import type { Paper } from "../../runs/paper";
import { airQuality, generic, multiresolution, temperature } from "./applications";
import { measureMemory, timeBatches, timePrediction } from "./costs";
import { scoreReference, trainAndScore } from "./fits";
import { epidemic, fields, sphere } from "./invariance";
import { PRIOR_NLL } from "./reports";
import { scaling } from "./scaling";
import { profiles, type Settings } from "./settings";

export const bsaTnpPaper: Paper<Settings> = {
  slug: "bsa-tnp",
  title: "Scalable Spatiotemporal Inference with Biased Scan Attention Transformer Neural Processes",
  citation: "Jenson, Navott, Grynfelder, Zhang, Sharma, Semenova and Flaxman, 2025",
  profiles,
  longRun: {
    experiments: ["table-1", "table-3", "tables-9-10", "table-2", "table-7", "tables-4-5", "table-6"],
    coreHours: 3.1,
  },
  inWords: {
    gpLongerSteps: "100000",
    frozenTasks: "none",
    era5Patch: "30",
    beijingContext: "624, of twelve sites",
    beijingTargets: "84, of twelve sites",
  },
  headline: {
    table: "table-1",
    row: "BSA-TNP",
    column: "plain",
    about: "BSA-TNP's NLL on Gaussian fields",
    caveat: "Our smaller window costs about 0.05",
    figure: "figure-2",
    rival: "TNP-D",
    floor: PRIOR_NLL,
    training: ({ gpLongerSteps, gpSteps }) => Number(gpLongerSteps || gpSteps) / profiles.paper.gpSteps,
    cause:
      "Less training, of a smaller model on smaller tasks. Every rival falls short of its published score too, while on the epidemic, which is learnt sooner, BSA-TNP comes near its own.",
  },
  jobKinds: [trainAndScore, scoreReference, timePrediction, timeBatches, measureMemory],
  experiments: [fields, epidemic, scaling, multiresolution, sphere, temperature, airQuality, generic],
  omitted: [
    "ERA5 over Europe, in Tables 4 and 5: we have no copy, and use a month over Britain and Ireland.",
    "TabPFN and NUTS, in Table 8, are quoted. Exact Bayes by quadrature stands in for NUTS.",
    "The ConvCNP's 128 channels: our convolutions are dense, and we match its number of weights instead.",
    "AdamW's weight decay of 0.0001: we use Adam, since over a whole run the decay shrinks a weight by 0.5% at most.",
    "TNP-D's GELU and its attention of twice the tokens' width, except in Tables 6 and 8: elsewhere it is the library's TNP-D.",
  ],
};
