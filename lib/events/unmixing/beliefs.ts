import { range } from "../../math/arrays";
import type { EventGrid } from "./grid";
import { GridKernel, type KernelShape } from "./lag-kernels";
import type { Theta } from "./least-squares";

export interface Beliefs {
  /** The chance that each event is real. */
  real: Float64Array;
  /** The expected number of real events that nothing set off, for each mark. */
  immigrants: Float64Array;
  /** The expected number that were set off, as [effect, cause, τ]. */
  children: Float64Array;
}

/** Odds beyond this are certainty, and would overflow when multiplied. */
const MOST_ODDS = 1e100;

/**
 * Belief propagation for the labels, under the likelihood of the mixture: a real event l contributes f¹ λ[s_l] and the
 * chance of its children, and a spurious one μ̃ f⁰. That is linear in each earlier label, so the messages have closed
 * forms, and they are exact when the pairs within a width form no loop. Each call makes one sweep forwards and one
 * backwards, from the messages of the last. `ratio` is f¹(κ) / f⁰(κ).
 */
export function beliefSweeps(grid: EventGrid, shape: KernelShape): (theta: Theta, ratio: Float64Array) => Beliefs {
  const { cells, step, marks, cell, room, mark, weight, scored } = grid;
  const [count, lags] = [cell.length, cells + 1];
  // The possible parents of event l are those from first[l] on, and its pairs begin at offset[l].
  const [first, offset] = [new Int32Array(count), new Float64Array(count + 1)];
  for (let l = 0, n = 0; l < count; l++) {
    while (cell[l] - cell[n] > cells) n++;
    first[l] = n;
    offset[l + 1] = offset[l] + l - n;
  }
  // Going forwards, a pair holds the parent's term in the child's λ; going backwards, the child's factor in the parent's odds.
  const messages = new Float64Array(offset[count]).fill(1);
  const [future, rate, odds] = range(3).map(() => new Float64Array(count).fill(1));
  const kernel = new GridKernel(shape, cells, step);

  return (theta, ratio) => {
    const [influence, expected] = range(2).map(() => new Float64Array(marks * marks * lags));
    theta.excitation.forEach((alpha, pair) => {
      const { values, from, to } = kernel.place(theta.location[pair], theta.scale[pair]);
      for (let lag = 1; lag <= cells; lag++) {
        influence[pair * lags + lag] = lag >= from && lag <= to ? alpha * values[lag] : 0;
        for (let own = lag; own <= cells; own++)
          expected[(pair % marks) * lags + own] += step * influence[pair * lags + lag];
      }
    });
    for (let l = 0; l < count; l++) {
      const [row, base] = [mark[l] * marks * lags, offset[l] - first[l]];
      let total = theta.baseline[mark[l]];
      for (let n = first[l]; n < l; n++) {
        const without = odds[n] / (odds[n] + messages[base + n]);
        messages[base + n] = without * weight[n] * influence[row + mark[n] * lags + ((cell[l] - cell[n]) | 0)];
        total += messages[base + n];
      }
      rate[l] = total;
      odds[l] = (ratio[l] * total * future[l]) / theta.noise[mark[l]];
      future[l] = Math.exp(-weight[l] * expected[mark[l] * lags + room[l]]);
    }
    const [real, immigrants] = [new Float64Array(count), new Float64Array(marks)];
    const children = new Float64Array(influence.length);
    for (let l = count - 1; l >= 0; l--) {
      const [row, base] = [mark[l] * marks * lags, offset[l] - first[l]];
      const worth = (ratio[l] * future[l]) / theta.noise[mark[l]];
      const share = worth / (1 + worth * rate[l]);
      real[l] = share * rate[l];
      immigrants[mark[l]] += scored[l] * share * theta.baseline[mark[l]];
      for (let n = first[l]; n < l; n++) {
        const at = row + mark[n] * lags + ((cell[l] - cell[n]) | 0);
        const others = rate[l] - messages[base + n];
        children[at] += share * messages[base + n];
        messages[base + n] = 1 + (worth * weight[n] * influence[at]) / (1 + worth * others);
        future[n] = Math.min(MOST_ODDS, future[n] * messages[base + n]);
      }
    }
    return { real, immigrants, children };
  };
}
