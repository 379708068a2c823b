import { type Numbers, range, sum } from "../../math/arrays";
import type { SmoothFunction } from "../../math/optimise";
import { type EventSequence, waitBegan } from "../sequence";

/** A sequence in units of the mean gap. `waits` ends with the quiet stretch. */
interface Scaled {
  waits: Float64Array;
  marks: Int32Array;
  given: number;
  /** With decays that are fixed: exp(−decay · wait), as [event][exponential]. Their gradient is then left at 0. */
  fades?: Float64Array;
}

/** Keeps sums out of the subnormal numbers, which are a hundred times slower. */
const TINY = 1e-100;

export function scaled(sequence: EventSequence, unit: number, marked: boolean, fixedDecays: Numbers = []): Scaled {
  const { times, end, given = 0 } = sequence;
  const [waits, marks] = [new Float64Array(times.length + 1), new Int32Array(times.length)];
  for (let i = 0; i <= times.length; i++)
    waits[i] = ((i < times.length ? times[i] : end) - waitBegan(sequence, i)) / unit;
  if (marked && times.length > 0) marks.set(sequence.marks as Numbers);
  const count = fixedDecays.length;
  if (count === 0) return { waits, marks, given };
  const fades = new Float64Array(times.length * count);
  for (let k = 0; k < count; k++)
    for (let i = 0; i < times.length; i++) fades[i * count + k] = Math.exp(-fixedDecays[k] * unit * waits[i]);
  return { waits, marks, given, fades };
}

/** The arrays of one pass over the events. With j for an exponential and a cause, those of two indices are [effect][j]. */
interface Pass {
  bases: Float64Array;
  decays: Float64Array;
  /** What an event adds to λ. */
  jumps: Float64Array;
  /** Over the earlier events: Σ exp(−decay · lag), and Σ lag · exp(−decay · lag). */
  near: Float64Array;
  lagged: Float64Array;
  /** Over the events so far: Σ 1 / λ, Σ near / λ and Σ lagged / λ. */
  overRate: Float64Array;
  nearOverRate: Float64Array;
  laggedOverRate: Float64Array;
  /** Events of each mark until `inform` is next called. It returns how many to wait again. */
  untilInformed: Int32Array;
  inform(mark: number, rate: number): number;
}

/** Moves through some events, and gives their Σ log λ. V8 compiles a short call far better than one long loop. */
function walk(pass: Pass, { waits, marks: markAt, fades }: Scaled, from: number, to: number, scored: boolean): number {
  const { bases, decays, jumps, near, lagged, overRate, nearOverRate, laggedOverRate, untilInformed } = pass;
  const marks = bases.length;
  const width = near.length;
  let logRates = 0;
  // One logarithm serves a run of events.
  let product = 1;
  for (let i = from; i < to; i++) {
    const wait = waits[i];
    const mark = markAt[i];
    const row = mark * width;
    let rate = bases[mark];
    for (let k = 0, j = 0; j < width; k++) {
      const left = (fades ? fades[i * decays.length + k] : Math.exp(-decays[k] * wait)) + TINY;
      for (const last = j + marks; j < last; j++) {
        const before = near[j] + TINY;
        near[j] = before * left;
        if (!fades) lagged[j] = (lagged[j] + wait * before) * left;
        rate += jumps[row + j] * before * left;
      }
    }
    if (scored) {
      product *= rate;
      if (!(product > 1e-100 && product < 1e100)) {
        logRates += Math.log(product);
        product = 1;
      }
      if (--untilInformed[mark] === 0) untilInformed[mark] = pass.inform(mark, rate);
      const inverse = 1 / rate;
      overRate[mark] += inverse;
      for (let j = 0; j < width; j++) nearOverRate[row + j] += near[j] * inverse;
      if (!fades) for (let j = 0; j < width; j++) laggedOverRate[row + j] += lagged[j] * inverse;
    }
    for (let j = mark; j < width; j += marks) near[j]++;
  }
  return logRates + Math.log(product);
}

const WALK_EVENTS = 1000;

/** To a flat lower triangle, for a vector that is 0 but at `places`, which ascend. */
function addOuterProduct(
  into: Float64Array,
  side: number,
  places: Int32Array,
  values: Float64Array,
  weight: number,
): void {
  for (let a = 0; a < places.length; a++) {
    const row = places[a] * side;
    const weighted = weight * values[a];
    for (let b = 0; b <= a; b++) into[row + places[b]] += weighted * values[b];
  }
}

/**
 * The negative log-likelihood per event and its gradient, by Ozaki's (1979) recursion. The variables are logarithms:
 * of each baseline above `floor`, then of branching[k][effect][cause], then of each decay above `slowest`.
 * Each call fills `information`, if it is given, with the Fisher information of an event, as a flat lower triangle.
 */
