import { InputError, requireCount } from "../../errors";
import { argMax, softmax, sum } from "../../math/arrays";
import { digamma, logGamma } from "../../math/special";
import type { EventModel } from "../model";
import type { EventSequence } from "../sequence";
import { type EventMixture, eventMixture } from "./mixture";

// The weights of a mixture have a Dirichlet prior, and α describes the belief about them (Zhang et al., 2022, section 3.2).

export interface Clustering {
  /** Its components run from the largest cluster to the smallest. */
  model: EventMixture;
  /** For each sequence, the probability of each cluster. */
  memberships: number[][];
  /** The likeliest cluster of each sequence. */
  labels: number[];
  /** The lower bound on the log-likelihood of all the sequences (eq. 7). */
  bound: number;
}

export function requireClusters(clusters: number, sequences: readonly EventSequence[]): number {
  if (requireCount("clusters", clusters) > sequences.length)
    throw new InputError(`There are ${clusters} clusters for ${sequences.length} sequences; ask for fewer.`);
  return clusters;
}

/** E log πₖ. */
const expectedLogs = (alpha: readonly number[]): number[] => alpha.map((each) => digamma(each) - digamma(sum(alpha)));

/** The E-step (eq. 10), from the log-likelihood of each sequence under each component. */
export function responsibilities(logLikelihoods: readonly number[][], alpha: readonly number[]): number[][] {
  const logs = expectedLogs(alpha);
  return logLikelihoods.map((row) => softmax(row.map((log, k) => log + logs[k])));
}

/** The M-step for the weights (eq. 12). */
export function concentrations(memberships: readonly number[][], prior: number): number[] {
  return memberships[0].map((_, k) => prior + sum(memberships.map((row) => row[k])));
}

/** Eq. 7: Σ r (E log π + log p − log r) − KL(Dir(α) ‖ Dir(α₀)). */
export function lowerBound(
  logLikelihoods: readonly number[][],
  memberships: readonly number[][],
  alpha: readonly number[],
  prior: number,
): number {
  const logs = expectedLogs(alpha);
  const fit = memberships.map((row, n) =>
    sum(row.map((r, k) => (r > 0 ? r * (logs[k] + logLikelihoods[n][k] - Math.log(r)) : 0))),
  );
  const normalisers = logGamma(sum(alpha)) - logGamma(prior * alpha.length);
  const divergence =
    normalisers + sum(alpha.map((each, k) => logGamma(prior) - logGamma(each) + (each - prior) * logs[k]));
  return sum(fit) - divergence;
}

export function clusteringOf(
  components: readonly EventModel[],
  logLikelihoods: readonly number[][],
  alpha: readonly number[],
  prior: number,
): Clustering {
  const order = alpha.map((_, k) => k).sort((a, b) => alpha[b] - alpha[a]);
  const inOrder = <T>(items: readonly T[]): T[] => order.map((k) => items[k]);
  const [logs, sizes] = [logLikelihoods.map(inOrder), inOrder(alpha)];
  const memberships = responsibilities(logs, sizes);
  return {
    model: eventMixture(
      inOrder(components),
      sizes.map((size) => size / sum(sizes)),
    ),
    memberships,
    labels: memberships.map(argMax),
    bound: lowerBound(logs, memberships, sizes, prior),
  };
}
