import { requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean, standardDeviation } from "../../math/statistics";
import type { Task, TaskSource } from "../task";

export interface SeriesPriorOptions {
  /** The fewest and the most context points. A batch shares their number. The default is 2 to 500. */
  context?: [number, number];
  /** The most targets of a task. The default is 64. */
  targets?: number;
  batchSize?: number;
}

/** Values at inputs that are in order, from 0 to 1. */
type Component = (rng: Rng, x: number[]) => number[];

const logUniform = (rng: Rng, low: number, high: number): number => low * (high / low) ** rng.uniform();

function standardised(values: number[]): number[] {
  const [level, spread] = [mean(values), standardDeviation(values)];
  return values.map((value) => (spread > 0 ? (value - level) / spread : 0));
}

/**
 * White noise through `order` equal first-order filters, in place. Once the start is forgotten, that is the Matérn
 * process of smoothness order − ½, whose length scale is given in steps.
 */
export function maternFilter(noise: Float64Array, order: number, lengthscale: number): Float64Array {
  const kept = Math.exp(-Math.sqrt(2 * order - 1) / lengthscale);
  for (let pass = 0; pass < order; pass++) for (let i = 1; i < noise.length; i++) noise[i] += kept * noise[i - 1];
  return noise;
}

/** A few slow waves, of about unit size, by which something else can drift. */
function drift(rng: Rng): (at: number) => number {
  const waves = range(3).map(() => [rng.normal(0, 0.8), logUniform(rng, 1, 25), rng.uniform(0, 2 * Math.PI)]);
  return (at) => waves.reduce((total, [size, rate, phase]) => total + size * Math.cos(rate * at + phase), 0);
}

/** From a random walk to nearly an RBF draw, on a grid finer than the inputs. Some have calm and wild spells. */
const wander: Component = (rng, x) => {
  const cells = 2 * x.length + 64;
  const [volatility, level] = [rng.uniform() < 0.3 ? rng.uniform(0, 0.8) : 0, drift(rng)];
  const noise = new Float64Array(1.5 * cells + 2).map(() => rng.normal());
  for (let i = 0; volatility > 0 && i < noise.length; i++) noise[i] *= Math.exp(volatility * level(i / cells));
  const path = maternFilter(noise, rng.choice([1, 1, 1, 2, 2, 3, 8]), cells * logUniform(rng, 1.5 / x.length, 1.5));
  return x.map((at) => {
    const [cell, share] = [Math.floor((at + 0.5) * cells), ((at + 0.5) * cells) % 1];
    return path[cell] * (1 - share) + path[cell + 1] * share;
  });
};

const trend: Component = (rng, x) => {
  const [middle, rate, sign] = [rng.uniform(), logUniform(rng, 1, 12), rng.choice([-1, 1])];
  const shape = rng.choice([
    (at: number) => at,
    (at: number) => (at - 2 * middle + 0.5) ** 2,
    (at: number) => Math.exp((middle - 0.5) * rate * at),
    (at: number) => Math.tanh(rate * (at - middle)),
    (at: number) => Math.abs(at - middle),
  ]);
  return x.map((at) => sign * shape(at));
};

/** Half of the periods are a whole number of mean gaps, as quarters, weeks, months and hours give. */
const season: Component = (rng, x) => {
  const period =
    rng.uniform() < 0.5 ? rng.choice([4, 7, 12, 12, 24]) / (x.length - 1) : logUniform(rng, 3 / x.length, 1);
  const harmonics = range(rng.integer(1, 4)).map((k) => [rng.normal() / (k + 1), rng.uniform()]);
  const [change, level] = [rng.choice([0, 0.3]), drift(rng)];
  const wave = (turns: number): number =>
    harmonics.reduce((total, [size, phase], k) => total + size * Math.cos(2 * Math.PI * ((k + 1) * turns + phase)), 0);
  return x.map((at) => wave(at / period) * (change ? Math.exp(change * level(at)) : 1));
};

const jumps: Component = (rng, x) => {
  const each = range(rng.integer(1, 5)).map(() => [rng.uniform(), rng.normal()]);
  return x.map((at) => each.reduce((total, [where, size]) => total + (at > where ? size : 0), 0));
};

