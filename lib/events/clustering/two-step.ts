import { lookUp } from "../../errors";
import { argMax, countUpTo, geomspace, linspace, sum } from "../../math/arrays";
import { gaussianMixtureLabels } from "../../math/clustering/gaussian-mixture";
import { spectralLabels } from "../../math/clustering/spectral";
import type { Rng } from "../../math/random";
import { quantiles } from "../../math/statistics";
import { countByMark } from "../classical";
import { countScored, type EventSequence, exposure } from "../sequence";
import { fitSmallHawkes, type SmallHawkes } from "./adm4";
import { branchingByCumulants, timesByMark } from "./cumulants";
import { requireClusters } from "./variational";

export type TwoStepMethod = "hawkes" | "adm4" | "nphc" | "distance";

const meanGap = (sequences: readonly EventSequence[]): number => exposure(sequences) / countScored(sequences);

/** Each sequence's own Hawkes process. They share the decay, of several a decade apart, that suits a sample best. */
function hawkesForEach(
  sequences: readonly EventSequence[],
  marks: number,
  penalty: number,
): { decay: number; fits: SmallHawkes[] } {
  const decays = geomspace(1e-3, 10, 5).map((rate) => rate / meanGap(sequences));
  const sample = sequences.filter((_, i) => i % Math.ceil(sequences.length / 40) === 0);
  const decay =
    decays[argMax(decays.map((each) => sum(sample.map((s) => fitSmallHawkes(s, marks, each, penalty).logLikelihood))))];
  return { decay, fits: sequences.map((sequence) => fitSmallHawkes(sequence, marks, decay, penalty)) };
}

/** The weight of ADM4's penalties, in nats. */
const ADM4_PENALTY = 1;

/** Counts of each mark on a grid of times, so that the squared distance is about Σ ∫ (N(t) − N′(t))² dt. */
function countingCurves(sequences: readonly EventSequence[], marks: number): number[][] {
  const [reach] = quantiles(
    sequences.map(({ start, end }) => end - start),
    [0.5],
  );
  const grid = linspace(0, reach, 25).slice(1);
  return sequences.map((s) => timesByMark(s, marks).flatMap((times) => grid.map((t) => countUpTo(times, s.start + t))));
}

/**
 * The baselines of Zhang et al. (2022), which describe each sequence alone and then cluster the descriptions. `hawkes`,
 * `adm4` and `nphc` put a Gaussian mixture on its Hawkes parameters, and `distance` clusters its counts spectrally.
 */
export function clusterInTwoSteps(
  rng: Rng,
  sequences: readonly EventSequence[],
  { method, clusters, support }: { method: TwoStepMethod; clusters: number; support?: number },
): number[] {
  const marks = countByMark(sequences, {}).length;
  requireClusters(clusters, sequences);
  const byMixture = (rows: number[][]): number[] => gaussianMixtureLabels(rng, rows, clusters);
  const fitted = (penalty: number) => (): number[] =>
    byMixture(
      hawkesForEach(sequences, marks, penalty).fits.map(({ baseline, branching }) => [
        ...baseline,
        ...branching.flat(),
      ]),
    );
  return lookUp("method", method, {
    hawkes: fitted(0),
    adm4: fitted(ADM4_PENALTY),
    nphc() {
      const lags = support ?? 2 * meanGap(sequences);
      return byMixture(sequences.map((sequence) => branchingByCumulants(sequence, marks, lags).flat()));
    },
    distance: () => spectralLabels(rng, countingCurves(sequences, marks), clusters),
  })();
}
