import { requireCount, requireNonNegative } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { EventModel } from "../model";
import { countScored, type EventSequence, exposure } from "../sequence";
import { logLikelihoodsUnder } from "./mixture";
import { type Clustering, clusteringOf, concentrations, requireClusters, responsibilities } from "./variational";

export interface MixtureFitOptions {
  clusters: number;
  /** A cluster is removed when its share of the sequences falls below this. The default, 0, removes only an empty one. */
  leastShare?: number;
  /** EM has poor local optima, so it starts this many times and keeps the best bound. The default is 3. */
  restarts?: number;
  /** The most rounds of EM. The default is 25. */
  rounds?: number;
}

/** Fewer events than this cannot be fitted by every model. */
const FEWEST_EVENTS = 3;
/** A start fits each component to a few sequences. Random halves of the data would all look alike. */
const SEEDS = 5;

/**
 * Clusters whole sequences with a mixture of any model that can be fitted, by variational EM. Each round fits a
 * component to sequences that are drawn by their memberships, so `fit` needs no weights (Celeux and Diebolt, 1985).
 * `fit` must give every model the same number of marks.
 */
export function fitMixture(
  rng: Rng,
  sequences: readonly EventSequence[],
  fit: (members: EventSequence[]) => EventModel,
  options: MixtureFitOptions,
): Clustering {
  const { clusters, leastShare = 0, restarts = 3, rounds = 25 } = options;
  const prior = 1 / requireClusters(clusters, sequences);
  const least = requireNonNegative("leastShare", leastShare) * sequences.length;
  const usable = (members: EventSequence[]): boolean => countScored(members) >= FEWEST_EVENTS && exposure(members) > 0;
  let best: Clustering | undefined;
  for (const stream of range(requireCount("restarts", restarts)).map((i) => rng.split(i))) {
    const order = stream.shuffled(sequences).sort((a, b) => Number(usable([b])) - Number(usable([a])));
    let groups = range(clusters).map((k) => order.slice(0, SEEDS * clusters).filter((_, i) => i % clusters === k));
    let [alpha, last] = [groups.map(() => sequences.length / clusters), -Infinity];
    for (let round = 0; round < requireCount("rounds", rounds); round++) {
      const kept = range(groups.length).filter((k) => usable(groups[k]) && alpha[k] >= least);
      const components = kept.length > 0 ? kept.map((k) => fit(groups[k])) : [fit([...sequences])];
      const logs = logLikelihoodsUnder(components, sequences);
      const memberships = responsibilities(logs, kept.length > 0 ? kept.map((k) => alpha[k]) : [1]);
      alpha = concentrations(memberships, prior);
      const found = clusteringOf(components, logs, alpha, prior);
      const settled = alpha.every((size) => size >= least);
      if (!best || (settled && found.bound > best.bound)) best = found;
      if (settled && Math.abs(found.bound - last) < 1e-3 * sequences.length) break;
      const drawn = memberships.map((row) => stream.categorical(row));
      [groups, last] = [components.map((_, k) => sequences.filter((_, n) => drawn[n] === k)), found.bound];
    }
  }
  return best as Clustering;
}
