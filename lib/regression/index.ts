export type { Dimensions, Inputs, Points, TaskBatch } from "./batch";
export { type AirReading, type AirTaskOptions, airQualityTasks, loadBeijingAir } from "./datasets/beijing";
export {
  type FieldRegion,
  loadEra5,
  type TemperatureField,
  type TemperatureTaskOptions,
  temperatureTasks,
} from "./datasets/era5";
export { diagonalNormal, type Predictive } from "./heads";
export { covariance, type Kernel, type KernelOptions, matern52, periodic, rbf } from "./kernels";
export { loadRegressor, pretrained } from "./load";
export { drawBatches, logLikelihoodPerTarget } from "./metrics/log-likelihood";
export type { ForecastTask } from "./metrics/point-scores";
export { type Forecast, type PointScores, pointScores } from "./metrics/point-scores";
export { classifier } from "./models/classifier";
export { type CnpOptions, cnp } from "./models/cnp";
export { type GaussianProcessSettings, gaussianProcess } from "./models/gaussian-process";
export { fitGaussianProcess, type GpFitOptions } from "./models/gp-fit";
export { fitLinear, type LinearSettings, linearRegression } from "./models/linear";
export { separateOutputs } from "./models/separate-outputs";
export { type SparseSettings, sparseGaussianProcess } from "./models/sparse-gp";
export { type BsaTnpOptions, bsaTnp } from "./models/spatial/bsa-tnp";
export { fieldPosterior, spatialRegressionPosterior } from "./models/spatial/field-posterior";
export { type PtTeTnpOptions, ptTeTnp } from "./models/spatial/pt-te-tnp";
export { type TnpOptions, tnpD } from "./models/tnp";
export { type NeuralProcess, type NeuralProcessDesign, neuralProcess } from "./neural-process";
export type { Density, Prediction, Regressor } from "./regressor";
export {
  type EpidemicSettings,
  type EpidemicTaskOptions,
  epidemicTasks,
  simulateEpidemic,
} from "./simulators/epidemic";
export {
  type GaussianProcessTask,
  type GpBenchmarkOptions,
  gpBenchmark,
  sampleGaussianProcess,
} from "./simulators/gp-benchmark";
export {
  type Covariance,
  type FieldOptions,
  type FieldTask,
  moveInputs,
  planarFieldTasks,
  spatialRegressionTasks,
  sphericalFieldTasks,
} from "./simulators/spatial-fields";
export type { Observations, Rows, Task, TaskSource } from "./task";
