import { InputError } from "../errors";
import { linspace } from "../math/arrays";
import type { Rng } from "../math/random";
import type { Regressor } from "../regression/regressor";
import { type Observations, type Task, toPairs } from "../regression/task";
import { chart, type Series } from "./charts";
import type { Figure, Frame } from "./figure";

export interface PredictionPlotOptions extends Partial<Frame> {
  /** The inputs to draw between. The default is a little more than the points cover. */
  between?: [number, number];
  /** The share of the predictive distribution within the band. The default is 0.95. */
  level?: number;
}

function columns(name: string, points: Observations): { x: number[]; y: number[] } {
  const { x, y } = toPairs(name, points, 1, 1);
  return { x: x.map((row) => row[0]), y: y.map((row) => row[0]) };
}

/** What each model predicts from a task's context, with one input and one output. */
export function plotPredictions(
  models: Record<string, Regressor>,
  task: Pick<Task, "context"> & Partial<Task>,
  options: PredictionPlotOptions = {},
): Figure {
  const [context, target] = [columns("context", task.context), task.target && columns("target", task.target)];
  const seen = Float64Array.from([...context.x, ...(target?.x ?? [])]).sort();
  if (seen.length === 0 && !options.between) throw new InputError("With no points to go by, give between: [from, to].");
  const margin = (seen[seen.length - 1] - seen[0]) / 20 || 1;
  const { between = [seen[0] - margin, seen[seen.length - 1] + margin], level = 0.95 } = options;
  const x = linspace(between[0], between[1], 200);
  const series = Object.entries(models).map(([name, model]): Series => {
    const { mean, quantile } = model.predict(task.context, x);
    return { name, x, y: mean, lower: quantile((1 - level) / 2), upper: quantile((1 + level) / 2) };
  });
  if (target) series.push({ name: "targets (unseen)", ...target, style: "points", look: 4 });
  series.push({ name: "context", ...context, style: "points", look: "ink" });
  return chart(series, {
    x: { title: "x" },
    y: { title: `y: mean and ${Math.round(100 * level)}% interval` },
    ...options,
  });
}

export interface SamplePlotOptions extends Partial<Frame> {
  between: [number, number];
  /** The default is 12. */
  count?: number;
  /** The default is 48, because a model that reads all its targets together does best with as many as in training. */
  points?: number;
}

/** Curves that were drawn at the inputs `x`, with the context that they were given. */
export function sampleChart(
  { x, samples, context }: { x: number[]; samples: number[][]; context: Observations },
  frame: Partial<Frame>,
): Figure {
  const curves = samples.map(
    (y, i): Series => ({ name: i === 0 ? "samples" : undefined, x, y, style: "faint", look: 0 }),
  );
  const seen: Series = { name: "context", ...columns("context", context), style: "points", look: "ink" };
  return chart([...curves, ...(seen.x.length > 0 ? [seen] : [])], { x: { title: "x" }, y: { title: "y" }, ...frame });
}

/** Whole curves from a model with one input and one output. They show modes and correlations, which a band cannot. */
export function plotSamples(rng: Rng, model: Regressor, context: Observations, options: SamplePlotOptions): Figure {
  const { between, count = 12, points = 48 } = options;
  const x = linspace(between[0], between[1], points);
  return sampleChart({ x, samples: model.predict(context, x).sample(rng, count), context }, options);
}
