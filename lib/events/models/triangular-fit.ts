import { requireCount, requirePositive } from "../../errors";
import { chunks, range } from "../../math/arrays";
import { rowStart } from "../../math/linear-algebra";
import { minimise, type SmoothFunction } from "../../math/optimise";
import { UnitSpline } from "../../math/spline";
import { type ClassicalModel, countByMark, type FitOptions, toShares } from "../classical";
import { countScored, type EventSequence, exposure } from "../sequence";
import { fromLogit, placeOf, SHORT, type TriangularSettings, toLogit, trendAt, triangular } from "./triangular";
import { triangularPrior } from "./triangular-prior";

export interface TriangularOptions extends FitOptions {
  /** Of each spline. The default is 20. */
  knots?: number;
  /** The defaults are 4 layers, with blocks of 16 gaps. */
  layers?: number;
  blockSize?: number;
  /** Scales a Gaussian prior around a constant rate. Less makes the model stiffer; the default is 1. */
  freedom?: number;
  /** The most iterations of L-BFGS. The default is 500. */
  iterations?: number;
}

/** The gaps of one sequence as shares of the horizon. The quiet stretch at the end, if any, is a last, open gap. */
interface Gaps {
  edges: Float64Array;
  first: number;
  closed: number;
}

function toGaps({ times, start, end, given = 0 }: EventSequence, horizon: number): Gaps {
  const opens = Number(times[0] === start);
  const edges = [start, ...Array.from(times).slice(opens)];
  const closed = edges.length - 1;
  if (end > edges[closed]) edges.push(end);
  return { edges: Float64Array.from(edges, (time) => (time - start) / horizon), first: given - opens, closed };
}

interface Layers {
  /** log(rate · horizon). */
  logScale: number;
  splines: UnitSpline[];
  blocks: Float64Array[];
  size: number;
}

/** The NLL of one sequence with time in horizons, and its derivative in logScale. The others go to the splines and `byBlocks`. */
function sweep({ edges, first, closed }: Gaps, layers: Layers, byBlocks: Float64Array[]): [number, number] {
  const { logScale, splines, blocks, size } = layers;
  const [trend, before, after] = splines;
  const [count, scale] = [edges.length - 1, Math.exp(logScale)];
  // How much each gap's log slope counts in the loss.
  const weight = new Float64Array(count).fill(-1, Math.max(0, first), closed);
  const [x, logits, pull] = range(3).map(() => new Float64Array(count));
  const inputs = range(blocks.length + 1).map(() => new Float64Array(count));
  let [loss, byScale, level] = [0, 0, 0];
  for (let i = 0; i < count; i++) {
    const end = trendAt(trend, edges[i + 1]);
    const step = edges[i + 1] - edges[i];
    x[i] = Math.max(1e-300, scale * (step < SHORT ? step * Math.exp(end.logSlope) : end.value - level));
    level = end.value;
    logits[i] = toLogit(x[i]);
    const { value, logSlope } = before.atLogit(logits[i]);
    inputs[0][i] = value;
    loss += weight[i] * (logScale + end.logSlope + x[i] - logits[i] + logSlope);
  }
  const gains = blocks.map((block) => block.map(Math.exp));
  blocks.forEach((block, layer) => {
    const [from, to] = [inputs[layer], inputs[layer + 1]];
    for (let i = 0; i < count; i++) {
      const place = placeOf(i, layer, size);
      const diagonal = rowStart(place) + place;
      let total = gains[layer][diagonal] * from[i];
      for (let back = Math.min(place, i); back > 0; back--) total += block[diagonal - back] * from[i - back];
      to[i] = total;
      loss += weight[i] * block[diagonal];
    }
  });
  for (let i = Math.max(0, first); i < count; i++) {
    const { value, logSlope } = after.atLogit(inputs[blocks.length][i]);
    const area = fromLogit(value);
    const slope = Math.exp(value - area);
    loss += area + weight[i] * (logSlope + value - area);
    pull[i] = after.pullLogit(inputs[blocks.length][i], slope + weight[i] * (1 - slope), weight[i]);
  }
  for (let layer = blocks.length - 1; layer >= 0; layer--) {
    const [block, byBlock, from] = [blocks[layer], byBlocks[layer], inputs[layer]];
    // Going forwards, each pull is read before any later gap adds to it.
    for (let i = 0; i < count; i++) {
      const place = placeOf(i, layer, size);
      const diagonal = rowStart(place) + place;
      for (let back = Math.min(place, i); back > 0; back--) {
        byBlock[diagonal - back] += pull[i] * from[i - back];
        pull[i - back] += pull[i] * block[diagonal - back];
      }
      pull[i] *= gains[layer][diagonal];
      byBlock[diagonal] += pull[i] * from[i] + weight[i];
    }
  }
  for (let i = count - 1, later = 0; i >= 0; i--) {
    const byLogit = before.pullLogit(logits[i], pull[i], weight[i]) - weight[i];
    const byX = byLogit * Math.exp(x[i] - logits[i]) + weight[i];
    const short = edges[i + 1] - edges[i] < SHORT;
    const byRise = short ? 0 : scale * byX;
    byScale += byX * x[i] + weight[i];
    if (edges[i + 1] < 1) trend.pull(edges[i + 1], byRise - later, weight[i] + (short ? byX * x[i] : 0));
    later = byRise;
  }
  return [loss, byScale];
}

