import type { Axis, Figure } from "../../../plot/figure";
import { type Clock, lengthOf } from "../../clock";

export function timeAxis({ origin, unit }: Clock): Axis {
  return origin === undefined ? { title: unit ? `time (${unit})` : "time" } : { title: "date (UTC)", dates: true };
}

/** Rates of dated events are shown in whichever unit keeps them near 1. `factor` converts to it. */
export function rateUnit(clock: Clock, rate: number): { title: string; factor: number } {
  const suits = (unit: string): boolean => rate * (lengthOf(unit, clock) as number) >= (unit === "days" ? 0.05 : 0.5);
  const name =
    clock.origin === undefined ? clock.unit : (["seconds", "minutes", "hours", "days"].find(suits) ?? "years");
  return {
    title: `events per ${name?.slice(0, -1) ?? "unit of time"}`,
    factor: name ? (lengthOf(name, clock) as number) : 1,
  };
}

/** With its legend above the plot, which would otherwise lose half of a phone's width to it. */
export function narrow({ data, layout }: Figure): Figure {
  if (!layout.showlegend) return { data, layout };
  const legend = { orientation: "h", x: 0, y: 1, yanchor: "bottom" };
  const title = layout.title && { ...layout.title, y: 0.97, yanchor: "top" };
  return { data, layout: { ...layout, title, legend, margin: { ...(layout.margin as object), t: 84 } } };
}
