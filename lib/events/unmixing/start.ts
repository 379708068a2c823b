import { InputError, lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import type { EventGrid } from "./grid";
import type { KernelShape, LagKernel } from "./lag-kernels";
import { type Theta, thetaOf } from "./least-squares";

/**
 * Where the kernels start: at the moments of all the lags under a width (`mean`), at those of the gaps to the latest
 * event (`max`), at random, or at a place of your own.
 */
export type Start = "mean" | "max" | "random" | Pick<LagKernel, "location" | "scale">;

/** The mean and sd of the lags, for each [effect · D + cause]. A pair with no lags gets those of a flat kernel. */
function lagMoments(grid: EventGrid, latestOnly: boolean): { mean: number; sd: number }[] {
  const { cells, step, width, marks, cell, mark } = grid;
  const totals = Array.from({ length: marks * marks }, () => ({ count: 0, lags: 0, squares: 0 }));
  const seenBy = new Int32Array(marks).fill(-1);
  for (let b = 0; b < cell.length; b++) {
    for (let a = b - 1; a >= 0 && cell[b] - cell[a] <= cells; a--) {
      if (latestOnly && seenBy[mark[a]] === b) continue;
      seenBy[mark[a]] = b;
      const total = totals[mark[b] * marks + mark[a]];
      total.count++;
      total.lags += cell[b] - cell[a];
      total.squares += (cell[b] - cell[a]) ** 2;
    }
  }
  return totals.map(({ count, lags, squares }) =>
    count < 2
      ? { mean: width / 2, sd: width / Math.sqrt(12) }
      : { mean: (step * lags) / count, sd: step * Math.sqrt(Math.max(0, squares - lags ** 2 / count) / (count - 1)) },
  );
}

export function requireStream(rng: Rng | undefined, purpose: string): Rng {
  if (!rng) throw new InputError(`${purpose} draws at random; give rng, such as random(0).`);
  return rng;
}

/** Moment matching (Loison et al., 2025, section A.4): the baseline, the noise and each cause get an equal share. */
export function startingTheta(
  grid: EventGrid,
  { shape, start, noisy, rate, rng }: { shape: KernelShape; start: Start; noisy: boolean; rate: number; rng?: Rng },
): Theta {
  const { marks, width, duration } = grid;
  const theta = thetaOf(marks);
  const shares = marks + 1 + Number(noisy);
  for (const mark of grid.mark) theta.baseline[mark] += 1 / (duration * shares);
  theta.noise.set(theta.baseline);
  theta.excitation.fill(1 / shares);
  if (typeof start === "object") {
    theta.location.fill(start.location);
    theta.scale.fill(start.scale);
  } else if (start === "random") {
    const stream = requireStream(rng, "A random start");
    const most = { baseline: rate, noise: rate, excitation: 1, location: width / 4, scale: width / 2 };
    for (const name of Object.keys(most) as (keyof typeof most)[])
      theta[name].set(theta[name].map(() => stream.uniform(0, most[name])));
  } else {
    lagMoments(grid, lookUp("start", start, { mean: false, max: true, random: false })).forEach(
      ({ mean, sd }, pair) => {
        theta.location[pair] = shape === "cosine" ? Math.max(0, mean - sd) : mean;
        theta.scale[pair] = shape === "exponential" ? mean : sd;
      },
    );
  }
  if (!noisy) theta.noise.fill(0);
  return theta;
}
