import { InputError, requireCount, requirePositive, requireProbability } from "../../../errors";
import { type Numbers, range } from "../../../math/arrays";
import { quantiles } from "../../../math/statistics";
import { countByMark, type FitOptions } from "../../classical";
import { countScored, type EventSequence, exposure } from "../../sequence";

/** The lags 0, spacing, 2 · spacing and so on, `points` in all. An event's influence is learnt at these lags. */
export interface LagGrid {
  spacing: number;
  points: number;
}

export function checkGrid(grid: LagGrid): LagGrid {
  if (typeof grid !== "object" || grid === null || Array.isArray(grid)) {
    throw new InputError(`A grid of lags is { spacing, points }, but this is ${JSON.stringify(grid)}.`);
  }
  return { spacing: requirePositive("spacing", grid.spacing), points: requireCount("points", grid.points) };
}

export interface LagGridOptions extends FitOptions {
  /** The default is 8. */
  points?: number;
  /** The grid reaches over this many gaps between events of one mark. The default is 1. */
  gaps?: number;
  /** It does so for this share of the events. The default is 0.9. */
  quantile?: number;
}

export interface LagFitOptions extends FitOptions {
  /** The default is `lagGrid(sequences)`. */
  grid?: LagGrid;
}

/** The mark of each event, as a model with `marks` marks sees it. */
export function marksOf(sequence: EventSequence, marks: number): Numbers {
  return marks > 1 && sequence.marks ? sequence.marks : new Int32Array(sequence.times.length);
}

/** A grid that suits the data, by the rule of Liu and Hauskrecht (2019, section 4). */
export function lagGrid(sequences: readonly EventSequence[], options: LagGridOptions = {}): LagGrid {
  const { points = 8, gaps = 1, quantile = 0.9 } = options;
  const spansBy = (marks: number): number[] =>
    sequences.flatMap((sequence) => {
      const [byMark, markAt] = [range(marks).map((): number[] => []), marksOf(sequence, marks)];
      for (let i = 0; i < markAt.length; i++) byMark[markAt[i]].push(sequence.times[i]);
      return byMark.flatMap((times) => times.slice(1).map((time, i) => time - times[Math.max(0, i + 1 - gaps)]));
    });
  requireCount("points", points, 2);
  requireCount("gaps", gaps);
  requireProbability("quantile", quantile);
  // No mark may ever repeat, and no sequence may have a second event.
  let spans = spansBy(countByMark(sequences, options).length);
  if (spans.length === 0) spans = spansBy(1);
  if (spans.length === 0) spans = [exposure(sequences) / countScored(sequences)];
  return { spacing: quantiles(spans, [quantile])[0] / (points - 1), points };
}

/** Checks a table of numbers in the settings of a model, and names the entry that is wrong. */
export function checkTable(
  name: string,
  table: unknown,
  shape: readonly number[],
  require: (name: string, value: number) => number,
): void {
  if (shape.length === 0) return void require(name, table as number);
  if (!Array.isArray(table) || table.length !== shape[0]) {
    const found = Array.isArray(table) ? `has ${table.length}` : `is ${JSON.stringify(table)}`;
    throw new InputError(`${name} must be a list of ${shape[0]}, but it ${found}.`);
  }
  const inner = shape.slice(1);
  for (let i = 0; i < table.length; i++) checkTable(`${name}[${i}]`, table[i], inner, require);
}
