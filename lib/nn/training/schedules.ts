import { requireCount, requirePositive } from "../../errors";

/** The learning rate at `step`, counted from 0, in a run of `steps`. */
export type Schedule = (step: number, steps: number) => number;

/** Rises linearly to `peak` over `warmup` steps, then falls to `floor` along half a cosine. */
export function cosineSchedule(
  peak: number,
  { warmup = 0, floor = 0 }: { warmup?: number; floor?: number } = {},
): Schedule {
  requirePositive("The peak learning rate", peak);
  requireCount("warmup", warmup, 0);
  return (step, steps) =>
    step < warmup
      ? (peak * (step + 1)) / warmup
      : floor + ((peak - floor) * (1 + Math.cos((Math.PI * (step - warmup)) / (steps - warmup)))) / 2;
}
