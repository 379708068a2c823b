import { quantiles } from "stochlab/math";

/** One measurement beside what it is held to: a peer's time, an earlier reading, or a limit. */
export interface Measurement {
  ours: number;
  peer: number;
  /** Ours over the peer's. */
  ratio: number;
  /** The distance between the quartiles of the turns' ratios. */
  spread: number;
  unit: string;
  against: string;
  /** The largest ratio that we accept. */
  limit: number;
  /** What we achieve, counting only the products that the unpadded work needs. */
  gflops?: number;
}

/** In milliseconds. */
export function timed(work: () => unknown): number {
  const started = performance.now();
  work();
  return performance.now() - started;
}

export type Case = () => Promise<Measurement>;

/** Medians over turns. A shared machine's speed drifts, so the ratio is taken within each turn. */
export function overTurns(
  turns: { ours: number; peer: number }[],
): Pick<Measurement, "ours" | "peer" | "ratio" | "spread"> {
  const median = (side: "ours" | "peer"): number =>
    quantiles(
      turns.map((turn) => turn[side]),
      [0.5],
    )[0];
  const [low, ratio, high] = quantiles(
    turns.map(({ ours, peer }) => ours / peer),
    [0.25, 0.5, 0.75],
  );
  return { ours: median("ours"), peer: median("peer"), ratio, spread: high - low };
}
