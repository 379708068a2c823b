export { angleStates, levelStates } from "./coarse-graining";
export { loadDipeptide, loadIonChannel } from "./data";
export { fitJumpProcess, type JumpFitOptions } from "./fit";
export {
  type FimMjp,
  type FimMjpOptions,
  fimMjp,
  type JumpEstimate,
  type JumpTrainOptions,
  pretrainedFimMjp,
} from "./inference/fim";
export { priorWindows } from "./inference/windows";
export {
  dwellTimes,
  type EntropyOptions,
  entropyProduction,
  hellingerDistance,
  histograms,
  passageTimes,
  rateError,
  stationaryLaw,
  timeScales,
} from "./observables";
export { cutPaths, type StatePath, snapshots } from "./path";
export { type JumpProcess, type JumpSettings, jumpProcess } from "./process";
export { type JumpPrior, type JumpPriorOptions, jumpPrior, type Thinning } from "./simulators/prior";
export { flashingRatchet, foldingRadii, type Ratchet, ratchetOf, switchingDiffusion } from "./simulators/systems";
