import { InputError, lookUp, requireCount, requirePositive } from "../../errors";
import { type Numbers, sum } from "../../math/arrays";
import { countByMark, type FitOptions } from "../classical";
import type { EventSequence } from "../sequence";

/** The density of a spurious event's confidence κ: 1, or 2(1 − κ). A real event's is 2κ. */
export type NoiseConfidence = "uniform" | "falling";

export interface GridOptions extends FitOptions {
  /** W: no influence lasts longer than this. */
  width: number;
  /** L: the grid has this many steps in a width. The default is 100. */
  cells?: number;
  /** False ignores the confidences. The default is to use them if the sequences have them. */
  useConfidence?: boolean;
  /** The default is `uniform`. */
  noiseConfidence?: NoiseConfidence;
  /** True counts the influence that spills past a window's end, as the authors' code does; Ψ is then Toeplitz. */
  toeplitz?: boolean;
}

/** The events of all the sequences on one grid (Loison et al., 2025, section A.2). No empty cell is ever stored. */
export interface EventGrid {
  width: number;
  cells: number;
  /** Δ. */
  step: number;
  marks: number;
  /** T, over all the windows. */
  duration: number;
  /** Each event's cell. Sequences lie more than a width apart, and events may share a cell. */
  cell: Float64Array;
  /** The events after n and before ends[n] are within a width of it. */
  ends: Int32Array;
  /** How many of the L cells after the event lie in its window. */
  room: Int32Array;
  mark: Int32Array;
  /** 0 for an event that opens its window, which is history only. */
  scored: Uint8Array;
  /** ω(κ), f¹(κ) and f⁰(κ). Without confidences, all are 1. */
  weight: Float64Array;
  realDensity: Float64Array;
  noiseDensity: Float64Array;
  /** H = ∫ f², for each of the two densities. */
  realSquare: number;
  noiseSquare: number;
  /** The mean of ω(κ) under f¹. */
  meanWeight: number;
}

const NOISE_LAWS: Record<NoiseConfidence, { density(confidence: number): number; square: number }> = {
  uniform: { density: () => 1, square: 1 },
  falling: { density: (confidence) => 2 * (1 - confidence), square: 4 / 3 },
};

/** Ψ has the square of this many entries. */
const MOST_LAGS = 4000;

function checkConfidence({ times, confidence }: EventSequence): Numbers {
  if (confidence?.length !== times.length)
    throw new InputError(`confidence has ${confidence?.length ?? "no"} values for ${times.length} events.`);
  for (let i = 0; i < times.length; i++) {
    if (!(typeof confidence[i] === "number" && confidence[i] >= 0 && confidence[i] <= 1))
      throw new InputError(`confidence[${i}] is ${confidence[i]}, but must be from 0 to 1; divide by the largest.`);
  }
  return confidence;
}

export function toGrid(sequences: readonly EventSequence[], options: GridOptions): EventGrid {
  const marks = countByMark(sequences, options).length;
  const { width, cells = 100, useConfidence = sequences.some(({ confidence }) => confidence) } = options;
  const step = requirePositive("width", width) / requireCount("cells", cells, 4);
  if (marks * cells > MOST_LAGS)
    throw new InputError(`${marks} marks with ${cells} cells make over ${MOST_LAGS} lags; use fewer of either.`);
  const noise = lookUp("law of noise confidences", options.noiseConfidence ?? "uniform", NOISE_LAWS);
  const count = sum(sequences.map(({ times }) => times.length));
  const [cell, weight, realDensity, noiseDensity] = [0, 1, 2, 3].map(() => new Float64Array(count).fill(1));
  const [room, mark, scored] = [new Int32Array(count), new Int32Array(count), new Uint8Array(count)];
  let [n, offset] = [0, 0];
  for (const sequence of sequences) {
    const { times, start, end, given = 0 } = sequence;
    const confidence = useConfidence && times.length > 0 ? checkConfidence(sequence) : undefined;
    const last = Math.round((end - start) / step);
    for (let i = 0; i < times.length; i++, n++) {
      const own = Math.round((times[i] - start) / step);
      cell[n] = offset + own;
      room[n] = options.toeplitz ? cells : Math.min(cells, last - own);
      mark[n] = marks > 1 ? (sequence.marks as Numbers)[i] : 0;
      scored[n] = Number(!(given > 0 && times[i] === start));
      if (!confidence) continue;
      weight[n] = confidence[i];
      realDensity[n] = 2 * confidence[i];
      noiseDensity[n] = noise.density(confidence[i]);
    }
    offset += last + cells + 1;
  }
  const ends = new Int32Array(count);
  for (let a = 0, b = 0; a < count; a++) {
    while (b < count && cell[b] - cell[a] <= cells) b++;
    ends[a] = b;
  }
  return {
    ...{ width, cells, step, marks, cell, ends, room, mark, scored, weight, realDensity, noiseDensity },
    duration: sum(sequences.map(({ start, end }) => end - start)),
    realSquare: useConfidence ? 4 / 3 : 1,
    noiseSquare: useConfidence ? noise.square : 1,
    meanWeight: useConfidence ? 2 / 3 : 1,
  };
}
