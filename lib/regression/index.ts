export type { Dimensions, Inputs, Points, TaskBatch } from "./batch";
export type { Footprint } from "./footprint";
export { diagonalNormal, type Predictive } from "./heads";
export { type ImageDataName, loadImages } from "./images/datasets";
export {
  completeImage,
  type Images,
  type ImageTaskOptions,
  imageTask,
  imageTasks,
  resizeImages,
  selectImages,
} from "./images/tasks";
export { covariance, type Kernel, type KernelOptions, matern52, periodic, rbf } from "./kernels";
export { loadRegressor, pretrained } from "./load";
export { drawBatches, logLikelihoodPerTarget } from "./metrics/log-likelihood";
export { type CmanpOptions, cmanp } from "./models/attention/cmanp";
export { type BlockwiseProcess, type CmanpAndOptions, cmanpAnd } from "./models/attention/cmanp-and";
export type { JointOptions } from "./models/attention/joint-head";
export { type LbanpOptions, lbanp, lbanpNd } from "./models/attention/lbanp";
export type { ContextState, StreamingProcess, StreamOptions } from "./models/attention/streaming";
export { type TnpAOptions, tnpA } from "./models/attention/tnp-a";
export { tnpNd } from "./models/attention/tnp-nd";
export { type CnpOptions, cnp } from "./models/cnp";
export { type GaussianProcessSettings, gaussianProcess } from "./models/gaussian-process";
export { fitGaussianProcess, type GpFitOptions } from "./models/gp-fit";
export { fitLinear, type LinearSettings, linearRegression } from "./models/linear";
export { banp, bnp } from "./models/pooled/bootstrap";
export { type CanpOptions, canp } from "./models/pooled/canp";
export type { DrawOptions } from "./models/pooled/codes";
export { anp, np } from "./models/pooled/latent";
export { separateOutputs } from "./models/separate-outputs";
export { type SparseSettings, sparseGaussianProcess } from "./models/sparse-gp";
export { type TnpOptions, tnpD } from "./models/tnp";
export { type NeuralProcess, type NeuralProcessDesign, neuralProcess } from "./neural-process";
export type { Density, Prediction, Regressor } from "./regressor";
export {
  type GaussianProcessTask,
  type GpBenchmarkOptions,
  gpBenchmark,
  sampleGaussianProcess,
} from "./simulators/gp-benchmark";
export {
  playWheel,
  uniformRegret,
  type WheelOptions,
  type WheelTaskOptions,
  wheelTasks,
} from "./simulators/wheel-bandit";
export type { Observations, Rows, Task, TaskSource } from "./task";
