import { requirePositive } from "../errors";
import { type InfluenceOptions, influenceCurve } from "../events/metrics/influence";
import type { EventModel } from "../events/model";
import { linspace } from "../math/arrays";
import { chart, type Series } from "./charts";
import type { Figure, Frame } from "./figure";

export interface InfluencePlotOptions extends InfluenceOptions, Partial<Frame> {
  /** The longest lag to draw. */
  upTo: number;
  /** The name of the unit of time, such as "hours". */
  unit?: string;
}

/** Each model's intensity after a single event. A faint line of the same colour is its intensity with no event. */
export function plotInfluence(models: Record<string, EventModel>, options: InfluencePlotOptions): Figure {
  const x = linspace(0, requirePositive("upTo", options?.upTo), 301).slice(1);
  const { unit } = options;
  const series = Object.entries(models).flatMap(([name, model], look): Series[] => {
    const { after, without } = influenceCurve(model, x, options);
    return [
      { name, x, y: after, look },
      { x, y: without, look, style: "faint" },
    ];
  });
  return chart(series, {
    x: { title: unit ? `time since the event (${unit})` : "time since the event" },
    y: { title: `intensity (events per ${unit?.replace(/s$/, "") ?? "unit of time"})` },
    ...options,
  });
}
