import type { Axis } from "../../../plot/figure";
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
