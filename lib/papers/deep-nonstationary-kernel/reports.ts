import { linspace } from "../../math/arrays";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { valueMap } from "../../plot/patterns";
import type { JobRecord } from "../../runs/job";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { box, type Region } from "../../spatial/window";
import { type Fit, fits, offsetsOf, pastsAndLags, ROWS, SHOWN_LAGS, valuesOf } from "./fits";

export const PER_EVENT = "nats per test event, higher is better";

export interface Column {
  data: string;
  unit: string;
  read(fit: Fit): number | undefined;
}

export function tableOf(
  records: readonly JobRecord[],
  frame: Pick<ResultTable, "id" | "title" | "notes">,
  columns: Record<string, Column>,
  published?: Published,
): ResultTable {
  const cells = cellsOf({
    rows: ROWS,
    columns: Object.keys(columns),
    unit: (name) => columns[name].unit,
    measured: (model, name) => valuesOf(records, columns[name].data, model, columns[name].read),
    published,
  });
  const notes = [...(frame.notes ?? [])];
  if (new Set(cells.filter(({ value }) => value).map(({ standardError }) => standardError === null)).size > 1)
    notes.push("A cell with no ± is from the first seed's data alone, so its distance from a mean is partly luck.");
  return { ...frame, notes, rowName: "model", errorOver: "seeds, each with its own data or split", cells };
}

const pictured = (
  records: readonly JobRecord[],
  data: string,
): { name: string; pictures: Required<Fit>["pictures"] }[] =>
  fits
    .among(records, { data, pictured: true })
    .map(({ settings, result }) => ({ name: settings.model, pictures: result.pictures as Required<Fit>["pictures"] }));

function grid(each: Figure[], title: string, columns: number): Figure {
  return panels(each, { title, columns, width: 160 + 280 * columns, height: 310 });
}

/** For a process with fewer than two sides, over the earlier time and the lag. */
export function kernelsInTime(
  records: readonly JobRecord[],
  data: string,
  title: string,
  horizon: number,
  reach: number,
): Figure {
  const options = { axes: ["earlier time t′", "lag t − t′"], colour: "kernel" };
  const each = pictured(records, data).map(({ name, pictures }) =>
    valueMap(pastsAndLags(horizon, reach), pictures.kernels[0], { ...options, title: name }),
  );
  return grid(each, title, each.length);
}

export function kernelsInSpace(records: readonly JobRecord[], data: string, title: string, radius?: number): Figure {
  const options = { axes: ["step east", "step north"], colour: "kernel" };
  const each = pictured(records, data).flatMap(({ name, pictures }) =>
    pictures.kernels.map((values, i) =>
      valueMap(offsetsOf(radius), values, { ...options, title: `${name}, lag ${SHOWN_LAGS[i]}` }),
    ),
  );
  return grid(each, title, each.length);
}

export function intensityMaps(
  records: readonly JobRecord[],
  data: string,
  title: string,
  region: Region = box([-1, 1], [-1, 1]),
): Figure {
  const each = pictured(records, data).flatMap(({ name, pictures }) =>
    pictures.maps.map((values, i) =>
      valueMap(region, values, {
        title: `${name}, ${40 * (i + 1)}% through`,
        axes: ["east", "north"],
        colour: "events per unit of time and area",
      }),
    ),
  );
  return grid(each, title, each.length);
}

export function intensityCurve(records: readonly JobRecord[], data: string, title: string, horizon: number): Figure {
  const series = pictured(records, data).map(({ name, pictures: { curve } }) => ({
    name,
    x: linspace(0, horizon, curve.length),
    y: curve,
  }));
  return chart(series, { title, x: { title: "time" }, y: { title: "λ, averaged over any space" } });
}
