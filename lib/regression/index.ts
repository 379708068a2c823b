export type { Dimensions, Inputs, Points, TaskBatch } from "./batch";
export { diagonalNormal, type Predictive } from "./heads";
export { covariance, type Kernel, type KernelOptions, matern52, periodic, rbf } from "./kernels";
export { loadRegressor, pretrained } from "./load";
export { drawBatches, logLikelihoodPerTarget } from "./metrics/log-likelihood";
export { type CnpOptions, cnp } from "./models/cnp";
export { type GaussianProcessSettings, gaussianProcess } from "./models/gaussian-process";
export { fitGaussianProcess, type GpFitOptions } from "./models/gp-fit";
export { fitLinear, type LinearSettings, linearRegression } from "./models/linear";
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
export type { Observations, Rows, Task, TaskSource } from "./task";
