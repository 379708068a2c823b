export { DivergedError } from "../errors";
export {
  type Categorical,
  categorical,
  type Dirichlet,
  type Distribution,
  dirichlet,
  type Normal,
  type NormalMixture,
  normal,
  normalMixture,
} from "./distributions";
export { type Denoised, denoiseGaussian, type GaussianLaws, gaussianLaws } from "./generative/gaussian-denoiser";
export { finalState, type Solution } from "./generative/iterate";
export { type FlowDensityOptions, flowLogDensity } from "./generative/likelihood";
export { type OdeMethod, type OdeOptions, rungeKutta, solveOde, type VectorField } from "./generative/ode";
export { type RepaintOptions, repaint } from "./generative/repaint";
export { cosineDiffusion, type DiffusionSchedule, type NoiseLevel, variancePreserving } from "./generative/schedules";
export { type Coefficients, solveSde } from "./generative/sde";
export { gradientsOf } from "./gradients";
export {
  type AttendOptions,
  type AttentionLayer,
  type AttentionSize,
  attend,
  multiHeadAttention,
  transformerLayer,
} from "./layers/attention";
export {
  type ConstantMemorySize,
  type ConstantMemoryStack,
  constantMemoryStack,
  mergeAverages,
  type RunningAverage,
} from "./layers/constant-memory";
export {
  type ConvolutionOptions,
  cnn,
  convolution,
  type GridNetwork,
  type GridNetworkOptions,
  uNet,
} from "./layers/convolution";
export { type EquivariantCnnOptions, equivariantCnn } from "./layers/convolutional/group-convolution";
export { poolingUNet } from "./layers/convolutional/pooling-u-net";
export { type Embedding, embedding, type Linear, type LinearOptions, linear, mlp } from "./layers/dense";
export { type AttentionBias, type DistanceBiasOptions, distanceBias } from "./layers/distance-bias";
export { gelu } from "./layers/gelu";
export { readNearest } from "./layers/grid/decoder";
export { averageEncoder, type GridEncoder, kernelEncoder, pseudoTokenEncoder } from "./layers/grid/encoders";
export { type InputFeatures, inputFeatures } from "./layers/grid/input-features";
export { type GridAxis, type Lattice, latticeOf, type Neighbours, neighbours } from "./layers/grid/lattice";
export { type PreNormLayer, preNormLayer } from "./layers/grid/pre-norm";
export { patchEmbedding, shiftedWindows, type WindowOptions } from "./layers/grid/windows";
export {
  type KernelRegressionBlock,
  type KernelRegressionOptions,
  kernelRegressionBlock,
} from "./layers/kernel-regression-block";
export { maskedMean, maskedSum } from "./layers/masking";
export { layerNorm } from "./layers/normalisation";
export { type CellKind, type Recurrent, recurrent } from "./layers/recurrent";
export { densityAndMeans, type Grid, type SetConvolution, setConvolution } from "./layers/set-convolution";
export {
  type BiasFunction,
  type PlacedKeys,
  type PlacedQueries,
  type TiledOptions,
  tiledAttention,
} from "./layers/tiled-attention";
export {
  type LoadOptions,
  loadWeights,
  type Model,
  type ModelFile,
  readModelFile,
  type SaveOptions,
  saveModel,
} from "./model-file";
export { compileModel, countParameters, type Layer, type Module, namedParameters, type Part } from "./module";
export { type Parameter, type ParameterOptions, parameter } from "./parameter";
export type { LossPoint } from "./training/checkpoint";
export type { Objective, ParameterNames, StepReport, TrainOptions, TrainResult } from "./training/options";
export { cosineSchedule, type Schedule } from "./training/schedules";
export { train } from "./training/strict-train";
export { withClippedGradient } from "./training/value-clipping";
