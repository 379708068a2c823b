import { evenly, linspace, range, sum } from "../../math/arrays";
import { countSteps } from "../fit";
import { countStates, cutPaths, inFixedOrder, type StatePath, snapshots } from "../path";

/** In the prior, a path has 25 to 100 points, and its fastest link would fire about 6 times in it. */
const [FEWEST_GAPS, MOST_GAPS, FIRINGS] = [20, 99, 6];
/** On a grid, lengths tie exactly. This keeps rounding, and so the unit of time, from deciding a tie. */
const SLACK = 1 + 1e-9;

/** A Markov process forgets how it came to a state, so a path may go on as another that starts where it ends. */
function joined(paths: readonly StatePath[], span: number): StatePath[] {
  const waiting = range(countStates(paths)).map((state) => paths.filter(({ states }) => states[0] === state));
  return paths.flatMap(({ states: [first] }) => {
    const long: StatePath = { times: [0], states: [first] };
    for (let next = waiting[first].pop(); next; ) {
      const shift = long.times[long.times.length - 1] - next.times[0];
      for (let i = 1; i < next.times.length; i++) {
        long.times.push(next.times[i] + shift);
        long.states.push(next.states[i]);
      }
      next = long.times[long.times.length - 1] < span ? waiting[long.states[long.states.length - 1]].pop() : undefined;
    }
    return long.times.length > 1 ? [long] : [];
  });
}

/** Leaves out points until no two are nearer than `gap`. */
function thinned({ times, states }: StatePath, gap: number): StatePath {
  const kept = [0];
  for (let i = 1; i < times.length; i++) if (times[i] - times[kept[kept.length - 1]] >= gap) kept.push(i);
  return { times: kept.map((i) => times[i]), states: kept.map((i) => states[i]) };
}

/**
 * Any record of states, as snapshots like those that FIM-MJP was trained on: short paths are joined, long ones are cut,
 * and dense ones are thinned. At most `most` windows are kept.
 */
export function priorWindows(paths: readonly StatePath[], most = 1000): StatePath[] {
  const { counts, exposure } = countSteps(paths, countStates(paths));
  // Adding a mean gap keeps a state that was hardly seen from setting the scale.
  const gap = sum(exposure) / sum(counts.flat());
  const fastest = Math.max(...counts.flatMap((row, i) => row.map((n, j) => (i === j ? 0 : n / (exposure[i] + gap)))));
  const complete = paths.some((path) => path.complete);
  const span = Math.min(sum(exposure), Math.max(FIRINGS / fastest, complete ? 0 : FEWEST_GAPS * gap));
  const step = span / MOST_GAPS;
  const looks = evenly(joined(inFixedOrder(paths), span / SLACK), most).flatMap((path) => {
    if (!complete) return [thinned(path, step / SLACK)];
    const count = Math.min(most * (MOST_GAPS + 1), Math.floor((SLACK * path.times[path.times.length - 1]) / step));
    return count > 0 ? [snapshots(path, linspace(0, count * step, count + 1))] : [];
  });
  return evenly(cutPaths(looks, { span: span * SLACK }), most);
}
