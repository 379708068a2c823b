import type { InputScale, SeriesProcess } from "./design";
import { columnOf, type Points } from "./points";
import { type Columns, type Conditioned, countTargets, type Process, rowMoments } from "./process";
import { scratch } from "./scratch";
import { type StateSpace, stateSpace } from "./state-space";

// The filter keeps one matrix [P | a]: the state's covariance, and beside it the state's mean for each column. The
// smoother keeps [N | r] in the same way. Both have two spare rows, so that every block can be read as three.

/** What the smoother needs of each step, which is a row or a target. */
interface Trace {
  /** The row, or −1 − the target. */
  steps: Int32Array;
  gaps: Float64Array;
  /** P Zᵀ before the step. */
  gains: Float64Array;
}

function filter(
  form: StateSpace,
  start: number,
  times: Float64Array,
  { values, stride, noise }: Columns,
  asked: Float64Array,
  { innovations, predicted }: Conditioned,
  trace?: Trace,
): void {
  const { size, observed, initial, blocks } = form;
  const wide = size + stride;
  const state = scratch((size + 2) * wide + 2);
  const moved = scratch(state.length);
  const seen = scratch(wide);
  const transition = scratch(3 * size + 6);
  const added = scratch(size * size);
  for (let i = 0; i < size; i++) for (let j = 0; j < size; j++) state[i * wide + j] = initial[i * size + j];
  let now = start;
  let known = 0;
  for (let row = 0, target = 0; row < times.length || target < asked.length; ) {
    const isRow = target === asked.length || (row < times.length && times[row] <= asked[target]);
    const gap = (isRow ? times[row] : asked[target]) - now;
    if (gap > 0) {
      now = isRow ? times[row] : asked[target];
      if (Math.abs(gap - known) > 1e-9 * gap) {
        form.advance(gap, transition, added);
        known = gap;
      }
      for (let i = 0; i < size; i++) {
        const first = transition[3 * i];
        const second = transition[3 * i + 1];
        const third = transition[3 * i + 2];
        for (let from = blocks[i] * wide, to = i * wide, end = to + wide; to < end; from++, to++)
          moved[to] = first * state[from] + second * state[from + wide] + third * state[from + 2 * wide];
      }
      for (let i = 0; i < size; i++) {
        for (let j = 0; j <= i; j++) {
          const from = i * wide + blocks[j];
          const turned =
            transition[3 * j] * moved[from] +
            transition[3 * j + 1] * moved[from + 1] +
            transition[3 * j + 2] * moved[from + 2];
          state[i * wide + j] = state[j * wide + i] = turned + added[i * size + j];
        }
        for (let at = i * wide + size, end = at + stride; at < end; at++) state[at] = moved[at];
      }
    }
    for (let j = 0; j < wide; j++) seen[j] = state[j];
    for (let k = 1; k < observed.length; k++) for (let j = 0; j < wide; j++) seen[j] += state[observed[k] * wide + j];
    let variance = 0;
    for (let k = 0; k < observed.length; k++) variance += seen[observed[k]];
    if (trace) {
      const step = row + target;
      trace.steps[step] = isRow ? row : -1 - target;
      trace.gaps[step] = gap;
      for (let j = 0; j < size; j++) trace.gains[step * size + j] = seen[j];
    }
    if (!isRow) {
      for (let c = 0; c < stride; c++) predicted.rows[target * stride + c] = seen[size + c];
      predicted.variances[target++] = variance;
      continue;
    }
    variance = Math.max(0, variance) + noise[row];
    for (let c = 0; c < stride; c++) {
      seen[size + c] -= values[row * stride + c];
      innovations.rows[row * stride + c] = -seen[size + c];
    }
    innovations.variances[row++] = variance;
    for (let i = 0; i < size; i++) {
      const gain = seen[i] / variance;
      for (let j = 0, at = i * wide; j < wide; j++, at++) state[at] -= gain * seen[j];
    }
  }
}

