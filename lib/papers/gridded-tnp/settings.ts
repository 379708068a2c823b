import { distinct } from "../../math/arrays";
import type { Profile } from "../../runs/paper";
import type { Recipe } from "./jobs";
import type { Sizes } from "./models";
import type { FieldSpec, ProblemSpec } from "./problems";
import { TABLE_1, TABLE_2, TABLE_3, TABLE_4, TABLE_5, TABLE_6, TABLE_7, TABLE_8 } from "./published";

/** A problem's own settings begin with its name. Models are named as in the tables, and nodes run longitude first. */
const paper = {
  width: 128,
  depth: 5,
  heads: 8,
  pseudoTokens: 256,
  cnnDepth: 5,
  unetDepth: 5,
  kernel: 5,
  /** For the models that a claim rests on. The others run once. */
  seeds: 3,
  /** More for the models of the paper's claims about the weather. */
  extraWeatherSeeds: 0,
  batchSize: 8,
  /** For the winds and the globe. */
  largeTaskBatchSize: 8,
  learningRate: 5e-4,
  schedule: "constant",
  gpSteps: 500_000,
  /** At the harder length scale, for Swin PT-GE, the ConvCNP and the PT-TNP, unless it is 0. */
  gpLongerSteps: 0,
  gpTestTasks: 4096,
  /** The harder length scale. The easier is 0.5. */
  gpLengthscale: 0.1,
  gpModels: TABLE_3.rows as string[],
  /** Those of them that get every seed. */
  gpRepeatedModels: ["CNP", "PT-TNP", "ConvCNP", "Swin PT-GE", "Swin PT-GE full-decoder"] as string[],
  gpEasyModels: TABLE_3.rows as string[],
  /** At a length scale of 0.25, which the paper does not have. */
  gpMiddleModels: [] as string[],
  gpHalfWidth: 6,
  gpContext: 10_000,
  gpTargets: 1000,
  gpNodes: 32,
  /** How many, the shortest and the longest. */
  gpWavelengths: [32, 0.01, 12] as number[],
  gpLanczosRank: 0,
  pictureSide: 128,
  varianceTasks: 200,
  timedContext: 10_000,
  timedTargets: 1000,
  /** Whether Swin PT-GE, the ConvCNP and the PT-TNP are compared in time at the paper's sizes, and not at those above. */
  timedAtFullSize: true,
  scalingContexts: [1000, 2000, 5000, 10_000] as number[],
  scalingNodes: 32,
  smallSteps: 500_000,
  smallModels: TABLE_4.rows as string[],
  smallHalfWidth: 2,
  smallContext: [1, 1000] as number[],
  smallTargets: 100,
  weatherTestTasks: 16_000,
  validationTasks: 256,
  stationSteps: 300_000,
  stationModels: TABLE_1.rows as string[],
  // The paper's grids for the stations and the winds would be finer than the fields that we have.
  stationNodes: [12, 8] as number[],
  stationKernel: 9,
  stationMirror: true,
  stationValidationTasks: 256,
  ablationModels: distinct([TABLE_5, TABLE_6, TABLE_7].flatMap(({ rows }) => rows)) as string[],
  richerSteps: 300_000,
  richerModels: TABLE_8.rows as string[],
  windSteps: 300_000,
  /** For Swin PT-GE multi and the ConvCNP, unless it is 0. */
  windLongerSteps: 0,
  windModels: TABLE_2.rows as string[],
  windNodes: [12, 16] as number[],
  /** Keeps every so many latitudes. */
  windEvery: 1,
  windPseudoTokens: 64,
  windMirror: true,
  globeSteps: 300_000,
  globeModels: ["Swin PT-GE", "Swin PT-GE unwrapped", "ConvCNP", "PT-TNP"] as string[],
  globeNodes: [128, 64] as number[],
  /** Keeps every so many stations. */
  globeEvery: 1,
};

export type Settings = typeof paper;

const BASELINES = ["CNP", "PT-TNP", "ConvCNP"];
const ONE_SOURCE = ["Swin PT-GE grid-only", "Swin PT-GE stations-only"];

