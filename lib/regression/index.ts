export type { Dimensions, Inputs, Points, TaskBatch } from "./batch";
export type { Comparison, ComparisonName } from "./encoders/comparisons";
export { type DecoderOptions, decoderSettings, type Encoder, encoderDecoder } from "./encoders/encoder-decoder";
export { diagonalNormal, type Predictive } from "./heads";
export {
  covariance,
  type Kernel,
  type KernelOptions,
  kernelProduct,
  kernelSum,
  matern12,
  matern32,
  matern52,
  periodic,
  rbf,
} from "./kernels";
export { gaussianHead, gaussianHeadWidth, lowRankNormal } from "./likelihoods/low-rank";
export { loadRegressor, pretrained } from "./load";
export { drawBatches, logLikelihoodPerTarget } from "./metrics/log-likelihood";
export { type CnpOptions, cnp } from "./models/cnp";
export { type ConvCnpOptions, convCnp, convGnp } from "./models/convolutional/conv-cnp";
export { type GaussianProcessSettings, gaussianProcess } from "./models/gaussian-process";
export { fitGaussianProcess, type GpFitOptions } from "./models/gp-fit";
export { fitLinear, type LinearSettings, linearRegression } from "./models/linear";
export { type AcnpOptions, acnp, agnp } from "./models/pooled/acnp";
export { type ContextMomentsOptions, contextMoments } from "./models/pooled/context-moments";
export { type GnpOptions, gnp } from "./models/pooled/gnp";
export { type RcnpOptions, rcnp, rgnp } from "./models/relational/rcnp";
export { separateOutputs } from "./models/separate-outputs";
export { type SparseSettings, sparseGaussianProcess } from "./models/sparse-gp";
export { type TnpOptions, tnpD } from "./models/tnp";
export { type NeuralProcess, type NeuralProcessDesign, neuralProcess } from "./neural-process";
export {
  type Acquisition,
  bayesianOptimisation,
  expectedImprovement,
  type OptimisationOptions,
  type OptimisationResult,
  type SearchOptions,
  type Surrogate,
  suggestNext,
} from "./optimisation/bayesian-optimisation";
export { hartmann, type TestFunction } from "./optimisation/hartmann";
export type { Density, Prediction, Regressor } from "./regressor";
export {
  type GaussianProcessTask,
  type GpBenchmarkOptions,
  gpBenchmark,
  sampleGaussianProcess,
} from "./simulators/gp-benchmark";
export {
  type Census,
  censusTasks,
  hareAndLynx,
  type LotkaVolterra,
  type PopulationTaskOptions,
  predatorPreyTasks,
  simulateLotkaVolterra,
} from "./simulators/predator-prey";
export {
  type FunctionTask,
  type FunctionTaskOptions,
  functionTasks,
  gpFunction,
  kernelPrior,
  posteriorOf,
  type RandomFunction,
  rotatedBowl,
  syntheticFunction,
} from "./simulators/random-functions";
export {
  simulateTumour,
  type Tissue,
  type TumourRates,
  type TumourTaskOptions,
  tumourTasks,
} from "./simulators/reaction-diffusion";
export type { Observations, Rows, Task, TaskSource } from "./task";
export { type AutoregressiveOptions, autoregressive } from "./wrappers/autoregressive";
export { type Transform, type Transformed, transformed } from "./wrappers/transformed";
