import { type Numbers, range } from "../../math/arrays";
import { fitGutenbergRichter } from "../../math/gutenberg-richter";
import { DEGREE } from "../../math/sphere";
import type { SpaceTimeSequence } from "../excitation/process";
import { OCTAVES, sdAt } from "../steps";
import type { Region } from "../window";
import { edgeEffects } from "./edges";
import { type ExponentialKernel, type Kernel, type OmoriKernel, omoriIntegral, triggeringOf } from "./kernels";
import { parentFinder } from "./parents";
import { parentsIn } from "./process";

/** What a kernel adds to λ at each point and to ∫∫ λ, with the slopes of both in each variable of its shape. */
export interface Excitation {
  heights: Float64Array;
  /** [point, variable]. */
  slopes: Float64Array;
  area: number;
  areaSlopes: Float64Array;
}

/** A family of kernels, over one record. */
export interface KernelFamily {
  /** Each variable of the shape lies between two bounds. */
  bounds: number[][];
  /** Shapes to start from. */
  starts: number[][];
  /** `size` is about the number of points that each sets off within the record. */
  kernelAt(shape: Numbers, size: number): Kernel;
  /**
   * Picks the pairs of points that matter to a kernel, or with none to any, beside the rest of λ at each point. The
   * result gives the excitation of a shape of size 1.
   */
  pairs(levels: Numbers, like?: Kernel): (shape: Numbers) => Excitation;
}

/** Over all the points. */
const MOST_PAIRS = 3e6;