/** The backward pass of de Jong (1989), which inverts no matrix. It also gives each row's prediction from the others. */
function smooth(
  form: StateSpace,
  { values, stride, noise }: Columns,
  { innovations, predicted }: Conditioned,
  { steps, gaps, gains }: Trace,
  leavesOut: boolean,
): void {
  const { size, observed, blocks } = form;
  const wide = size + stride;
  const state = scratch((size + 2) * wide + 2);
  const moved = scratch(state.length);
  const pulled = scratch(wide);
  const transition = scratch(3 * size + 6);
  const added = scratch(size * size);
  const earliest = leavesOut ? 0 : steps.indexOf(-1);
  let known = 0;
  for (let step = steps.length - 1; step >= earliest; step--) {
    const row = steps[step];
    const divisor = row < 0 ? 1 : innovations.variances[row];
    let inner = 0;
    for (let j = 0; j < wide; j++) {
      let total = 0;
      for (let i = 0; i < size; i++) total += gains[step * size + i] * state[i * wide + j];
      pulled[j] = total / divisor;
      if (j < size) inner += (pulled[j] * gains[step * size + j]) / divisor;
    }
    if (row < 0) {
      const target = -1 - row;
      for (let c = 0; c < stride; c++) predicted.rows[target * stride + c] += pulled[size + c];
      predicted.variances[target] = Math.max(0, predicted.variances[target] - inner);
    } else {
      const precision = 1 / divisor + inner;
      for (let c = 0; c < stride; c++) {
        const surprise = innovations.rows[row * stride + c] / divisor - pulled[size + c];
        for (let k = 0; k < observed.length; k++) state[observed[k] * wide + size + c] += surprise;
        if (leavesOut) predicted.rows[row * stride + c] = values[row * stride + c] - surprise / precision;
      }
      if (leavesOut) predicted.variances[row] = Math.max(0, 1 / precision - noise[row]);
      for (let k = 0; k < observed.length; k++) {
        const at = observed[k];
        for (let j = 0; j < size; j++) {
          state[at * wide + j] -= pulled[j];
          state[j * wide + at] -= pulled[j];
        }
        for (let l = 0; l < observed.length; l++) state[at * wide + observed[l]] += precision;
      }
    }
    const gap = gaps[step];
    if (!(gap > 0)) continue;
    if (Math.abs(gap - known) > 1e-9 * gap) {
      form.advance(gap, transition, added);
      known = gap;
    }
    // [N | r] becomes [Tᵀ N T | Tᵀ r].
    for (let at = 0; at < size * wide; at++) moved[at] = 0;
    for (let i = 0; i < 3 * size; i++) {
      const entry = transition[i];
      const from = (i / 3) | 0;
      if (entry === 0) continue;
      for (let j = 0, to = (blocks[from] + (i % 3)) * wide; j < wide; j++)
        moved[to + j] += entry * state[from * wide + j];
    }
    for (let i = 0; i < size * wide; i += wide) {
      for (let j = 0; j < wide; j++) state[i + j] = j < size ? 0 : moved[i + j];
      for (let j = 0; j < size; j++)
        for (let k = 0; k < 3; k++) state[i + blocks[j] + k] += moved[i + j] * transition[3 * j + k];
    }
  }
}

/** Exact, in time and memory that are linear in the rows. The points and the targets must be in order of time. */
export function kalmanProcess(process: SeriesProcess, { low, step }: InputScale, points: Points): Process {
  const times = columnOf(points, process.input);
  return (hyper, columns, targets) => {
    const form = stateSpace(process, hyper);
    const asked = typeof targets === "object" ? columnOf(targets, process.input) : scratch(0);
    const found = {
      innovations: rowMoments(times.length, columns.stride),
      predicted: rowMoments(countTargets(targets, columns), columns.stride),
    };
    // Random walks leave 0 a step before the first time.
    const start = Math.min(low, times[0] ?? low, asked[0] ?? low) - step;
    const count = times.length + asked.length;
    const looksBack = targets === "left out" || asked[0] < times[times.length - 1];
    const trace = looksBack
      ? { steps: new Int32Array(count), gaps: scratch(count), gains: scratch(count * form.size) }
      : undefined;
    filter(form, start, times, columns, asked, found, trace);
    if (trace) smooth(form, columns, found, trace, targets === "left out");
    return found;
  };
}
