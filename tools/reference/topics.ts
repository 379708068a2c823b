/** The names that most work needs. */
export const FIRST: Record<string, string[]> = {
  "Explore a table": ["readTable", "describe", "plot", "show", "saveFigure"],
  "Fit it": ["fitEvents", "fitCurve", "fitPoints", "fitResiduals", "fitStates", "loadFit"],
  "Temporal point processes": [
    "eventSequence",
    "hawkes",
    "fitHawkes",
    "neuralEvents",
    "simulate",
    "forecast",
    "scoresPerEvent",
    "checkFit",
  ],
  "Neural processes and Gaussian processes": [
    "pretrained",
    "cnp",
    "tnpD",
    "convCnp",
    "fitGaussianProcess",
    "gpBenchmark",
    "logLikelihoodPerTarget",
  ],
  "Build a model": [
    "random",
    "neuralProcess",
    "diagonalNormal",
    "mlp",
    "parameter",
    "cosineSchedule",
    "saveModel",
    "loadModel",
  ],
  "Test it": ["audit", "runBenchmark", "defineStudy", "reproduce", "resultsOf", "loadRun"],
};

/** A name belongs to the first topic that matches the path of its source. */
const TOPICS: [RegExp, string][] = [
  [/events\/(metrics|forecast|next)/, "Forecasts, scores and time-rescaling"],
  [/events\/(data|simulators)\//, "Data sets and simulators"],
  [/events\/models\/[^/]*$/, "Classical models"],
  [/events\/neural\//, "Neural models"],
  [/regression\/metrics\//, "Scores"],
  [/regression\/(kernels|models\/(gaussian|gp-|sparse-gp|linear))/, "Gaussian processes and linear models"],
  [
    /regression\/(models\/(cnp|tnp|own-parts|pooled|attention|convolutional|series)|wrappers|likelihoods)/,
    "Neural processes",
  ],
  [/regression\/generative\//, "Flows and diffusions"],
  [/regression\/(datasets|simulators|images)\//, "Data sets and simulators"],
  [/regression\/optimisation\//, "Bayesian optimisation and bandits"],
  [/nn\/training\//, "Training"],
  [/nn\/layers\/[^/]*$/, "Layers"],
  [/nn\/generative\//, "ODE and SDE solvers"],
  [/simulation\/inference\//, "Simulation-based inference"],
  [/simulation\/active\//, "Surrogates and active learning"],
  [/spatial\/intensity\//, "Intensity models"],
  [/spatial\/excitation\//, "Self-exciting models"],
  [/(events|regression|nn)\/[^/]+\//, "Parts of single papers"],
];
const BASICS = "Basics";

export const topicOf = (file: string = ""): string => TOPICS.find(([path]) => path.test(file))?.[1] ?? BASICS;

export const TOPIC_ORDER: string[] = [BASICS, ...TOPICS.map(([, topic]) => topic)].filter(
  (topic, i, all) => all.lastIndexOf(topic) === i,
);