/** Each with the chance that a series has it. */
const COMPONENTS: [Component, number][] = [
  [wander, 0.8],
  [wander, 0.25],
  [trend, 0.5],
  [season, 0.3],
  [jumps, 0.12],
];

/** Evenly spaced, as most series are, or scattered, or bunched, or with many repeats. */
function drawInputs(rng: Rng, count: number): number[] {
  const [kind, levels, skew] = [rng.uniform(), logUniform(rng, 5, 100), rng.uniform(-0.7, 0.7)];
  if (kind < 0.55) return range(count).map((i) => i / (count - 1));
  const drawn = range(count).map(() => (kind < 0.75 ? rng.uniform() : Math.expm1(skew * rng.normal()) / skew));
  drawn.sort((a, b) => a - b);
  const x = drawn.map((at) => (at - drawn[0]) / (drawn[count - 1] - drawn[0]));
  return rng.uniform() < 0.35 ? x.map((at) => Math.round(at * Math.ceil(levels)) / Math.ceil(levels)) : x;
}

function drawOutputs(rng: Rng, x: number[]): number[] {
  const parts = COMPONENTS.filter(([, chance]) => rng.uniform() < chance).map(([component]) => {
    const size = logUniform(rng, 0.05, 1);
    return standardised(component(rng, x)).map((value) => size * value);
  });
  const signal = standardised(x.map((_, i) => parts.reduce((total, part) => total + part[i], 0)));
  const noise = logUniform(rng, rng.uniform() < 0.5 ? 0.003 : 0.05, 1.5);
  const [uneven, level] = [rng.uniform() < 0.3 ? rng.uniform(0, 0.7) : 0, drift(rng)];
  const [heavy, bend, grain] = [rng.uniform() < 0.2, rng.uniform(-0.8, 0.8), logUniform(rng, 0.02, 0.3)];
  let y = signal.map(
    (value, i) =>
      value + noise * (uneven ? Math.exp(uneven * level(x[i])) : 1) * (heavy ? rng.studentT(5) : rng.normal()),
  );
  if (rng.uniform() < 0.15) y = standardised(standardised(y).map((value) => Math.expm1(bend * value)));
  // The dither keeps a rounded series from being exactly flat, where the likelihood has no bound.
  return rng.uniform() < 0.08 ? y.map((value) => grain * (Math.round(value / grain) + rng.normal(0, 0.05))) : y;
}

/** Mostly at random, and otherwise one stretch: the end, the start, or a hole. */
function drawTargets(rng: Rng, total: number, count: number): Set<number> {
  const kind = rng.uniform();
  if (kind < 0.75) return new Set(rng.shuffled(range(total)).slice(0, count));
  const first = kind < 0.88 ? total - count : kind < 0.92 ? 0 : rng.integer(0, total - count);
  return new Set(range(count).map((i) => first + i));
}

/**
 * A broad prior over series with one input: sums of Matérn paths, trends, seasons and jumps, under noise that may be
 * uneven or heavy-tailed, and sometimes bent or rounded. The inputs lie from 0 to 1.
 */
export function seriesPrior(options: SeriesPriorOptions = {}): TaskSource {
  const { context = [2, 500], targets = 64, batchSize = 32 } = options;
  for (const [name, count] of Object.entries({ targets, batchSize })) requireCount(name, count);
  requireCount("The most context points", context[1], requireCount("The fewest context points", context[0]));
  return (rng) => {
    // The larger of two draws, since a tiny context has little to teach.
    const seen = Math.round(Math.max(logUniform(rng, ...context), logUniform(rng, ...context)));
    return range(batchSize).map((): Task => {
      const asked = Math.min(targets, Math.ceil((seen + 8) * rng.uniform(0.1, 0.7)));
      const x = drawInputs(rng, seen + asked);
      const [y, hidden] = [drawOutputs(rng, x), drawTargets(rng, x.length, asked)];
      const side = (isTarget: boolean): Task["target"] => ({
        x: x.filter((_, i) => hidden.has(i) === isTarget),
        y: y.filter((_, i) => hidden.has(i) === isTarget),
      });
      return { context: side(false), target: side(true) };
    });
  };
}
