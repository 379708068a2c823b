export { drawPlume, type Plume, type SmokeOptions, type SmokeState, smokeSolver } from "../math/incompressible-flow";
export type { Dimensions, Inputs, Points, TaskBatch } from "./batch";
export { type AirReading, type AirTaskOptions, airQualityTasks, loadBeijingAir } from "./datasets/beijing";
export {
  type FieldRegion,
  loadEra5,
  type TemperatureField,
  type TemperatureTaskOptions,
  temperatureTasks,
} from "./datasets/era5";
export { loadMultiOutput, type MultiOutputName, rowTasks } from "./datasets/tabular";
export { type TemperaturePatchOptions, temperaturePatches } from "./datasets/temperature-patches";
export { loadUci } from "./datasets/uci";
export {
  hourlyTemperatures,
  loadGlobalWinds,
  loadStations,
  loadStormWinds,
  type WeatherFields,
} from "./datasets/weather";
export {
  type ScatteredTaskOptions,
  type StationTaskOptions,
  scatteredWeatherTasks,
  stationTasks,
  type WeatherTask,
} from "./datasets/weather-tasks";
export type { Comparison, ComparisonName } from "./encoders/comparisons";
export type { ContextEncoder } from "./encoders/context-encoder";
export { type DecoderOptions, decoderSettings, encoderDecoder } from "./encoders/encoder-decoder";
export type { Footprint } from "./footprint";
export type { CopulaOptions, CopulaProcess } from "./generative/copula";
export type { Ndp, NdpOptions, NdpSamplerOptions } from "./generative/diffusion/ndp";
export type { FlowNp, FlowNpOptions, FlowSolverOptions } from "./generative/flow/flow-np";
export type { MarkovNpOptions } from "./generative/markov-np";
export type { GenerativeProcess, GenerativeTrainOptions } from "./generative/process";
export { fittedNormalLogDensity, type SampledPredictionOptions } from "./generative/sampled-prediction";
export type { ScoreNp, ScoreNpOptions, ScoreSolverOptions, ScoreTrainOptions } from "./generative/score/score-np";
export { diagonalNormal, type Predictive } from "./heads";
export { type ImageDataName, loadImages } from "./images/datasets";
export { type Patch, type PatchTask, type PatchTaskOptions, patchTasks } from "./images/patches";
export {
  completeImage,
  type Images,
  type ImageTaskOptions,
  imageTask,
  imageTasks,
  resizeImages,
  selectImages,
} from "./images/tasks";
export {
  covariance,
  type GibbsOptions,
  gibbs,
  type Kernel,
  type KernelOptions,
  kernelProduct,
  kernelSum,
  matern12,
  matern32,
  matern52,
  type NetworkKernelOptions,
  periodic,
  rbf,
  reluNetwork,
} from "./kernels";
export { gaussianHead, gaussianHeadWidth, lowRankNormal } from "./likelihoods/low-rank";
export { loadRegressor, pretrained } from "./load";
export { equivarianceDeviation } from "./metrics/equivariance-deviation";
export { drawBatches, logLikelihoodPerTarget } from "./metrics/log-likelihood";
export { type ForecastTask, type PointForecast, type PointScores, pointScores } from "./metrics/point-scores";
export type { AdaptingOptions } from "./models/adapting";
export type { CmanpOptions } from "./models/attention/cmanp";
export type { BlockwiseProcess, CmanpAndOptions } from "./models/attention/cmanp-and";
export { withEmbeddingGain } from "./models/attention/embedding-gain";
export type { JointOptions } from "./models/attention/joint-head";
export type { LbanpOptions } from "./models/attention/lbanp";
export type { ContextState, StreamingProcess, StreamOptions } from "./models/attention/streaming";
export type { TnpAOptions } from "./models/attention/tnp-a";
export { classifier } from "./models/classifier";
export type { CnpOptions } from "./models/cnp";
export type { ConvCnpOptions } from "./models/convolutional/conv-cnp";
export type { ConvNpOptions } from "./models/convolutional/conv-np";
export { kernelDescent } from "./models/descent/descent";
export type { MetaFunOptions } from "./models/descent/metafun";
export type { PdsOptions } from "./models/descent/pds";
export { type Box, boxAround } from "./models/equivariant/fixed-inputs";
export type { EquivariantProcess } from "./models/equivariant/opening";
export type { TeTnpOptions } from "./models/equivariant/placed-tokens";
export { type GaussianProcessSettings, gaussianProcess } from "./models/gaussian-process";
export { fitGaussianProcess, type GpFitOptions } from "./models/gp-fit";
export { type GpMixtureSettings, gpMixture } from "./models/gp-mixture";
export type { FixedGridConvCnpOptions } from "./models/gridded/fixed-grid-conv-cnp";
export { globalGrid } from "./models/gridded/grid-settings";
export type { GriddedTnpOptions } from "./models/gridded/gridded-tnp";
export type { UngriddedOptions } from "./models/gridded/ungridded";
export { fitLinear, type LinearSettings, linearRegression } from "./models/linear";
export type { Nmdp, NmdpOptions, TaskSummary } from "./models/mixture/nmdp";
export type { Head, InputBias, OwnParts } from "./models/own-parts";
export type { AcnpOptions } from "./models/pooled/acnp";
export type { CanpOptions } from "./models/pooled/canp";
export type { DrawOptions } from "./models/pooled/codes";
export { type ContextMomentsOptions, contextMoments } from "./models/pooled/context-moments";
export type { GnpOptions } from "./models/pooled/gnp";
export type { RcnpOptions } from "./models/relational/rcnp";
export { separateOutputs } from "./models/separate-outputs";
export type { LocalCnpOptions } from "./models/series/local-cnp";
export { type SparseSettings, sparseGaussianProcess } from "./models/sparse-gp";
export type { BsaTnpOptions } from "./models/spatial/bsa-tnp";
export { fieldPosterior, spatialRegressionPosterior } from "./models/spatial/field-posterior";
export type { PtTeTnpOptions } from "./models/spatial/pt-te-tnp";
export type { TnpOptions } from "./models/tnp";
export { type NeuralProcess, type NeuralProcessDesign, neuralProcess } from "./neural-process";
export {
  type Acquisition,
  bayesianOptimisation,
  expectedImprovement,
  type OptimisationOptions,
  type OptimisationResult,
  type SearchModel,
  type SearchOptions,
  suggestNext,
} from "./optimisation/bayesian-optimisation";
export { hartmann, type TestFunction } from "./optimisation/hartmann";
export { suggestByInversion } from "./optimisation/inversion";
export { ackley, rastrigin } from "./optimisation/test-functions";
export {
  playWheel,
  uniformRegret,
  type WheelOptions,
  type WheelTaskOptions,
  wheelTasks,
} from "./optimisation/wheel-bandit";
export { fitNetwork, type NetworkOptions } from "./point-predictors/network";
export type { PointPredictor } from "./point-predictors/predictor";
export { type ForestOptions, fitForest } from "./point-predictors/random-forest";
export { type Density, marginalsOf, type Prediction, type Regressor } from "./regressor";
export { fitRio, type RioData, type RioOptions } from "./residuals/fit";
export type { Rio, RioSettings } from "./residuals/rio";
export { type CorrectionScores, correctionScores } from "./residuals/scores";
export { type GibbsTask, type GibbsTaskOptions, gibbsProcesses, gibbsTasks } from "./simulators/asymmetric/gibbs";
export { type SmokeRuns, type SmokeTaskOptions, smokeRuns, smokeTasks } from "./simulators/asymmetric/smoke-tasks";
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
export { type LargeFieldOptions, largeFieldTasks } from "./simulators/large-fields";
export {
  convexFunction,
  monotonicFunction,
  sdeFunction,
  stepFunction,
  type TwoBranchTask,
  twoBranchTasks,
} from "./simulators/non-gaussian/shapes";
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
export { type SeriesPriorOptions, seriesPrior } from "./simulators/series-prior";
export {
  type Covariance,
  type FieldOptions,
  type FieldTask,
  moveInputs,
  planarFieldTasks,
  spatialRegressionTasks,
  sphericalFieldTasks,
} from "./simulators/spatial-fields";
export * from "./strict-models";
export type { Observations, Rows, Task, TaskSource } from "./task";
export {
  type ApproximateOptions,
  type ApproximateProcess,
  approximatelyEquivariant,
} from "./wrappers/approximately-equivariant";
export { type AutoregressiveOptions, autoregressive } from "./wrappers/autoregressive";
export { type Transform, type Transformed, transformed } from "./wrappers/transformed";
