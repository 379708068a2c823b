import type { Paper } from "../../runs/paper";
import { clusterings } from "./cluster-fits";
import { selection, synthetic } from "./clusterings";
import { realData } from "./real-clusters";
import { LARGE, profiles, type Settings } from "./settings";
import { singles } from "./single-fits";
import { efficiency, singleModels } from "./single-models";
import { sweeps } from "./sweeps";

export const ntppMix: Paper<Settings> = {
  slug: "ntpp-mix",
  title: "Learning Mixture of Neural Temporal Point Processes for Event Sequence Clustering",
  citation: "Zhang, Yan, Zhang, Zhou and Yang, IJCAI 2022",
  profiles,
  longRun: { experiments: ["table-2", "tables-1-7", "table-4", "tables-3-5"], coreHours: 3.2 },
  inWords: {
    largeClusterings: "none apart",
    largeSelections: "none apart",
    largeSingleData: "none apart",
    realSequences: "all",
    singleEpochs: "not stated",
    realClusters: "not stated",
    clusterings: "every row",
    selections: "every row",
  },
  headline: {
    table: "table-2-ari",
    row: "FATPP-MIX",
    column: "K* = 5",
    about: "FATPP-MIX's clustering of 5 classes",
    figure: "figure-4",
    caveat: "The paper does not publish three of the processes' parameters, so we draw our own",
    rival: "DMHP",
    floor: 0,
    training(settings) {
      const large = String(settings.largeClusterings).includes("FATPP-MIX 5");
      const { perClass, attentiveEpochs, stepsPerBatch } = { ...settings, ...(large && LARGE.clustering) };
      return (Number(perClass) * Number(attentiveEpochs) * Number(stepsPerBatch)) / (4000 * 50 * 5);
    },
    cause:
      "Less training: FATPP is the slowest of the components to learn, as Table 7 shows, and a run can merge the two classes that differ only by the clock.",
  },
  jobKinds: [singles, clusterings],
  experiments: [synthetic, singleModels, selection, realData, efficiency, sweeps],
  omitted: [
    "eCommerce and Neuron: we have no copy. Taobao stands in for the first, and Figure 5 shows Stock.",
    "The curves of purity in Figures 9 to 11: we draw those of the ARI.",
    "FATPP's one table of marks for both its attentions: ours have one each, and its events are a linear map of the mark, the time and the gap, not a sum.",
    "Two heads in SAHP: like our other transformers, it has four.",
  ],
};
