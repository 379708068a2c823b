import { InputError, requireCount, requireFinite, requirePositive } from "../../../errors";
import { dot, range, sum } from "../../../math/arrays";
import { rowStart } from "../../../math/linear-algebra";
import type { ClassicalModel } from "../../classical";
import { Bumps } from "../lagged/bumps";
import { checkGrid, checkTable, type LagGrid } from "../lagged/grid";
import { envelope, laggedModel, type Past } from "../lagged/past";
import { covarianceOf, type GpIntensity, type Inputs, inputsOf, momentsOf } from "./moments";

export interface GpRegressiveSettings {
  /** The lags of the conditional points. */
  grid: LagGrid;
  /** One for each mark. */
  intensities: GpIntensity[];
}

/** λ*, its integral and a bound on it, for one mark. */
type Part = Record<"rate" | "area" | "ceiling", (past: Past, wait: number) => number>;

function partOf(inputs: Inputs, gp: GpIntensity, bumps: Bumps): Part {
  const { causes, first, depth, size } = inputs;
  const { points } = inputs.grid;
  const { mean, noise, variances } = gp;
  const { blocks, weights, quadratic } = momentsOf(inputs, gp, covarianceOf(gp.factor, size));
  const widths = Float64Array.from(causes, (cause) => gp.lengthscales[cause]);
  const reaches = widths.map((width) => bumps.reach(width));

  // The inputs whose events are recent enough to raise a bump.
  const [live, lags] = [new Int32Array(causes.length), new Float64Array(causes.length)];
  let alive = 0;
  /** Lists them, and gives σ² + Σ γ. An input whose event was long ago still adds its γ, and one with no event does not. */
  const recall = (past: Past, wait: number): number => {
    let level = noise;
    alive = 0;
    for (let cause = 0; cause < past.length; cause++) {
      const count = Math.min(depth[cause], past[cause].length);
      level += count * variances[cause];
      for (let q = 0; q < count && past[cause][q] + wait < reaches[first[cause]]; q++) {
        live[alive] = first[cause] + q;
        lags[alive++] = past[cause][q] + wait;
      }
    }
    return level;
  };

  // What one input adds to f has the mean square gᵀ (a aᵀ + H S H) g. The curvature of such a function is at most
  // √3 / width² times its norm in the kernel's space, which bounds how far it can rise between tabulated lags.
  const envelopes = causes.map((cause, input) => {
    const { inverse, correlation } = blocks[cause];
    const square = inverse.map((entry, at) => {
      const [i, j] = [input * points + Math.floor(at / points), input * points + (at % points)];
      return weights[i] * weights[j] + quadratic[i * size + j] + variances[cause] * entry;
    });
    const rootMeanSquare = (lag: number): number => {
      const { point, value } = bumps;
      const count = bumps.at(widths[input], lag);
      let total = 0;
      for (let k = 0; k < count; k++)
        for (let l = 0; l < count; l++) total += value[k] * value[l] * square[point[k] * points + point[l]];
      return Math.sqrt(Math.max(0, total));
    };
    const slack = Math.sqrt(3 * Math.max(0, dot(square, correlation))) / 512;
    return envelope(rootMeanSquare, widths[input] / 8, reaches[input], slack);
  });

  const [raised, heights] = [new Int32Array(size), new Float64Array(size)];
  return {
    rate(past, wait) {
      let variance = recall(past, wait);
      let centre = mean;
      for (let a = 0, n = 0; a < alive; a++) {
        const count = bumps.at(widths[live[a]], lags[a]);
        for (let k = 0; k < count; k++, n++) {
          const i = live[a] * points + bumps.point[k];
          let earlier = 0;
          for (let l = 0; l < n; l++) earlier += quadratic[i * size + raised[l]] * heights[l];
          raised[n] = i;
          heights[n] = bumps.value[k];
          centre += weights[i] * heights[n];
          variance += heights[n] * (2 * earlier + quadratic[i * size + i] * heights[n]);
        }
      }
      return centre * centre + Math.max(noise, variance); // equation 14
    },
    // Equations 12 and 13, over one stretch.
    area(past, wait) {
      const { point, otherPoint, value } = bumps;
      let area = (mean * mean + recall(past, 0)) * wait;
      for (let a = 0; a < alive; a++) {
        const row = live[a] * points;
        for (let k = bumps.over(widths[live[a]], lags[a], wait) - 1; k >= 0; k--)
          area += 2 * mean * weights[row + point[k]] * value[k];
        for (let b = 0; b <= a; b++) {
          let pair = 0;
          for (
            let k = bumps.overlap(widths[live[a]], lags[a], widths[live[b]], lags[b], wait, false) - 1;
            k >= 0;
            k--
          ) {
            const i = row + point[k];
            const j = live[b] * points + otherPoint[k];
            pair += (weights[i] * weights[j] + quadratic[i * size + j]) * value[k];
          }
          area += b < a ? 2 * pair : pair;
        }
      }
      return Math.max(noise * wait, area);
    },
    // Root mean squares obey the triangle inequality.
    ceiling(past, wait) {
      const level = recall(past, wait);
      let root = Math.abs(mean);
      for (let a = 0; a < alive; a++) root += envelopes[live[a]](lags[a]);
      return root * root + level;
    },
  };
}

/**
 * The GP regressive point process (Liu and Hauskrecht, 2019). Each mark has λ = E f², where f is a sum of Gaussian
 * processes over the lags since the latest events. So an event can lower λ at one lag and raise it at another.
 */
export function gpRegressive(settings: GpRegressiveSettings): ClassicalModel<GpRegressiveSettings> {
  const [grid, { intensities }] = [checkGrid(settings.grid), settings];
  if (!Array.isArray(intensities) || intensities.length === 0)
    throw new InputError("intensities must be a list with a GP for each mark; fitGpRegressive makes them from data.");
  const [marks, bumps] = [intensities.length, new Bumps(grid)];
  const parts = range(marks).map((target) => {
    const [gp, name] = [intensities[target], `intensities[${target}]`];
    const inputs = inputsOf(grid, marks, target, requireCount(`${name}.memory`, gp.memory));
    requireFinite(`${name}.mean`, gp.mean);
    requirePositive(`${name}.noise`, gp.noise);
    checkTable(`${name}.lengthscales`, gp.lengthscales, [marks], requirePositive);
    checkTable(`${name}.variances`, gp.variances, [marks], requirePositive);
    checkTable(`${name}.values`, gp.values, [marks, grid.points], requireFinite);
    checkTable(`${name}.factor`, gp.factor, [rowStart(inputs.size)], requireFinite);
    return partOf(inputs, gp, bumps);
  });
  return laggedModel({
    kind: "gp-regressive",
    settings: { grid, intensities },
    marks,
    reach: bumps.reach(Math.max(...intensities.flatMap(({ lengthscales }) => lengthscales))),
    memory: Math.max(...intensities.map(({ memory }) => memory)),
    refresh: grid.spacing,
    rates(past, wait, into) {
      for (let m = 0; m < marks; m++) into[m] = parts[m].rate(past, wait);
    },
    compensator: (past, wait) => sum(parts.map((part) => part.area(past, wait))),
    ceiling: (past, wait) => sum(parts.map((part) => part.ceiling(past, wait))),
  });
}
