import { linspace } from "../../math/arrays";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { valueMap } from "../../plot/patterns";
import type { Measurements } from "../../runs/measurements";
import type { ResultTable } from "../../runs/tables";
import { entries, type PivotOptions, pivot } from "../../runs/views";
import { kernelBenchmark } from "../../spatial/excitation/benchmarks";
import { box } from "../../spatial/window";
import { type Fit, modelFits, offsetsOf, pastsAndLags, ROWS, SHOWN_LAGS } from "./fits";
import { KERNELS } from "./problems";

/** A row for each model. Our data are stand-ins, or have base rates that we guess, so published numbers stand apart. */
export function byModel(all: Measurements, options: Omit<PivotOptions, "rows">): ResultTable {
  const rows = entries("model", String, ROWS);
  const errorOver = "seeds, each with its own data or split. A model with one seed has that over its test sequences";
  return pivot(all, { rows, errorOver, comparable: () => false, ...options });
}

function pictured({ records }: Measurements, data: string): { name: string; pictures: Required<Fit>["pictures"] }[] {
  return modelFits
    .among(records, { data, pictured: true })
    .flatMap(({ settings, result: { pictures } }) => (pictures ? { name: settings.model, pictures } : []));
}

function inARow(maps: Figure[], title: string): Figure {
  return panels(maps, { title, columns: maps.length, width: 160 + 280 * maps.length, height: 310 });
}

/** For a simulation with fewer than two sides, over the earlier time and the lag. */
export function kernelsInTime(all: Measurements, data: string, figure: string): Figure {
  const [label, { reach }] = KERNELS[data];
  const region = pastsAndLags(kernelBenchmark(data).horizon, reach as number);
  const options = { axes: ["earlier time t′", "lag t − t′"], colour: "kernel" };
  const each = pictured(all, data).map(({ name, pictures }) =>
    valueMap(region, pictures.kernels[0], { ...options, title: name }),
  );
  return inARow(each, `${figure}: kernel ${label}`);
}

export function kernelsInSpace(all: Measurements, data: string, title: string): Figure {
  const options = { axes: ["step east", "step north"], colour: "kernel" };
  const each = pictured(all, data).flatMap(({ name, pictures }) =>
    pictures.kernels.map((values, i) =>
      valueMap(offsetsOf(KERNELS[data]?.[1].radius), values, { ...options, title: `${name}, lag ${SHOWN_LAGS[i]}` }),
    ),
  );
  return inARow(each, title);
}

export function intensityMaps(all: Measurements, data: string, title: string): Figure {
  const each = pictured(all, data).flatMap(({ name, pictures }) =>
    pictures.maps.map((values, i) =>
      valueMap(box([-1, 1], [-1, 1]), values, {
        title: `${name}, ${40 * (i + 1)}% through`,
        axes: ["east", "north"],
        colour: "events per unit of time and area",
      }),
    ),
  );
  return inARow(each, title);
}

export function intensityCurve(all: Measurements, data: string): Figure {
  const series = pictured(all, data).map(({ name, pictures: { curve } }) => ({
    name,
    x: linspace(0, kernelBenchmark(data).horizon, curve.length),
    y: curve,
  }));
  return chart(series, {
    title: `kernel ${KERNELS[data][0]}`,
    x: { title: "time" },
    y: { title: "λ, averaged over any space" },
  });
}
