import { InputError, requireNonNegative } from "../../../errors";
import { argMax, chunks, dot, range, sum } from "../../../math/arrays";
import { type ClassicalModel, countByMark } from "../../classical";
import { countScored, type EventSequence, exposure, waitBegan } from "../../sequence";
import { type BasisHawkesSettings, basisHawkes } from "./basis-hawkes";
import { Bumps, SQRT_2PI } from "./bumps";
import { inFolds } from "./folds";
import { checkGrid, type LagFitOptions, type LagGrid, lagGrid, marksOf } from "./grid";

export interface BasisHawkesFitOptions extends LagFitOptions {
  /** Nats charged for each unit of weight. Of several, five-fold validation chooses. The default is 0.01, 1 and 100. */
  lasso?: number | readonly number[];
  /** The same for the length of each pair of marks' weights, which removes whole kernels. */
  groupLasso?: number | readonly number[];
  /** Stop when a round of EM gains fewer nats per event. The default is 1e-6. */
  tolerance?: number;
  /** Hears of each finished fit. */
  onStep?: (done: number, steps: number) => void;
}

/** λ is linear in the parameters: column 0 is the baseline's, and then each cause has one for each point. */
interface Features {
  /** ∫ of each column over the scored time. */
  areas: Float64Array;
  /** For each mark, the sparse rows of its events. */
  rows: { ends: Int32Array; columns: Int32Array; values: Float64Array }[];
}

const FOLDS = 5;
const MOST_ROUNDS = 5000;
const PENALTIES = [0.01, 1, 100];

function featuresOf(sequences: readonly EventSequence[], marks: number, grid: LagGrid): Features {
  const [bumps, width] = [new Bumps(grid), grid.spacing / Math.PI];
  const [scale, reach] = [1 / (SQRT_2PI * width), bumps.reach(width)];
  const [areas, row] = [0, 1].map(() => new Float64Array(1 + marks * grid.points));
  const add = (into: Float64Array, cause: number, count: number): void => {
    for (let k = 0; k < count; k++) into[1 + cause * grid.points + bumps.point[k]] += scale * bumps.value[k];
  };
  const rows = range(marks).map(
    (): Record<"ends" | "columns" | "values", number[]> => ({ ends: [], columns: [], values: [] }),
  );
  areas[0] = exposure(sequences);
  for (const sequence of sequences) {
    const { times, end, given = 0 } = sequence;
    const [markAt, opens] = [marksOf(sequence, marks), waitBegan(sequence, given)];
    for (let i = 0; i < times.length; i++) {
      const from = Math.max(opens, times[i]);
      add(areas, markAt[i], bumps.over(width, from - times[i], end - from));
      if (i < given) continue;
      row.fill(0)[0] = 1;
      for (let j = i - 1; j >= 0 && times[i] - times[j] < reach; j--)
        add(row, markAt[j], bumps.at(width, times[i] - times[j]));
      const { ends, columns, values } = rows[markAt[i]];
      for (let column = 0; column < row.length; column++) {
        if (row[column] === 0) continue;
        columns.push(column);
        values.push(row[column]);
      }
      ends.push(columns.length);
    }
  }
  const packed = rows.map(({ ends, columns, values }) => ({
    ends: Int32Array.from(ends),
    columns: Int32Array.from(columns),
    values: Float64Array.from(values),
  }));
  return { areas, rows: packed };
}

/** One mark's log-likelihood. `pull` gains the gradient of its Σ log λ. */
function logLikelihood({ areas, rows }: Features, mark: number, weights: Float64Array, pull: Float64Array): number {
  const { ends, columns, values } = rows[mark];
  let total = -dot(areas, weights);
  for (let n = 0, from = 0; n < ends.length; from = ends[n++]) {
    const to = ends[n];
    let rate = 0;
    for (let k = from; k < to; k++) rate += weights[columns[k]] * values[k];
    const inverse = 1 / rate;
    for (let k = from; k < to; k++) pull[columns[k]] += values[k] * inverse;
    total += Math.log(rate);
  }
  return total;
}

interface Penalty {
  lasso: number;
  groupLasso: number;
}

/**
 * One mark's weights, by EM. Xu et al. handle the penalties by proximal steps. We bound each group's length by the
 * parabola that touches it, so that the M step has a closed form; the problem is convex, and the optimum is the same.
 */
