export {
  type ClassicalDesign,
  type ClassicalModel,
  classicalModel,
  type FitOptions,
  type ProcessState,
} from "./classical";
export { fitMixture, type MixtureFitOptions } from "./clustering/fit-mixture";
export { type EventMixture, eventMixture, type MixtureSettings } from "./clustering/mixture";
export { type MixtureTrainOptions, trainMixture } from "./clustering/train-mixture";
export { clusterInTwoSteps, type TwoStepMethod } from "./clustering/two-step";
export type { Clustering } from "./clustering/variational";
export { type BenchmarkName, loadBenchmark, loadOrderBook, loadStockMoves, type Splits } from "./data/benchmarks";
export { type EventDataName, earthquakes, loadEvents } from "./data/datasets";
export { type IptvOptions, type IptvViewing, iptvViewing } from "./data/iptv";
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
export type { ConditionedModel } from "./in-context/conditioned";
export {
  type FimPp,
  type FineTuneOptions,
  fimPp,
  type PretrainingDraws,
  type PretrainOptions,
  pretrainedFimPp,
} from "./in-context/fim";
export type { FimPpOptions } from "./in-context/network";
export { type PriorProcessOptions, priorProcess } from "./in-context/prior";
export { loadEventModel } from "./load";
export {
  type Continuation,
  type ContinuationScores,
  continuationScores,
  transportDistance,
} from "./metrics/continuations";
export { type InfluenceCurve, type InfluenceOptions, influenceCurve } from "./metrics/influence";
export { type LabelScores, labelScores } from "./metrics/labels";
export { type PerEventScores, type Sequences, scoresPerEvent, totalLogLikelihood } from "./metrics/likelihood";
export { crps, type NextEventOptions, type NextEventScores, nextEventScores } from "./metrics/next-event-scores";
export { checkFit, type FitCheck, intensityAt } from "./metrics/residuals";
export { type SampledWaitOptions, sampledTimeRmse } from "./metrics/sampled-waits";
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
export { fitGpRegressive, type GpRegressiveFitOptions } from "./models/gp-regressive/fit";
export { type GpRegressiveSettings, gpRegressive } from "./models/gp-regressive/model";
export type { GpIntensity } from "./models/gp-regressive/moments";
export { type Branching, branchingRatio, type HawkesSettings, hawkes } from "./models/hawkes";
export { fitHawkes, type HawkesFitOptions } from "./models/hawkes-fit";
export { type BasisHawkesSettings, basisHawkes } from "./models/lagged/basis-hawkes";
export { type BasisHawkesFitOptions, fitBasisHawkes } from "./models/lagged/basis-hawkes-fit";
export { type BinnedHawkesSettings, binnedHawkes } from "./models/lagged/binned-hawkes";
export { type BinnedHawkesFitOptions, fitBinnedHawkes } from "./models/lagged/binned-hawkes-fit";
export { type LagFitOptions, type LagGrid, type LagGridOptions, lagGrid } from "./models/lagged/grid";
export { fitMarkovMarks, type MarkovMarksSettings, markovMarks } from "./models/markov-marks";
export { fitPoisson, type PoissonSettings, poisson } from "./models/poisson";
export { fitRenewal, type GapFamily, type RenewalSettings, renewal } from "./models/renewal";
export { fitSelfCorrecting, type SelfCorrectingSettings, selfCorrecting } from "./models/self-correcting";
export { superpose } from "./models/superposition";
export { type TriangularSettings, triangular } from "./models/triangular";
export { fitTriangular, type TriangularOptions } from "./models/triangular-fit";
export type { Decoder, DecoderFactory, DecoderSize, GapLaw, GapScale } from "./neural/decoder";
export { type GapHazard, lawFromHazard } from "./neural/decoders/hazards";
export { type Drive, lawFromIntensities } from "./neural/decoders/intensity";
export type { Encoder, EncoderFactory, EncoderSize } from "./neural/encoder";
export { constantMemoryEncoder, transformerEncoder } from "./neural/encoders/attention";
export type { GeneratorOptions } from "./neural/generators/generator";
export { type ImputationOptions, type PartialSequence, trainWithImputation } from "./neural/imputation";
export { cmhp, logNormMix, NEURAL_DESIGNS, type NeuralEventModel, neuralEvents } from "./neural/model";
export type { DecoderName, EncoderName, NeuralEventsOptions } from "./neural/network";
export type { EventTrainOptions } from "./neural/objective";
export { type NextEvent, nextEvent, waitDistribution } from "./next-event";
export { countScored, type EventSequence, eventSequence, gapsOf, splitInTime, spreadTies, upTo } from "./sequence";
export { type BenchmarkProcess, benchmarkProcess } from "./simulators/benchmarks";
export { type DelayedProcess, delayedProcess, type SineRenewalSettings, sineRenewal } from "./simulators/delayed";
export { type DetectionSettings, type LabelledDetections, simulateDetections } from "./simulators/detections";
export { type FiveMarkProcess, fiveMarkProcess } from "./simulators/five-marks";
export { type RectifiedHawkesSettings, rectifiedHawkes } from "./simulators/rectified-hawkes";
export { type RegimeOptions, simulateRegimes } from "./simulators/regimes";
export { continued, distancesBetween } from "./speculative/comparison";
export { categoricalConstant, linearBounds, linearConstant } from "./speculative/constants";
export { type GapComponent, type GapMixture, gammaGap, logNormalGap, weibullGap } from "./speculative/families";
export type { Speculation, SpeculativeOptions } from "./speculative/sampler";
export { sampleSpeculatively } from "./speculative/speculative";
export type { Ceiling } from "./thinning";
export { type SelectionOptions, selectExogenous } from "./unmixing/exogenous";
export { type FiniteHawkesSettings, finiteHawkes, type Influence } from "./unmixing/finite-hawkes";
export type { NoiseConfidence } from "./unmixing/grid";
export { findKernel } from "./unmixing/kernel-search";
export type { KernelShape, LagKernel } from "./unmixing/lag-kernels";
export { type RefinedUnmixing, type RefineOptions, refineUnmixing } from "./unmixing/refine";
export { type FadinOptions, fitFadin, fitUnhap, type UnhapOptions, type Unmixing } from "./unmixing/unhap";
export { fitVariationalHawkes, type VariationalOptions } from "./unmixing/variational-hawkes";
