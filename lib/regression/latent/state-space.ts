import { type Dynamics, frequencyOf, type Hyperparameters, type SeriesProcess } from "./design";
import { scratch } from "./scratch";

/** A GP of one input as a linear stochastic differential equation (Särkkä and Solin, 2019, chapter 12). */
export interface StateSpace {
  size: number;
  /** The GP is the sum of these states. */
  observed: number[];
  /** The covariance of the first state. */
  initial: Float64Array;
  /** The transition has blocks of at most three states. This is where each state's block begins. */
  blocks: Int32Array;
  /** Writes the transition over a gap, three entries for each state, and the covariance that the gap adds. */
  advance(gap: number, transition: Float64Array, added: Float64Array): void;
}

/** The first block. Its matrices have rows of three, whatever its size. */
interface Core {
  size: number;
  initial: number[];
  advance(gap: number, t: Float64Array, q: Float64Array): void;
}

function matern(size: number, { scale, length }: Hyperparameters): Core {
  const variance = Math.exp(2 * scale);
  const rate = Math.sqrt(2 * size - 1) / Math.exp(length);
  // The states are the function and its derivatives, each over a power of the rate.
  const third = size === 3 ? 1 / 3 : 0;
  const steady = [1, 0, -third, 0, third || 1, 0, -third, 0, 1].map((entry) => entry * variance);
  return {
    size,
    initial: steady,
    advance(gap, t, q) {
      const u = Math.min(100, rate * gap);
      const e = Math.exp(-u);
      const h = size === 3 ? (u * u) / 2 : 0;
      t[0] = size === 1 ? e : e * (1 + u + h);
      if (size > 1) {
        t[1] = e * (u + 2 * h);
        t[2] = e * h;
        t[3] = size === 3 ? -e * h : -e * u;
        t[4] = size === 3 ? e * (1 + u - 2 * h) : e * (1 - u);
      }
      if (size === 3) {
        t[5] = e * (u - h);
        t[6] = e * (h - u);
        t[7] = e * (2 * h - 3 * u);
        t[8] = e * (1 - 2 * u + h);
      }
      // Q = P − T P Tᵀ
      for (let i = 0; i < 3 * size; i += 3) {
        for (let j = 0; j <= i; j += 3) {
          const ends = variance * (t[i] * t[j] + t[i + 2] * t[j + 2]) + steady[2] * (t[i] * t[j + 2] + t[i + 2] * t[j]);
          q[i + j / 3] = steady[i + j / 3] - ends - steady[4] * t[i + 1] * t[j + 1];
        }
      }
    },
  };
}

/** A level that is a random walk, with a second state that reverts to it or is its slope. Only Q's lower half is set. */
function wandering(dynamics: Dynamics, hyper: Hyperparameters): Core {
  const walk = Math.exp(2 * hyper.level);
  const second = Math.exp(2 * (dynamics === "ar" ? hyper.scale : hyper.slope));
  const time = Math.exp(hyper.time);
  const size = dynamics === "random-walk" || dynamics === "level" ? 1 : 2;
  const shared = dynamics === "ar" ? second : 0;
  return {
    size,
    initial: [shared, shared, 0, shared, dynamics === "trend" ? 0 : second],
    advance(gap, t, q) {
      t[0] = 1;
      q[0] = walk * gap;
      if (size === 1) return;
      if (dynamics === "trend") {
        t[1] = gap;
        t[4] = 1;
        q[0] += (second * gap * gap * gap) / 3;
        q[3] = (second * gap * gap) / 2;
        q[4] = second * gap;
        return;
      }
      const u = gap / time;
      const lost = -Math.expm1(-u);
      t[4] = 1 - lost;
      q[4] = second * lost * (2 - lost);
      if (dynamics === "ar") {
        // The first state is the level plus the second.
        t[1] = -lost;
        q[0] += q[4];
        q[3] = q[4];
        return;
      }
      t[1] = lost * time;
      q[0] += second * time * time * (u < 1e-4 ? (2 * u * u * u) / 3 : 2 * (u - lost) - lost * lost);
      q[3] = second * time * lost * lost;
    },
  };
}

const MATERN_SIZES: Partial<Record<Dynamics, number>> = { matern12: 1, matern32: 2, matern52: 3 };
const MOST_DRIFTING = 3;

export const isMatern = (dynamics: Dynamics): boolean => dynamics in MATERN_SIZES;

/** A season that drifts adds a damped rotation for each of its first harmonics (Harvey, 1989, section 2.3). */
export function stateSpace({ dynamics, seasons, drifting }: SeriesProcess, hyper: Hyperparameters): StateSpace {
  const order = MATERN_SIZES[dynamics];
  const core = order ? matern(order, hyper) : wandering(dynamics, hyper);
  const season = drifting === undefined ? undefined : seasons[drifting];
  const waves = (season?.harmonics ?? []).slice(0, MOST_DRIFTING).map((harmonic, k) => ({
    at: core.size + 2 * k,
    frequency: season ? harmonic * frequencyOf(season, hyper) : 0,
    variance: Math.exp(2 * hyper.drift) / (k + 1) ** 2,
  }));
  const size = core.size + 2 * waves.length;
  const initial = scratch(size * size);
  const blocks = new Int32Array(size);
  for (let i = 0; i < core.size; i++)
    for (let j = 0; j < core.size; j++) initial[i * size + j] = core.initial[3 * i + j];
  for (const { at, variance } of waves) {
    blocks.fill(at, at, at + 2);
    for (const i of [at, at + 1]) initial[i * size + i] = variance;
  }
  const q = scratch(9);
  const fading = Math.exp(-hyper.driftTime);
  return {
    size,
    observed: [0, ...waves.map(({ at }) => at)],
    initial,
    blocks,
    advance(gap, transition, added) {
      core.advance(gap, transition, q);
      for (let i = 0; i < core.size; i++) for (let j = 0; j <= i; j++) added[i * size + j] = q[3 * i + j];
      if (waves.length === 0) return;
      const kept = Math.exp(-gap * fading);
      for (const { at, frequency, variance } of waves) {
        transition[3 * at] = transition[3 * at + 4] = kept * Math.cos(frequency * gap);
        transition[3 * at + 1] = kept * Math.sin(frequency * gap);
        transition[3 * at + 3] = -transition[3 * at + 1];
        added[at * size + at] = added[(at + 1) * (size + 1)] = variance * (1 - kept * kept);
      }
    },
  };
}