export function kernelFamily(family: Kernel["family"], region: Region, record: SpaceTimeSequence): KernelFamily {
  const { times, places = [], end: span } = record;
  const count = times.length;
  const parents = parentsIn(region, record, family === "omori");
  const left = times.map((time) => Math.max(0, span - time));
  const edges = edgeEffects(region, places);
  const gap = span / count;
  const unit = region.sphere ? DEGREE : 1;
  // No step is sharper than the map's finest, so an address that repeats is never better explained as contagion.
  const [finest, widest] = [0, OCTAVES - 2].map((octave) => sdAt(region, octave));
  const anyKernel: OmoriKernel = {
    ...{ family: "omori", k: 1, alpha: 0, c: gap / 10, p: 1, spread: widest / 100 / unit, gamma: 0, q: 1.1 },
    magnitudes: family === "omori" ? fitGutenbergRichter(parents.magnitudes) : { b: 1, least: 0, most: 1, step: 1 },
    reach: 10 * span,
  };
  const { magnitudes } = anyKernel;
  const steepness = magnitudes.b * Math.LN10;
  const above = Float64Array.from(parents.magnitudes, (magnitude) => magnitude - magnitudes.least);

  const pairsFor = (
    levels: Numbers,
    like?: Kernel,
  ): { ends: number[] } & Record<"from" | "lags" | "squares" | "weights", number[]> => {
    // A little wider than the kernel, which has yet to settle.
    const pilot: Kernel =
      like?.family === "exponential"
        ? { ...like, decay: like.decay / 2, spread: 1.5 * like.spread }
        : (like ?? { ...anyKernel, alpha: family === "omori" ? steepness / 2 : 0 });
    const find = parentFinder(parents, triggeringOf(region, pilot), Math.max(10, Math.min(80, MOST_PAIRS / count)));
    const [from, lags, squares, weights]: number[][] = [[], [], [], []];
    const ends = range(count).map((i) => {
      find(times[i], parents.points[i], like ? levels[i] / 10 : 0, (j, lag, square, weight) => {
        from.push(j);
        lags.push(lag);
        squares.push(square);
        weights.push(weight);
      });
      return from.length;
    });
    return { ends, from, lags, squares, weights };
  };
  const blank = (size: number): Excitation => ({
    heights: new Float64Array(count),
    slopes: new Float64Array(count * size),
    area: 0,
    areaSlopes: new Float64Array(size),
  });

  // The shape is the logs of the decay and the sd. An effect that lasts over a fifth of the record is a change of the map.
  const exponential: KernelFamily = {
    bounds: [
      [5 / span, 1e6 / gap],
      [finest, widest],
    ].map((ends) => ends.map(Math.log)),
    starts: [30, 1, 1 / 10, 1 / 100].flatMap((speed) =>
      [2, 10, 100, 1500].map((finer) => [Math.max(8 / span, speed / gap), widest / finer].map(Math.log)),
    ),
    kernelAt: ([decay, sd], branching): ExponentialKernel => ({
      family: "exponential",
      branching,
      decay: Math.exp(decay),
      spread: Math.exp(sd) / unit,
    }),
    pairs(levels, like) {
      const { ends, lags, squares, weights } = pairsFor(levels, like);
      const keptOf = edges();
      return ([logDecay, logSd]) => {
        const decay = Math.exp(logDecay);
        const variance = Math.exp(2 * logSd);
        const peak = decay / (2 * Math.PI * variance);
        const found = blank(2);
        for (let i = 0, pair = 0; i < count; i++) {
          for (; pair < ends[i]; pair++) {
            const waited = decay * lags[pair];
            const gone = squares[pair] / variance;
            if (waited + gone / 2 > 40) continue;
            const term = weights[pair] * peak * Math.exp(-waited - gone / 2);
            found.heights[i] += term;
            found.slopes[2 * i] += term * (1 - waited);
            found.slopes[2 * i + 1] += term * (gone - 2);
          }
          const faded = Math.exp(-decay * left[i]);
          const { share, byWidth } = keptOf(i, variance);
          found.area += (1 - faded) * share;
          found.areaSlopes[0] += decay * left[i] * faded * share;
          found.areaSlopes[1] += (1 - faded) * byWidth;
        }
        return found;
      };
    },
  };

  // The shape is alpha, log c, p, the log of the spread, gamma and q.
  const scaleOf = ([alpha, logC, p]: Numbers): number => {
    const { meanProductivity } = triggeringOf(region, { ...anyKernel, alpha });
    return 1 / (meanProductivity * omoriIntegral(Math.exp(logC), p, span));
  };
  const omori: KernelFamily = {
    bounds: [
      [-0.5 * steepness, 2 * steepness],
      [1e-6 * gap, span / 20].map(Math.log),
      [0.5, 3],
      [2.5 * finest, widest].map(Math.log),
      [0, 1.5 * steepness],
      [1.1, 4],
    ],
    starts: [10, 100, 1000].map((finer) => [
      steepness / 2,
      Math.log(gap / 100),
      1.1,
      Math.log(widest / finer),
      steepness / 4,
      1.7,
    ]),
    kernelAt(shape, size) {
      const [alpha, logC, p, logSpread, gamma, q] = shape;
      return {
        ...anyKernel,
        k: size * scaleOf(shape),
        alpha,
        c: Math.exp(logC),
        p,
        spread: Math.exp(logSpread) / unit,
        gamma,
        q,
      };
    },
    pairs(levels, like) {
      const { ends, from, lags, squares, weights } = pairsFor(levels, like);
      return (shape) => {
        const [alpha, logC, p, logSpread, gamma, q] = shape;
        const c = Math.exp(logC);
        const k = scaleOf(shape);
        const widths = above.map((m) => Math.exp(2 * logSpread + gamma * m));
        const productivities = above.map((m) => k * Math.exp(alpha * m));
        const peaks = productivities.map((own, j) => (own * (q - 1)) / (Math.PI * widths[j]));
        // k moves with the shape, so that the size stays.
        const [byAlpha, byC, byP] = range(3).map((v) => {
          const [up, down] = [1e-5, -1e-5].map((step) => scaleOf(Array.from(shape).with(v, shape[v] + step)));
          return Math.log(up / down) / 2e-5;
        });
        const keptOf = edges(q);
        const found = blank(6);
        const { heights, slopes, areaSlopes } = found;
        for (let i = 0, pair = 0; i < count; i++) {
          for (; pair < ends[i]; pair++) {
            const j = from[pair];
            const delay = lags[pair] + c;
            const distance = 1 + squares[pair] / widths[j];
            const logDelay = Math.log(delay);
            const logDistance = Math.log(distance);
            const term = weights[pair] * peaks[j] * Math.exp(-p * logDelay - q * logDistance);
            const wider = term * (q - 1 - q / distance);
            heights[i] += term;
            slopes[6 * i] += term * (above[j] + byAlpha);
            slopes[6 * i + 1] += term * (byC - (p * c) / delay);
            slopes[6 * i + 2] += term * (byP - logDelay);
            slopes[6 * i + 3] += 2 * wider;
            slopes[6 * i + 4] += above[j] * wider;
            slopes[6 * i + 5] += term * (1 / (q - 1) - logDistance);
          }
          const { share, byWidth, byTail } = keptOf(i, widths[i]);
          const born = productivities[i] * omoriIntegral(c, p, left[i]);
          const steeper = (omoriIntegral(c, p + 1e-5, left[i]) - omoriIntegral(c, p - 1e-5, left[i])) / 2e-5;
          found.area += born * share;
          areaSlopes[0] += born * share * (above[i] + byAlpha);
          areaSlopes[1] += share * (born * byC + productivities[i] * c * ((left[i] + c) ** -p - c ** -p));
          areaSlopes[2] += share * (born * byP + productivities[i] * steeper);
          areaSlopes[3] += born * byWidth;
          areaSlopes[4] += (born * byWidth * above[i]) / 2;
          areaSlopes[5] += born * byTail;
        }
        return found;
      };
    },
  };
  return family === "omori" ? omori : exponential;
}
