export {
  type ClassicalDesign,
  type ClassicalModel,
  classicalModel,
  type FitOptions,
  type ProcessState,
} from "./classical";
export { type EventDataName, earthquakes, loadEvents } from "./datasets";
export { type CountInterval, type Forecast, type ForecastOptions, forecast } from "./forecast";
export { type IptvOptions, type IptvViewing, iptvViewing } from "./iptv";
export { loadEventModel } from "./load";
export { type Influence, type InfluenceOptions, influenceCurve } from "./metrics/influence";
export { type PerEventScores, type Sequences, scoresPerEvent, totalLogLikelihood } from "./metrics/likelihood";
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
export { fitPoisson, type PoissonSettings, poisson } from "./models/poisson";
export { fitRenewal, type GapFamily, type RenewalSettings, renewal } from "./models/renewal";
export { fitSelfCorrecting, type SelfCorrectingSettings, selfCorrecting } from "./models/self-correcting";
export { superpose } from "./models/superposition";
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
export { type DelayedProcess, delayedProcess, type SineRenewalSettings, sineRenewal } from "./simulators/delayed";
export type { Ceiling } from "./thinning";
