import { requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean, standardDeviation } from "../../math/statistics";
import { type Patch, type PatchTask, type PatchTaskOptions, patchTasks, randomRun } from "../images/patches";
import type { TaskSource } from "../task";
import { type FieldRegion, requireRegion, type TemperatureField } from "./era5";

export interface TemperaturePatchOptions extends PatchTaskOptions {
  region: FieldRegion;
  /** The region that sets the scales, and the origin of the inputs. Give the training region. */
  scaledBy: FieldRegion;
  /** Pixels along each side of a task. */
  patch: number;
  /** If given, a task has this many frames a day apart, and its inputs also hold the time and the elevation. */
  days?: number;
}

/** How a region standardises a field. */
export interface FieldScales {
  /** The longitude and latitude of its middle pixel. */
  origin: number[];
  kelvin: { mean: number; sd: number };
  elevation: { mean: number; sd: number };
}

export function fieldScales(field: TemperatureField, region: FieldRegion): FieldScales {
  requireRegion(field, region, 1, 1);
  const [columns, rows, hours] = [region.columns, region.rows, region.hours].map(([from, to]) =>
    range(to - from).map((i) => from + i),
  );
  const pixels = rows.flatMap((i) => columns.map((j) => i * field.longitudes.length + j));
  const moments = (values: number[]): FieldScales["kelvin"] => ({
    mean: mean(values),
    sd: standardDeviation(values) || 1,
  });
  const middle = (indices: number[]): number => indices[indices.length >> 1];
  return {
    origin: [field.longitudes[middle(columns)], field.latitudes[middle(rows)]],
    kelvin: moments(hours.flatMap((hour) => pixels.map((at) => field.kelvin[hour][at]))),
    elevation: moments(pixels.map((at) => field.elevation[at])),
  };
}

/**
 * Patches of temperature to fill in (Ashman et al., 2024, section 5.3). Inputs are degrees east and north of the origin,
 * and with `days` also days since the task's first frame and the standardised elevation. Outputs are standardised.
 * A date in place of those days would put every later task outside the inputs that a model was trained on.
 */
export function temperaturePatches(field: TemperatureField, options: TemperaturePatchOptions): TaskSource<PatchTask> {
  const { region, scaledBy, patch, days } = options;
  const frames = requireCount("days", days ?? 1);
  requireRegion(field, region, requireCount("patch", patch, 2), 24 * (frames - 1) + 1);
  const { origin, kelvin, elevation } = fieldScales(field, scaledBy);
  const draw = (rng: Rng): Patch => {
    // The field's rows run from north to south.
    const [rows, columns] = [randomRun(rng, region.rows, patch).reverse(), randomRun(rng, region.columns, patch)];
    const drawn: Patch = { x: [], y: [] };
    for (const [day, hour] of randomRun(rng, region.hours, frames, 24).entries()) {
      for (const i of rows) {
        for (const j of columns) {
          const at = i * field.longitudes.length + j;
          const x = [field.longitudes[j] - origin[0], field.latitudes[i] - origin[1]];
          if (days) x.push(day, (field.elevation[at] - elevation.mean) / elevation.sd);
          drawn.x.push(x);
          drawn.y.push((field.kelvin[hour][at] - kelvin.mean) / kelvin.sd);
        }
      }
    }
    return drawn;
  };
  return patchTasks(draw, frames * patch * patch, options);
}