function maximise(
  parts: readonly Features[],
  mark: number,
  points: number,
  penalty: Penalty,
  tolerance: number,
): Float64Array {
  const areas = parts[0].areas.map((_, column) => sum(parts.map((part) => part.areas[column])));
  const events = Math.max(1, sum(parts.map(({ rows }) => rows[mark].ends.length)));
  const excited = sum(areas.subarray(1));
  const weights = areas.map((area, column) => (column === 0 ? events / (2 * area) : events / (2 * excited + events)));
  const pull = new Float64Array(areas.length);
  for (let round = 0, before = -Infinity; round < MOST_ROUNDS; round++) {
    pull.fill(0);
    let merit = 0;
    for (const part of parts) merit += logLikelihood(part, mark, weights, pull);
    // As in fitHawkes, no baseline falls below half an event in the whole time watched.
    weights[0] = Math.max(0.5, weights[0] * pull[0]) / areas[0];
    for (let first = 1; first < weights.length; first += points) {
      let squares = 0;
      for (let k = first; k < first + points; k++) squares += weights[k] ** 2;
      const length = Math.sqrt(squares);
      merit -= penalty.groupLasso * length;
      for (let k = first; k < first + points; k++) {
        merit -= penalty.lasso * weights[k];
        const offspring = weights[k] * pull[k];
        const cost = areas[k] + penalty.lasso;
        // The positive root of (groupLasso / length) w² + cost · w = offspring.
        const root = Math.sqrt(cost * cost + (4 * penalty.groupLasso * offspring) / length);
        weights[k] = offspring > 1e-30 ? (2 * offspring) / (cost + root) : 0;
      }
    }
    if (merit - before < tolerance * events) break;
    before = merit;
  }
  return weights;
}

function candidatesOf(name: string, given: number | readonly number[]): number[] {
  const list = [given].flat().map((value) => requireNonNegative(name, value));
  if (list.length === 0) throw new InputError(`${name} is an empty list; give at least one value.`);
  return list;
}

/** HP-GS by penalised maximum likelihood. Each fold is scored by a fit to the other four. */
export function fitBasisHawkes(
  sequences: readonly EventSequence[],
  options: BasisHawkesFitOptions = {},
): ClassicalModel<BasisHawkesSettings> {
  const marks = countByMark(sequences, options).length;
  const { lasso = PENALTIES, groupLasso = PENALTIES, tolerance = 1e-6, onStep } = options;
  requireNonNegative("tolerance", tolerance);
  const grid = checkGrid(options.grid ?? lagGrid(sequences, { marks }));
  const penalties = candidatesOf("lasso", lasso).flatMap((each) =>
    candidatesOf("groupLasso", groupLasso).map((group) => ({ lasso: each, groupLasso: group })),
  );
  const validated = penalties.length > 1;
  if (validated && countScored(sequences) < FOLDS) {
    throw new InputError(
      `Choosing the penalties needs ${FOLDS} scored events, and there are ${countScored(sequences)}; give one lasso and one groupLasso.`,
    );
  }
  const parts = (validated ? inFolds(sequences, FOLDS) : [sequences]).map((part) => featuresOf(part, marks, grid));
  let done = 0;
  const fitTo = (some: readonly Features[], penalty: Penalty): Float64Array[] => {
    const fitted = range(marks).map((mark) => maximise(some, mark, grid.points, penalty, tolerance));
    onStep?.(++done, 1 + (validated ? FOLDS * penalties.length : 0));
    return fitted;
  };
  const unused = new Float64Array(parts[0].areas.length);
  const heldOut = (penalty: Penalty): number =>
    sum(
      parts.flatMap((part, k) =>
        fitTo(parts.toSpliced(k, 1), penalty).map((weights, mark) => logLikelihood(part, mark, weights, unused)),
      ),
    );
  const fitted = fitTo(parts, penalties[validated ? argMax(penalties.map(heldOut)) : 0]);
  return basisHawkes({
    baseline: fitted.map((weights) => weights[0]),
    grid,
    weights: fitted.map((weights) => chunks(Array.from(weights.subarray(1)), grid.points)),
  });
}
