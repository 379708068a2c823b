import { InputError } from "../../errors";
import { concatenate, dot, geomspace, range } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { countByMark } from "../classical";
import type { EventSequence } from "../sequence";
import { type GridOptions, toGrid } from "./grid";
import type { KernelShape, LagKernel } from "./lag-kernels";
import { solve } from "./solver";
import type { Start } from "./start";

export interface FoundKernel extends LagKernel {
  width: number;
}

type Trial = FoundKernel & { gain: number };

export interface KernelSearchOptions extends Partial<Pick<GridOptions, "width" | "useConfidence">> {
  /** The default is the better of `gaussian` and `exponential`. */
  shape?: KernelShape;
}

/** A width is tried if it holds at least this many gaps, and typically at most this many events. */
const [FEWEST_GAPS, MOST_EVENTS] = [20, 64];
/** A wider kernel must gain this much more over a constant rate. */
const MARGIN = 0.05;
/** A lag is taken for this many beats if one of them gains this share as much. */
const [BEATS, SINGLE_BEAT] = [[7, 6, 5, 4, 3, 2], 2 / 3];
const TRIAL = { steps: 1500, learningRate: 3e-3, cells: 50 };

function trialWidths(sequences: readonly EventSequence[]): number[] {
  const spans = (events: number): Float64Array =>
    concatenate(
      sequences.map(({ times }) => range(Math.max(0, times.length - events)).map((i) => times[i + events] - times[i])),
    ).sort();
  const gaps = spans(1);
  if (gaps.length === 0)
    throw new InputError("No sequence has two events, so the width of a kernel cannot be found; give more events.");
  const shortest = gaps[Math.min(gaps.length >> 1, Math.max(FEWEST_GAPS, Math.floor(gaps.length / 50)))];
  const events = sequences.reduce((most, { times }) => Math.max(most, times.length), 0);
  const [typical] = quantiles(spans(Math.min(MOST_EVENTS, events >> 1)), [0.5]);
  const longest = Math.max(2 * shortest, typical);
  return geomspace(shortest, longest, Math.min(24, 1 + Math.ceil(Math.log2(longest / shortest) - 1e-6)));
}

/**
 * A width and a start for a kernel, from the data. Short fits of FaDIn on a ladder of widths all estimate one risk, so
 * their losses can be compared. The width is then cut to where the best kernel has died out.
 */
export function findKernel(sequences: readonly EventSequence[], options: KernelSearchOptions = {}): FoundKernel {
  countByMark(sequences, { marks: 1 });
  const shapes: KernelShape[] = options.shape ? [options.shape] : ["gaussian", "exponential"];
  const widths = options.width === undefined ? trialWidths(sequences) : [options.width];
  const attempt = (width: number, shape: KernelShape, start?: Start): Trial => {
    const grid = toGrid(sequences, { width, cells: TRIAL.cells, marks: 1, useConfidence: options.useConfidence });
    const total = grid.realDensity.reduce((sum, density, n) => sum + density * grid.scored[n], 0);
    const constant = -(total ** 2) / (grid.duration * grid.realSquare);
    // What one free number gains by chance.
    const chance = dot(grid.realDensity, grid.realDensity) / (grid.duration * grid.realSquare);
    const { theta, loss } = solve(grid, { ...TRIAL, shape, start });
    // A narrow kernel has many places to try, and the luckiest of k gains about 2 log k.
    const gain = constant - loss - 2 * chance * Math.log(Math.max(1, widths[widths.length - 1] / theta.scale[0]));
    return { shape, width, location: theta.location[0], scale: theta.scale[0], gain };
  };
  const top = widths
    .flatMap((width) => shapes.map((shape) => attempt(width, shape)))
    .reduce((best, trial) =>
      trial.gain > best.gain + (best.width < trial.width ? MARGIN * Math.abs(best.gain) : 0) ? trial : best,
    );
  // In a steady rhythm, a lag of several beats is as sharp as a lag of one.
  const beats = top.shape === "gaussian" && top.gain > 0 ? BEATS.filter((k) => top.location / k > 3 * top.scale) : [];
  const single = beats
    .map((k) => attempt((1.5 * top.location) / k, top.shape, { location: top.location / k, scale: top.scale }))
    .find(({ gain }) => gain > SINGLE_BEAT * top.gain);
  const { shape, width, location, scale } = single ?? top;
  const end = shape === "exponential" ? 6 * scale : Math.max(1.25 * location, location + 5 * scale);
  return { shape, location, scale, width: options.width ?? Math.min(2 * width, end) };
}