export function hawkesObjective(
  data: Scaled[],
  marks: number,
  exponentials: number,
  floor: number,
  slowest = 0,
  information?: Float64Array,
): SmoothFunction {
  const [width, firstDecay] = [exponentials * marks, marks + exponentials * marks * marks];
  const exponentialOf = Int32Array.from(range(width), (j) => Math.floor(j / marks));
  const variableOf = (effect: number, j: number): number =>
    marks + (exponentialOf[j] * marks + effect) * marks + (j % marks);
  const counts = new Float64Array(marks);
  let watched = 0;
  for (const { waits, marks: markAt, given } of data) {
    for (let i = given; i < markAt.length; i++) counts[markAt[i]]++;
    for (let i = given; i < waits.length; i++) watched += waits[i];
  }
  const events = sum(counts);
  // The information only steers a search, so a share of each mark's events is enough.
  const every = Int32Array.from(counts, (count) => Math.ceil(Math.sqrt(count) / 16));
  const [places, slopes] = [new Int32Array(1 + width + exponentials), new Float64Array(1 + width + exponentials)];

  const passAt = (p: Float64Array): Pass => {
    const [near, lagged, decays] = [new Float64Array(width), new Float64Array(width), p.slice(firstDecay)];
    const jumps = new Float64Array(marks * width).map(
      (_, at) => p[variableOf(Math.floor(at / width), at % width)] * decays[exponentialOf[at % width]],
    );
    return {
      bases: p.slice(0, marks).map((base) => floor + base),
      decays,
      jumps,
      near,
      lagged,
      overRate: new Float64Array(marks),
      nearOverRate: new Float64Array(marks * width),
      laggedOverRate: new Float64Array(marks * width),
      untilInformed: new Int32Array(marks).fill(1),
      // The outer product of the gradient of log λ at an event.
      inform(mark, rate) {
        if (!information) return 0;
        slopes.fill(0);
        places[0] = mark;
        slopes[0] = p[mark] / rate;
        for (let j = 0; j < width; j++) {
          const k = exponentialOf[j];
          const share = jumps[mark * width + j] / rate;
          places[1 + j] = variableOf(mark, j);
          slopes[1 + j] = share * near[j];
          places[1 + width + k] = firstDecay + k;
          slopes[1 + width + k] += (decays[k] - slowest) * share * (near[j] / decays[k] - lagged[j]);
        }
        addOuterProduct(information, p.length, places, slopes, every[mark]);
        return every[mark];
      },
    };
  };

  return (x, gradient) => {
    const p = x.map((log, j) => Math.exp(log) + (j >= firstDecay ? slowest : 0));
    const pass = passAt(p);
    const { bases, decays, near, lagged } = pass;
    const area = new Float64Array(width).map((_, j) => counts[j % marks]); // ∫ decay · near dt over the scored time
    const areaSlope = new Float64Array(width); // its derivative in the decay
    let loss = 0;
    gradient.fill(0);
    information?.fill(0);
    for (const sequence of data) {
      const { waits, given } = sequence;
      const count = sequence.marks.length;
      near.fill(0);
      lagged.fill(0);
      walk(pass, sequence, 0, given, false);
      for (let j = 0; j < width; j++) {
        area[j] += near[j];
        areaSlope[j] -= lagged[j];
      }
      for (let from = given; from < count; from += WALK_EVENTS)
        loss -= walk(pass, sequence, from, Math.min(count, from + WALK_EVENTS), true);
      for (let j = 0; j < width; j++) {
        const left = Math.exp(-decays[exponentialOf[j]] * waits[count]);
        area[j] -= near[j] * left;
        areaSlope[j] += (lagged[j] + waits[count] * near[j]) * left;
      }
    }
    for (let m = 0; m < marks; m++) {
      loss += bases[m] * watched;
      gradient[m] = watched - pass.overRate[m];
      for (let j = 0; j < width; j++) {
        const [k, at, pull] = [exponentialOf[j], variableOf(m, j), pass.nearOverRate[m * width + j]];
        loss += p[at] * area[j];
        gradient[at] = area[j] - decays[k] * pull;
        gradient[firstDecay + k] += p[at] * (areaSlope[j] - pull + decays[k] * pass.laggedOverRate[m * width + j]);
      }
    }
    for (let j = 0; j < x.length; j++) gradient[j] *= Math.exp(x[j]) / events;
    if (information) for (let j = 0; j < information.length; j++) information[j] /= events;
    if (data[0]?.fades) {
      // With no slope and no curvature, a fixed decay never moves.
      gradient.fill(0, firstDecay);
      information?.fill(0, x.length * firstDecay);
    }
    return loss / events;
  };
}
