export {
  type ClassicalDesign,
  type ClassicalModel,
  classicalModel,
  type FitOptions,
  type ProcessState,
} from "./classical";
export { type EventDataName, earthquakes, loadEvents } from "./datasets";
export {
  detectPattern,
  learnPattern,
  type Pattern,
  type PatternOptions,
  type PatternSearchOptions,
} from "./detection/dictionary";
export { panTompkins } from "./detection/pan-tompkins";
export { GAIT_SUBJECTS, loadEcg, loadGait, type Recording } from "./detection/recordings";
export { findRhythm, type Rhythm, type RhythmOptions } from "./detection/rhythm";
export { centred, detectPeaks, resample, type Signal } from "./detection/signal";
export { type CountInterval, type Forecast, type ForecastOptions, forecast } from "./forecast";
export { loadEventModel } from "./load";
export { type LabelScores, labelScores } from "./metrics/labels";
export { type PerEventScores, type Sequences, scoresPerEvent, totalLogLikelihood } from "./metrics/likelihood";
export { checkFit, type FitCheck, intensityAt } from "./metrics/residuals";
export {
  type EventModel,
  ExplosionError,
  type Hazard,
  type Outlook,
  type SampleOptions,
  type SequenceScore,
  simulate,
} from "./model";
export {
  type CyclicFitOptions,
  type CyclicPoissonSettings,
  cyclicPoisson,
  fitCyclicPoisson,
} from "./models/cyclic-poisson";
export { type Branching, branchingRatio, type HawkesSettings, hawkes } from "./models/hawkes";
export { fitHawkes, type HawkesFitOptions } from "./models/hawkes-fit";
export { fitPoisson, type PoissonSettings, poisson } from "./models/poisson";
export { fitRenewal, type GapFamily, type RenewalSettings, renewal } from "./models/renewal";
export { fitSelfCorrecting, type SelfCorrectingSettings, selfCorrecting } from "./models/self-correcting";
export { superpose } from "./models/superposition";
export { type TriangularSettings, triangular } from "./models/triangular";
export { fitTriangular, type TriangularOptions } from "./models/triangular-fit";
export { constantMemoryEncoder, transformerEncoder } from "./neural/attention-encoders";
export type { Decoder, DecoderFactory, DecoderSize, GapLaw, GapScale } from "./neural/decoder";
export { type GapHazard, lawFromHazard } from "./neural/decoders/hazards";
export type { Encoder, EncoderFactory, EncoderSize } from "./neural/encoder";
export { type ImputationOptions, type PartialSequence, trainWithImputation } from "./neural/imputation";
export { cmhp, logNormMix, type NeuralEventModel, neuralEvents } from "./neural/model";
export type { DecoderName, EncoderName, NeuralEventsOptions } from "./neural/network";
export type { EventTrainOptions } from "./neural/objective";
export { type NextEvent, nextEvent, waitDistribution } from "./next-event";
export { countScored, type EventSequence, eventSequence, gapsOf, splitInTime, spreadTies, upTo } from "./sequence";
export { type BenchmarkProcess, benchmarkProcess } from "./simulators/benchmarks";
export { type DetectionSettings, type LabelledDetections, simulateDetections } from "./simulators/detections";
export type { Ceiling } from "./thinning";
export { type SelectionOptions, selectExogenous } from "./unmixing/exogenous";
export { type FiniteHawkesSettings, finiteHawkes, type Influence } from "./unmixing/finite-hawkes";
export type { NoiseConfidence } from "./unmixing/grid";
export { findKernel } from "./unmixing/kernel-search";
export type { KernelShape, LagKernel } from "./unmixing/lag-kernels";
export { type RefinedUnmixing, type RefineOptions, refineUnmixing } from "./unmixing/refine";
export { type FadinOptions, fitFadin, fitUnhap, type UnhapOptions, type Unmixing } from "./unmixing/unhap";
export { fitVariationalHawkes, type VariationalOptions } from "./unmixing/variational-hawkes";
