import type { Profile } from "../../runs/paper";

const DECODERS = ["lognormmix", "dsflow", "sosflow", "fullynn", "lognormal", "rmtpp", "exponential"];

const paper = {
  processes: ["poisson", "renewal", "self-correcting", "hawkes1", "hawkes2"] as string[],
  realSets: ["wikipedia", "yelp", "mooc", "stackoverflow"] as string[],
  decoders: DECODERS as string[],
  /** In each simulated set. */
  sequences: 64,
  /** A real set is cut to this many sequences, unless it is 0. */
  realSequences: 0,
  /** In each simulated sequence. */
  events: 1024,
  splits: 10,
  width: 64,
  components: 64,
  chunk: 128,
  batchSize: 64,
  /** Above 0, train this long on a cosine schedule. At 0, follow the paper: up to 2,000 epochs with patience 100. */
  steps: 0,
  learningRate: 1e-3,
  /** Table 4's main decoders: their steps, and their splits of the complete sets. The partial sets have `splits`. */
  realSteps: 0,
  realSplits: 10,
  /** Those decoders on the complete sets and on the partial ones. The others keep `steps` and `splits`. */
  mainDecoders: DECODERS as string[],
  partialDecoders: DECODERS as string[],
  /** For LogNormMix and FullyNN on the complete sets, the first split's validation loss chooses among these rates. */
  learningRates: [1e-3] as number[],
  /** The candidates, of which the validation loss chooses one. */
  weightDecays: [0, 1e-5, 1e-3] as number[],
  dsflowLayers: [1, 2, 3, 5, 10] as number[],
  sosflowLayers: [1, 2, 3] as number[],
  componentCounts: [2, 4, 8, 16, 32, 64] as number[],
  componentSplits: 10,
  /** Figure 9 needs many components and longer training to show days. */
  densityComponents: 64,
  densitySteps: 0,
  imputationRepeats: 10,
  // The paper gives no length for this experiment, so this is its limit elsewhere: 2,000 epochs, of one step each.
  imputationSteps: 2000,
  imputationWidth: 64,
  fills: 8,
  embeddedSequences: 32,
  embeddingSeeds: 3,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  splits: 3,
  width: 32,
  components: 16,
  chunk: 64,
  batchSize: 32,
  steps: 800,
  learningRate: 1e-2,
  realSteps: 800,
  realSplits: 3,
  learningRates: [1e-2],
  weightDecays: [1e-5],
  dsflowLayers: [2],
  sosflowLayers: [2],
  componentSplits: 2,
  densitySteps: 3000,
};

const long: Settings = {
  ...quick,
  realSteps: 4800,
  realSplits: 5,
  mainDecoders: DECODERS.filter((decoder) => decoder !== "exponential"),
  partialDecoders: ["lognormmix", "dsflow", "fullynn"],
  learningRates: [3e-3, 1e-2, 3e-2],
  imputationRepeats: 15,
};

const smoke: Settings = {
  ...quick,
  processes: ["hawkes2"],
  realSets: ["wikipedia"],
  sequences: 10,
  realSequences: 10,
  events: 40,
  splits: 1,
  width: 4,
  components: 2,
  chunk: 16,
  batchSize: 4,
  steps: 4,
  realSteps: 4,
  realSplits: 2,
  learningRates: [1e-2, 3e-2],
  dsflowLayers: [1],
  sosflowLayers: [1],
  componentCounts: [2],
  componentSplits: 1,
  densityComponents: 2,
  densitySteps: 4,
  imputationRepeats: 1,
  imputationSteps: 4,
  imputationWidth: 4,
  fills: 2,
  embeddedSequences: 3,
  embeddingSeeds: 1,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

export const MODELS: Record<string, string> = {
  truth: "True model",
  lognormmix: "LogNormMix",
  dsflow: "DSFlow",
  sosflow: "SOSFlow",
  fullynn: "FullyNN",
  lognormal: "LogNormal",
  rmtpp: "RMTPP",
  exponential: "Exponential",
  renewal: "Log-normal, no history",
  trivial: "Constant rate",
};

export const SETS: Record<string, string> = {
  poisson: "Poisson",
  renewal: "Renewal",
  "self-correcting": "Self-correcting",
  hawkes1: "Hawkes1",
  hawkes2: "Hawkes2",
  wikipedia: "Wikipedia",
  yelp: "Yelp",
  mooc: "MOOC",
  stackoverflow: "Stack Overflow",
  reddit: "Reddit",
  lastfm: "LastFM",
};