/** The NLL with time in horizons, of logScale, then the three splines, then the blocks. */
export function triangularLoss(
  sequences: readonly EventSequence[],
  { horizon, knots, layers, blockSize }: Record<"horizon" | "knots" | "layers" | "blockSize", number>,
): SmoothFunction {
  const all = sequences.map((sequence) => toGaps(sequence, horizon));
  const [perSpline, perBlock] = [3 * knots + 1, rowStart(blockSize)];
  const cut = (values: Float64Array, from: number, count: number, size: number): Float64Array[] =>
    range(count).map((k) => values.subarray(from + k * size, from + (k + 1) * size));
  return (free, gradient) => {
    const splines = cut(free, 1, 3, perSpline).map((each) => new UnitSpline(each));
    const [blocks, byBlocks] = [free, gradient.fill(0)].map((each) => cut(each, 1 + 3 * perSpline, layers, perBlock));
    let total = 0;
    for (const gaps of all) {
      const [loss, byScale] = sweep(gaps, { logScale: free[0], splines, blocks, size: blockSize }, byBlocks);
      total += loss;
      gradient[0] += byScale;
    }
    gradient.set(
      splines.flatMap((spline) => spline.gradient()),
      1,
    );
    return total;
  };
}

/** TriTPP by penalised maximum likelihood. Its authors use Adam with weight decay, and we use L-BFGS. */
export function fitTriangular(
  sequences: readonly EventSequence[],
  options: TriangularOptions = {},
): ClassicalModel<TriangularSettings> {
  const counts = countByMark(sequences, options);
  const { knots = 20, layers = 4, blockSize = 16, freedom = 1, iterations = 500 } = options;
  for (const [name, value] of Object.entries({ knots, layers, blockSize, iterations })) requireCount(name, value);
  requirePositive("freedom", freedom);
  const horizon = sequences.reduce((most, { start, end }) => Math.max(most, end - start), 0);
  const events = countScored(sequences);
  const constant = Math.log((horizon * events) / exposure(sequences));
  const prior = triangularPrior({ knots, layers, blockSize, freedom, events, constant });
  const loss = triangularLoss(sequences, { horizon, knots, layers, blockSize });
  const found = minimise(prior.penalise(loss), new Float64Array(prior.size), { iterations, tolerance: 1e-5 });
  const [logScale, ...rest] = prior.toFree(found.x);
  const perSpline = 3 * knots + 1;
  return triangular({
    rate: Math.exp(logScale) / horizon,
    horizon,
    splines: chunks(rest.slice(0, 3 * perSpline), perSpline),
    blocks: chunks(rest.slice(3 * perSpline), rowStart(blockSize)),
    ...(counts.length > 1 && { markShares: toShares("counts", counts) }),
  });
}
