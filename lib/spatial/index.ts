export { letterIntensity, loadFires, loadPattern, type PointPattern } from "./data/patterns";
export { loadRecord, type SpaceTimeRecord } from "./data/records";
export { type KnownProcess, kernelBenchmark } from "./excitation/benchmarks";
export {
  type DeepKernel,
  type DeepKernelOptions,
  type DeepKernelTrainOptions,
  deepKernel,
} from "./excitation/deep-kernel";
export { type TemporalModel, withPlaces } from "./excitation/placed";
export { inWindows, type SpaceTimeProcess, type SpaceTimeSequence } from "./excitation/process";
export {
  expectedNext,
  type GridOptions,
  meanRelativeError,
  type NextInSpace,
  type SpaceTimeScores,
  spaceTimeScores,
} from "./excitation/scores";
export { type KernelProduct, type SeparableDesign, separableHawkes, simulateHawkes } from "./excitation/separable";
export {
  fitSpatialHawkes,
  type SpatialHawkes,
  type SpatialHawkesOptions,
  type SpatialHawkesSettings,
  spatialHawkes,
} from "./excitation/spatial-hawkes";
export { type ConvexOptions, fitReadout } from "./intensity/convex";
export type { FactorOptions } from "./intensity/factor";
export {
  constantIntensity,
  type IntensityModel,
  type PatternScores,
  type Places,
  patternScores,
  samplePattern,
  thinPoints,
} from "./intensity/model";
export { fitPermanental, type PermanentalOptions } from "./intensity/permanental";
export { logLinear, type Sneppp, type SnepppOptions, type SnepppTrainOptions, sneppp } from "./intensity/sneppp";
export { box, intervals, polygon, type Region, type Sides, sphere, type Window } from "./window";
