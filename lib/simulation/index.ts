export { type BasisOptions, flowSurrogate, gpSurrogate, lastLayerSurrogate } from "./active/baselines";
export { type LatentSurrogate, type LatentSurrogateOptions, latentSurrogate } from "./active/latent";
export { type ActiveOptions, type ActiveRound, activeLearning, readSimulatorRuns } from "./active/loop";
export type { Score } from "./active/scores";
export { commutingEpidemic, grayScott, heat, loadCommuting, loadHeatRuns, seir } from "./active/simulators";
export { type SimulatorRun, type Surrogate, type SurrogateFitOptions, surrogateError } from "./active/surrogate";
export { inferenceBenchmark } from "./inference/benchmarks";
export { type Calibration, checkCalibration, type ParameterCheck } from "./inference/calibration";
export { type Inference, type InferOptions, inferParameters } from "./inference/infer";
export {
  type Posterior,
  type PosteriorOptions,
  type PosteriorTrainOptions,
  posteriorNetwork,
} from "./inference/posterior";
export {
  type Data,
  type Simulation,
  type Simulator,
  SimulatorError,
  simulatePool,
  splitPool,
  type Values,
} from "./inference/simulations";