const quick: Settings = {
  ...paper,
  width: 32,
  depth: 2,
  heads: 4,
  pseudoTokens: 32,
  unetDepth: 2,
  batchSize: 4,
  largeTaskBatchSize: 2,
  learningRate: 3e-3,
  schedule: "cosine",
  gpSteps: 3000,
  gpTestTasks: 24,
  gpModels: [...BASELINES, "ViT PT-GE patches", "Swin KI-GE", "Swin PT-GE", "Swin Avg-GE", "Swin PT-GE full-decoder"],
  gpEasyModels: ["CNP", "PT-TNP", "Swin PT-GE"],
  gpHalfWidth: 2,
  gpContext: 1000,
  gpTargets: 200,
  gpNodes: 16,
  gpWavelengths: [8, 0.1, 4],
  pictureSide: 48,
  varianceTasks: 12,
  timedAtFullSize: false,
  scalingContexts: [1000, 3000, 10_000],
  smallSteps: 1200,
  smallHalfWidth: 1,
  smallContext: [1, 250],
  weatherTestTasks: 96,
  validationTasks: 16,
  stationSteps: 3000,
  stationModels: [...BASELINES, "ViT PT-GE patches", "Swin KI-GE", "Swin PT-GE", ...ONE_SOURCE],
  stationKernel: 5,
  stationValidationTasks: 128,
  ablationModels: [
    "ConvCNP",
    "Swin KI-GE",
    "Swin PT-GE",
    ...["large", "full-decoder", "decoder-25", "encoder-9"].map((word) => `Swin PT-GE ${word}`),
  ],
  richerSteps: 1000,
  richerModels: ["ConvCNP", "Swin KI-GE finer", "Swin PT-GE finer"],
  windSteps: 1500,
  windModels: [...BASELINES, "ViT PT-GE multi", "Swin KI-GE multi", "Swin PT-GE multi", "Swin PT-GE"],
  windNodes: [8, 8],
  windEvery: 2,
  windPseudoTokens: 16,
  globeSteps: 800,
  globeNodes: [32, 16],
  globeEvery: 8,
};

const long: Settings = {
  ...quick,
  extraWeatherSeeds: 2,
  gpLongerSteps: 7500,
  gpModels: [...BASELINES, "Swin PT-GE"],
  gpRepeatedModels: ["CNP", "ConvCNP", "Swin PT-GE"],
  gpMiddleModels: quick.gpModels,
  timedAtFullSize: true,
  windLongerSteps: 3000,
};

const smoke: Settings = {
  ...quick,
  width: 4,
  depth: 1,
  heads: 1,
  pseudoTokens: 2,
  cnnDepth: 1,
  unetDepth: 1,
  kernel: 3,
  seeds: 1,
  batchSize: 1,
  largeTaskBatchSize: 1,
  gpSteps: 2,
  gpTestTasks: 2,
  gpModels: ["CNP", "ConvCNP", "Swin PT-GE full-decoder"],
  gpEasyModels: ["PT-TNP", "Swin Avg-GE"],
  gpContext: 12,
  gpTargets: 4,
  gpNodes: 4,
  pictureSide: 4,
  varianceTasks: 2,
  timedContext: 16,
  timedTargets: 4,
  scalingContexts: [16, 32],
  scalingNodes: 4,
  smallSteps: 2,
  smallModels: ["TNP"],
  smallContext: [1, 8],
  smallTargets: 4,
  weatherTestTasks: 2,
  validationTasks: 1,
  stationSteps: 2,
  stationModels: ["ConvCNP", "ViT KI-GE patches stations-only"],
  stationNodes: [4, 4],
  stationKernel: 3,
  stationValidationTasks: 1,
  ablationModels: ["Swin PT-GE encoder-9"],
  richerSteps: 2,
  richerModels: ["CNP"],
  windSteps: 2,
  windModels: ["Swin PT-GE multi"],
  windNodes: [4, 4],
  windEvery: 16,
  windPseudoTokens: 2,
  globeSteps: 2,
  globeModels: ["Swin PT-GE"],
  globeNodes: [8, 4],
  globeEvery: 50,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };

export function sizesOf(settings: Settings, problem: ProblemSpec["name"]): Sizes {
  const { width, depth, heads } = settings;
  return {
    width,
    depth,
    heads,
    pseudoTokens: problem === "winds" ? settings.windPseudoTokens : settings.pseudoTokens,
    convolutionDepth: problem === "fields" ? settings.cnnDepth : settings.unetDepth,
    kernel: problem === "fields" || problem === "winds" ? settings.kernel : settings.stationKernel,
  };
}

export function recipeOf(settings: Settings, steps: number, problem: ProblemSpec["name"]): Recipe {
  const simulated = problem === "fields";
  const onWeather = problem === "stations" ? settings.stationValidationTasks : settings.validationTasks;
  return {
    steps,
    batchSize: simulated || problem === "stations" ? settings.batchSize : settings.largeTaskBatchSize,
    learningRate: settings.learningRate,
    schedule: settings.schedule,
    testTasks: simulated ? settings.gpTestTasks : settings.weatherTestTasks,
    validationTasks: simulated ? 0 : onWeather,
  };
}

export function fieldSpec(settings: Settings, lengthscale: number): FieldSpec {
  return {
    name: "fields",
    lengthscale,
    halfWidth: settings.gpHalfWidth,
    context: [settings.gpContext, settings.gpContext],
    targets: settings.gpTargets,
    lanczosRank: settings.gpLanczosRank,
    nodes: settings.gpNodes,
    wavelengths: settings.gpWavelengths,
    pictureSide: settings.pictureSide,
  };
}
