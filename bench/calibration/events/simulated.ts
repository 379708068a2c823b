import { fitEvents } from "stochlab";
import { mean, random, range, sum } from "stochlab/math";
import { toldWidths } from "./told";
import { futureOf, TRUTHS } from "./truths";

export interface Calibration {
  /** How often each model won. */
  winners: Record<string, number>;
  /** The share of the runs with a branching under 0.15, and of the checked runs with the verdict "fits". */
  calm: number;
  passed: number;
  countCoverage: number;
  parameterCoverage: number;
  /** Over those of the fit that is told the family. */
  countWidth: number;
  parameterWidth: number;
}

/** How many true futures each forecast is held against. */
const FUTURES = 40;
/** Folds serve only the check, so the runs after these skip them. The winner, intervals and forecasts are the same. */
const CHECKED = 10;

function valueAt(tree: unknown, path: string): unknown {
  const found = path.split(".").reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], tree);
  return found ?? (path === "rate" ? valueAt(tree, "baseline") : undefined);
}

/** Fits simulations of a truth with the defaults. A true parameter that the winner lacks counts as missed. */
export async function calibrate(name: string, simulations: number): Promise<Calibration> {
  const truth = TRUTHS[name];
  const { end, horizon, timeUnit } = truth;
  const process = truth.family(truth.x);
  const runs = [];
  for (const run of range(simulations)) {
    const rng = random(run).split(name);
    const times = futureOf(rng, process, [], 0, end).sort((a, b) => a - b);
    const rows = times.map((t) => ({ t }));
    const holdout = run < CHECKED ? undefined : 0;
    const fit = await fitEvents(rows, { time: "t", start: 0, end, timeUnit, holdout, jobs: 1, progress: false });
    const { lower, upper } = fit.predict({ horizon, paths: 1000 }).count;
    const counts = range(FUTURES).map(() => futureOf(rng, process, times, end, end + horizon).length);
    const told = toldWidths(rng, truth, times);
    const parameters = Object.entries(truth.reported(process)).map(([path, value]) => {
      const [low, high] = (valueAt(fit.intervals, path) ?? []) as number[];
      return { held: low <= value && value <= high, ratio: (high - low) / told.parameters[path] };
    });
    const held = mean(counts.map((count) => Number(lower <= count && count <= upper)));
    const calm = ((fit.parameters.branching as number) ?? 0) < 0.15;
    runs.push({
      best: fit.best,
      calm,
      passed: fit.check.fits,
      held,
      width: upper - lower,
      told: told.count,
      parameters,
    });
  }
  const winners: Record<string, number> = {};
  for (const { best } of runs) winners[best] = (winners[best] ?? 0) + 1;
  const parameters = runs.flatMap((run) => run.parameters);
  return {
    winners,
    calm: mean(runs.map(({ calm }) => Number(calm))),
    passed: mean(runs.slice(0, CHECKED).map(({ passed }) => Number(passed))),
    countCoverage: mean(runs.map(({ held }) => held)),
    parameterCoverage: mean(parameters.map(({ held }) => Number(held))),
    countWidth: sum(runs.map(({ width }) => width)) / sum(runs.map(({ told }) => told)),
    parameterWidth: Math.exp(mean(parameters.map(({ ratio }) => Math.log(ratio)).filter(Number.isFinite))),
  };
}
