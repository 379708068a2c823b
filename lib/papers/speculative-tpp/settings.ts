import type { Profile } from "../../runs/paper";

const ALL = ["Amazon", "Earthquake", "Stack Overflow", "Taobao", "Taxi"];

// The paper does not say how it trains, so the steps and the rate are ours.
const paper = {
  data: ALL as string[],
  /** Those of Tables 9 to 12. */
  variantData: ALL as string[],
  /** Each is an encoder and a decoder. */
  variants: ["cnn lognormmix", "transformer lognormmix", "gru exponential", "gru weibull"] as string[],
  seeds: 5,
  /** For Tables 7 and 9 to 12, on which no claim rests. */
  otherSeeds: 5,
  width: 256,
  components: 32,
  steps: 3000,
  learningRate: 1e-3,
  /** In Tables 2 and 3, these sets get the paper's model, with this many steps at this rate. */
  largeData: [] as string[],
  largeSteps: 3000,
  largeRate: 1e-3,
  /** The test sequences that are continued, how often each, and by how many events. */
  prefixes: 1000,
  futures: 10,
  events: 100,
  hawkesMarks: [10, 20, 40, 80] as number[],
  hawkesStrengths: [0, 0.05, 0.2, 0.5, 1] as number[],
  hawkesSparsities: [0.1, 0.5, 0.9] as number[],
  hawkesDecays: [0.2, 1] as number[],
  /** The paper gives none. Figure 3 draws the first. */
  hawkesBaselines: [1, 0.1] as number[],
  hawkesRuns: 30,
  hawkesEvents: 200,
  regimeSequences: 1000,
  regimeFutures: 100,
  regimeEvents: 3000,
  rankedData: ["Taxi", "Taobao", "Earthquake"] as string[],
  rankedModels: [
    ...["poisson", "renewal", "self-correcting", "hawkes", "fadin", "marked-fadin", "tpp-select", "unhap"],
    ...["unhap-plain", "stoc-unhap", "variational-hawkes", "poisson-cycle", "hawkes-basis", "hawkes-binned", "gprpp"],
    ...["cgprpp", "tritpp", "pretrained", "exponential", "rmtpp", "lognormal", "weibull", "lognormmix", "fullynn"],
    ...["sosflow", "dsflow", "bins", "nhp", "thp", "sahp", "amdn", "cmhp", "dec-ode", "fatpp", "pretrained-tuned"],
    ...["bmtpp", "tcddm", "tcvae", "tcgan"],
  ] as string[],
  /** The sequences that the ranked models train on, and those whose next events they predict. At 0, all. */
  rankedTraining: 0,
  rankedTest: 0,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  variantData: ["Earthquake", "Taxi"],
  seeds: 3,
  otherSeeds: 2,
  width: 32,
  components: 6,
  steps: 300,
  learningRate: 0.01,
  prefixes: 50,
  events: 50,
  regimeSequences: 100,
  rankedTraining: 300,
  rankedTest: 40,
};

const long: Settings = {
  ...quick,
  largeData: ["Earthquake", "Stack Overflow", "Taobao"],
  largeSteps: 1000,
  largeRate: 3e-3,
};

const smoke: Settings = {
  ...quick,
  data: ["Taxi"],
  variantData: ["Taxi"],
  variants: ["cnn weibull"],
  seeds: 1,
  otherSeeds: 1,
  width: 4,
  components: 2,
  steps: 2,
  prefixes: 2,
  futures: 4,
  events: 6,
  hawkesMarks: [3],
  hawkesStrengths: [0, 0.5],
  hawkesSparsities: [0.1, 0.9],
  hawkesDecays: [1],
  hawkesRuns: 2,
  hawkesEvents: 20,
  regimeSequences: 4,
  regimeFutures: 5,
  regimeEvents: 40,
  rankedData: ["Taxi"],
  rankedModels: ["poisson", "hawkes", "fadin"],
  rankedTraining: 10,
  rankedTest: 2,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };
