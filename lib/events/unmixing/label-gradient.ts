import type { EventGrid } from "./grid";
import { GridKernel, type KernelShape } from "./lag-kernels";
import type { Theta } from "./least-squares";

/**
 * `exact` is the gradient of the relaxed loss. `authors` follows their code, which drops C(ρ), and gives the later
 * event of each pair the reward that is due to the earlier one for setting it off.
 */
export type LabelGradient = "exact" | "authors";

interface Tables {
  /** g = α φ, as [effect, cause, τ]. */
  influence: Float64Array;
  /** 2 H¹ Δ Σ μ g[τ] over the τ within the room, as [cause, room]. */
  withBaseline: Float64Array;
  /** 2 H¹ Δ Σ g[τ] g′[τ − lag] over the same, as [earlier mark, its room, later mark, lag]. */
  withEvent: Float64Array;
}

function tabulate({ cells, step, marks, realSquare }: EventGrid, shape: KernelShape, theta: Theta): Tables {
  const lags = cells + 1;
  const size = marks * lags;
  const influence = new Float64Array(marks * size);
  const kernel = new GridKernel(shape, cells, step);
  theta.excitation.forEach((alpha, pair) => {
    const { values, from, to } = kernel.place(theta.location[pair], theta.scale[pair]);
    for (let lag = from; lag <= to; lag++) influence[pair * lags + lag] = alpha * values[lag];
  });
  const [withBaseline, withEvent] = [new Float64Array(size), new Float64Array(size * size)];
  for (let cause = 0; cause < size; cause += lags) {
    for (let room = 1; room <= cells; room++) {
      const row = cause + room;
      withBaseline[row] = withBaseline[row - 1];
      withEvent.copyWithin(row * size, (row - 1) * size, row * size);
      for (let effect = 0; effect < marks; effect++) {
        const added = 2 * realSquare * step * influence[effect * size + row];
        withBaseline[row] += added * theta.baseline[effect];
        for (let other = 0; other < size; other += lags)
          for (let lag = 0; lag < room; lag++)
            withEvent[row * size + other + lag] += added * influence[effect * size + other + room - lag];
      }
    }
  }
  return { influence, withBaseline, withEvent };
}

/**
 * ∂ loss / ∂ρₙ, from the pairs of events less than a width apart. The loss is linear in each ρₙ, so this is also the
 * expected cost of calling event n real rather than noise. An event that opens its window is judged like any other.
 */
export function labelGradient(
  grid: EventGrid,
  shape: KernelShape,
  theta: Theta,
  rho: Float64Array,
  rule: LabelGradient,
): Float64Array {
  const { cells, marks, cell, ends, room, mark, weight, realDensity, noiseDensity } = grid;
  const { influence, withBaseline, withEvent } = tabulate(grid, shape, theta);
  const lags = cells + 1;
  const size = marks * lags;
  const exact = rule === "exact";
  const gradient = new Float64Array(cell.length);
  for (let a = 0; a < cell.length; a++) {
    const cause = mark[a] * lags;
    const row = (cause + room[a]) * size;
    let total =
      2 * (theta.noise[mark[a]] * noiseDensity[a] - theta.baseline[mark[a]] * realDensity[a]) +
      weight[a] * (withBaseline[cause + room[a]] + (exact ? 0.5 : rho[a]) * weight[a] * withEvent[row + cause]);
    const belief = rho[a];
    const own = weight[a];
    const density = realDensity[a];
    for (let b = a + 1, end = ends[a], here = cell[a]; b < end; b++) {
      const lag = (cell[b] - here) | 0;
      const effect = mark[b];
      const other = weight[b];
      const cost = own * other * withEvent[row + effect * lags + lag];
      const twice = 2 * influence[effect * size + cause + lag];
      const net = cost - twice * own * realDensity[b];
      total += rho[b] * (exact ? net : cost);
      gradient[b] += belief * (exact ? net : net - twice * other * density);
    }
    gradient[a] += total;
  }
  return gradient;
}
