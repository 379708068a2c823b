import { InputError, requireCount } from "../errors";
import type { Numbers } from "./arrays";

let refusal: string | undefined;

/** Refuses every draw until the returned function is called. A draw made while the engine traces would be frozen. */
export function refuseDraws(reason: string): () => void {
  const before = refusal;
  refusal = reason;
  return () => {
    refusal = before;
  };
}

/** The finaliser of MurmurHash3. */
function scramble(word: number): number {
  const first = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return second ^ (second >>> 16);
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** A seeded stream of random numbers: xoshiro128** (Blackman and Vigna, 2021). Make one with `random(seed)`. */
export class Rng {
  /** The seed and the labels that led here, which fix the whole stream. */
  readonly path: string;
  private readonly state = Int32Array.of(0x243f6a88, 0x13198a2e, 0x299f31d0, 0x082efa98);

  constructor(path: string) {
    this.path = path;
    const { state } = this;
    for (let i = 0; i < path.length + 4; i++) {
      state[0] ^= path.charCodeAt(i) || 0;
      for (let k = 0; k < 4; k++) state[k] = scramble(state[k] + state[(k + 3) & 3] + 0x9e3779b9);
    }
  }

  /** An independent stream. It depends on the label alone, never on how much was drawn here. */
  split(label: string | number): Rng {
    return new Rng(`${this.path}/${JSON.stringify(label)}`);
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    if (refusal) throw new InputError(refusal);
    const s = this.state;
    const result = Math.imul(rotate(Math.imul(s[1], 5), 7), 9);
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return result;
  }

  /** Uniform with 52 random bits. On (0, 1) it never gives either end, so its logarithm is finite. */
  uniform(low = 0, high = 1): number {
    return low + ((high - low) * ((this.bits() >>> 6) * 2 ** 26 + (this.bits() >>> 6) + 0.5)) / 2 ** 52;
  }

  /** Uniform on the whole numbers from `low` to `high`, both included. */
  integer(low: number, high: number): number {
    return low + Math.floor(this.uniform() * (high - low + 1));
  }

  normal(mean = 0, sd = 1): number {
    return mean + sd * Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }

  exponential(rate = 1): number {
    return -Math.log(this.uniform()) / rate;
  }

  /** Marsaglia and Tsang (2000). */
  gamma(shape: number, scale = 1): number {
    if (shape < 1) return this.gamma(shape + 1, scale) * this.uniform() ** (1 / shape);
    const d = shape - 1 / 3;
    for (;;) {
      const z = this.normal();
      const v = (1 + z / Math.sqrt(9 * d)) ** 3;
      if (v > 0 && Math.log(this.uniform()) < (z * z) / 2 + d - d * v + d * Math.log(v)) return d * v * scale;
    }
  }

  /** Exact for any count: the middle of so many uniforms is a beta variable, and settles half of them (Devroye, 1986). */
  binomial(count: number, chance: number): number {
    if (count === 0 || chance <= 0 || chance >= 1) return chance >= 1 ? count : 0;
    const rank = Math.ceil(count / 2);
    const middle = 1 / (1 + this.gamma(count + 1 - rank) / this.gamma(rank));
    return middle <= chance
      ? rank + this.binomial(count - rank, (chance - middle) / (1 - middle))
      : this.binomial(rank - 1, chance / middle);
  }

  /** Exact for any mean: a late arrival's time is a gamma variable, and settles most of the count (Devroye, 1986). */
  poisson(mean: number): number {
    if (mean > 30) {
      const rank = Math.floor(0.875 * mean);
      const time = this.gamma(rank);
      return time < mean ? rank + this.poisson(mean - time) : this.binomial(rank - 1, mean / time);
    }
    let count = 0;
    for (let time = this.exponential(); time < mean; time += this.exponential()) count++;
    return count;
  }

  studentT(degrees: number): number {
    return this.normal() / Math.sqrt(this.gamma(degrees / 2, 2) / degrees);
  }

  /** A position, drawn in proportion to the weights. */
  categorical(weights: Numbers): number {
    // `sum` meets every kind of array, which makes it about twice as slow as this.
    let total = 0;
    for (let i = 0; i < weights.length; i++) total += weights[i];
    let rest = this.uniform() * total;
    for (let i = 0; i < weights.length - 1; i++) {
      rest -= weights[i];
      if (rest < 0) return i;
    }
    return weights.length - 1;
  }

  /** One of the items, each as likely. */
  choice<T>(items: readonly T[]): T {
    return items[this.integer(0, items.length - 1)];
  }

  shuffled<T>(items: readonly T[]): T[] {
    const result = [...items];
    for (let i = result.length - 1; i > 0; i--) {
      const j = this.integer(0, i);
      [result[i], result[j]] = [result[j], result[i]];
    }
    return result;
  }
}

/** A stream of random numbers, which the seed fixes on every machine. */
export function random(seed: number): Rng {
  return new Rng(String(requireCount("The seed", seed, 0)));
}
