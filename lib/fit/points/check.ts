import { InputError } from "../../errors";
import { formatCount } from "../../io/text";
import { countUpTo, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { logUpperGamma, normalCdf } from "../../math/special";
import { mean, standardDeviation } from "../../math/statistics";
import { chart, labelled } from "../../plot/charts";
import { dueFrom, landing } from "../../spatial/contagion/futures";
import { triggeringOf } from "../../spatial/contagion/kernels";
import type { Contagion } from "../../spatial/contagion/process";
import type { SpaceTimeSequence } from "../../spatial/excitation/process";
import { type LearntMap, learntMap } from "../../spatial/intensity/kernel-map";
import type { IntensityModel } from "../../spatial/intensity/model";
import { crossed, nearestTurn, type Region, type Sides } from "../../spatial/window";
import type { Clock } from "../clock";
import type { Exhibit } from "../report";
import { type Finding, type FitVerdict, levelOf, verdictOf } from "../verdict";
import { forecast, summarised } from "./counts";
import { type HeldOutPoints, type PointModel, stretchesOf } from "./family";
import { recordUpTo } from "./holdout";

type Tally = { seen: number; expected: number };

const FEWEST = 30;
/** The error in a count that matters. */
const MATTERS = 0.25;

interface Grid {
  cells: Sides[];
  /** How many of the places lie in each cell. */
  tally(places: readonly number[][]): number[];
}

/** With about eight points in a cell. */
function gridFor(region: Region, count: number): Grid {
  const side = Math.max(2, Math.min(6, Math.floor(Math.sqrt(count / 8))));
  const cells = crossed([range(side), range(side)]).map((cell) =>
    region.sides.map(([low, high], k) => [0, 1].map((end) => low + ((cell[k] + end) * (high - low)) / side)),
  );
  return {
    cells,
    tally(places) {
      const counts = cells.map(() => 0);
      for (const [x, y] of places) {
        const place = [region.sphere ? nearestTurn(region, x) : x, y];
        const [i, j] = region.sides.map(([low, high], k) =>
          Math.max(0, Math.min(side - 1, Math.floor((side * (place[k] - low)) / (high - low)))),
        );
        counts[i * side + j]++;
      }
      return counts;
    },
  };
}

/** The expected counts, scaled to add up to those seen. Totals have a test of their own. */
function matched(seen: number[], expected: number[]): Tally[] {
  const scale = sum(seen) / sum(expected);
  return seen.map((count, k) => ({ seen: count, expected: scale * expected[k] }));
}

/** Where the process put its intensity over the held-out time, from draws of the map and of each point's offspring. */
function intensityInCells(rng: Rng, model: Contagion, map: LearntMap, heldOut: HeldOutPoints, grid: Grid): number[] {
  const { region, kernel } = model.settings;
  const record = heldOut.data as SpaceTimeSequence;
  const [{ seen, expected }] = stretchesOf(model, heldOut, 1);
  const draws = Math.min(100_000, 1000 + 20 * seen);
  const from = heldOut.from ?? 0;
  let nearby = grid.cells.map(() => 0);
  if (kernel) {
    const triggering = triggeringOf(region, kernel);
    const due = dueFrom(triggering, { ...record, end: from }, record.end - from);
    const total = due[due.length - 1];
    const landed = range(total > 0 ? draws : 0).map((k) => {
      const j = countUpTo(due, ((k + 0.5) * total) / draws);
      return landing(rng, region, triggering, heldOut.data.places[j], record.magnitudes?.[j] ?? 0);
    });
    nearby = grid.tally(landed.filter((place) => place !== undefined)).map((count) => (count * total) / draws);
  }
  const rest = Math.max(0, expected - sum(nearby));
  return grid.tally(map.sample(rng, draws)).map((count, k) => nearby[k] + (rest * count) / draws);
}

/** Pearson's test. `fixed` is how many totals were matched. */
function pearson(
  all: Tally[],
  fixed: number,
  what: string,
  tests: number,
): Finding & { dispersion: number; pValue: number } {
  const tallies = all.filter(({ seen, expected }) => seen + expected > 0);
  // Cells that expect almost nothing would rule the sum.
  const statistic = sum(tallies.map(({ seen, expected }) => (seen - expected) ** 2 / Math.max(1, expected)));
  const freedom = Math.max(1, tallies.length - fixed);
  const pValue = Math.min(1, tests * Math.exp(logUpperGamma(freedom / 2, statistic / 2)));
  const error = Math.sqrt(Math.max(0, statistic - freedom) / Math.max(1, sum(tallies.map(({ seen }) => seen))));
  const level = levelOf(pValue, error / MATTERS);
  const found = pValue < 0.02 ? `are about ${Math.round(100 * error)}% off` : "are within chance of the model's";
  return { level, text: `the counts in ${tallies.length} ${what} ${found}`, dispersion: statistic / freedom, pValue };
}

function countChart(tallies: Tally[], name: string, where: string): Exhibit {
  const top = Math.max(...tallies.flatMap(({ seen, expected }) => [seen, expected]));
  const levels = range(31).map((i) => (top * i * i) / 900);
  const [lower, upper] = [-2, 2].map((z) => levels.map((level) => Math.max(0, level + z * Math.sqrt(level))));
  const figure = chart(
    [
      { name, x: tallies.map(({ expected }) => expected), y: tallies.map(({ seen }) => seen), style: "points" },
      { name: "chance", x: levels, y: levels, lower, upper, look: "ink" },
    ],
    { title: `Counts by ${name}`, x: { title: "expected points" }, y: { title: "points seen" } },
  );
  return { figure, caption: `The ${where}. A good fit keeps 95% of the marks in the band, or misses it by little.` };
}

interface Backtest {
  seen: number;
  futures: number[];
}

/** Forecasts the held-out count from the fold's origin. One too explosive to draw has no futures. */
function backtest(
  rng: Rng,
  model: Contagion,
  { data, from = 0 }: HeldOutPoints,
  weights: number[],
  clock: Clock,
): Backtest {
  const past = recordUpTo(data as SpaceTimeSequence, from);
  const map = learntMap(model.region, model.background, model.settings.mixing);
  for (const [i, place] of past.places.entries()) map.add(place, weights[i]);
  const seen = data.places.length - past.places.length;
  try {
    const { counts } = forecast(rng, model, past, clock, { horizon: (data.end as number) - from, map, mostPaths: 200 });
    return { seen, futures: counts.flat() };
  } catch (error) {
    if (error instanceof InputError) return { seen, futures: [] };
    throw error;
  }
}

function judge(backtests: Backtest[], tests: number): Finding & { pValue: number } {
  const each = backtests.map(({ seen, futures }) => {
    if (futures.length === 0)
      return {
        pValue: 0,
        miss: Infinity,
        inside: false,
        text: `a forecast ran away, and ${formatCount(seen)} points came`,
      };
    const logs = futures.map(Math.log1p);
    const miss = Math.abs(Math.log1p(seen) - mean(logs));
    // The futures have the true tails, but are too few to show a small chance.
    const beyond = Math.min(...[1, -1].map((side) => futures.filter((count) => side * count >= side * seen).length));
    const tail = Math.max(beyond / futures.length, normalCdf(-miss / (standardDeviation(logs) + 1e-9)));
    const { lower, upper } = summarised(futures);
    const inside = lower <= seen && seen <= upper;
    const text = `a forecast of ${formatCount(lower)} to ${formatCount(upper)} points met ${formatCount(seen)}`;
    return { pValue: Math.min(1, 2 * tail * tests * backtests.length), miss, inside, text };
  });
  const { pValue, miss, text } = each.reduce((a, b) => (b.pValue < a.pValue ? b : a));
  const level = levelOf(pValue, miss / MATTERS);
  if (pValue < 0.02) return { level, pValue, text };
  const held = each.filter(({ inside }) => inside).length;
  const allowed = held < each.length ? ", which chance allows" : "";
  return { level, pValue, text: `${held} of ${each.length} totals lie in their forecasts' 95% intervals${allowed}` };
}

function backtestChart(backtests: Backtest[]): Exhibit {
  const x = range(backtests.length).filter((k) => backtests[k].futures.length > 0);
  const ends = x.map((k) => summarised(backtests[k].futures));
  const { data, layout } = chart(
    [
      {
        name: "forecast",
        x,
        y: ends.map(({ lower, upper }) => (lower + upper) / 2),
        error: ends.map(({ lower, upper }) => (upper - lower) / 2),
        style: "rug",
      },
      { name: "seen", x: range(backtests.length), y: backtests.map(({ seen }) => seen), style: "points", look: "ink" },
    ],
    {
      title: "Forecasts against what came",
      x: { title: "origin", range: [-0.5, backtests.length - 0.5] },
      y: { title: "points" },
    },
  );
  return {
    figure: {
      data,
      layout: {
        ...layout,
        xaxis: labelled(
          layout.xaxis,
          backtests.map((_, k) => String(k + 1)),
        ),
      },
    },
    caption: "Each bar is the 95% interval of a held-out stretch's total, forecast from its start.",
  };
}

export interface PointCheck {
  name: string;
  region: Region;
  clock?: Clock;
  tested: { model: PointModel; heldOut: HeldOutPoints }[];
  unseen: boolean;
  explosion?: string;
  more: string[];
}

/** Counts in cells of the map. With times, also counts in stretches of time, and forecasts of the totals. */
export function checkPoints(
  rng: Rng,
  { name, region, clock, tested, unseen, explosion, more }: PointCheck,
): { check: FitVerdict; exhibits: Exhibit[] } {
  const scored = tested.map(({ heldOut: { data, from } }) =>
    data.places.slice(from === undefined ? 0 : countUpTo(data.times ?? [], from)),
  );
  const total = sum(scored.map(({ length }) => length));
  const grid = gridFor(region, total);
  const stretches: Tally[] = [];
  const backtests: Backtest[] = [];
  const byFold = tested.map(({ model, heldOut }, k) => {
    const seen = grid.tally(scored[k]);
    if (!clock)
      return matched(
        seen,
        grid.cells.map((cell) => (model as IntensityModel).expectedCount(cell)),
      );
    const process = model as Contagion;
    const { map, weights } = process.replay(heldOut.data as SpaceTimeSequence);
    const own = stretchesOf(
      process,
      heldOut,
      Math.max(2, Math.min(Math.round(18 / tested.length), Math.floor(scored[k].length / 5))),
    );
    stretches.push(
      ...matched(
        own.map((each) => each.seen),
        own.map(({ expected }) => expected),
      ),
    );
    if (unseen) backtests.push(backtest(rng, process, heldOut, weights, clock));
    return matched(seen, intensityInCells(rng, process, map, heldOut, grid));
  });
  const cells = grid.cells.map((_, at) => ({
    seen: sum(byFold.map((own) => own[at].seen)),
    expected: sum(byFold.map((own) => own[at].expected)),
  }));
  const tests = clock ? 2 + Number(unseen) : 1;
  const counts = [
    pearson(cells, 1, "cells", tests),
    ...(clock ? [pearson(stretches, tested.length, "stretches of time", tests)] : []),
  ];
  const results = [...counts, ...(backtests.length > 0 ? [judge(backtests, tests)] : [])];
  const on = `${formatCount(total)} ${unseen ? "held-out points" : "points that it was fitted to"}`;
  const check = verdictOf({
    name,
    on,
    findings: [...results, ...(explosion ? [{ level: "doubtful" as const, text: "it reaches no steady rate" }] : [])],
    measures: {
      points: total,
      dispersion: Math.max(...counts.map(({ dispersion }) => dispersion)),
      pValue: Math.min(...results.map(({ pValue }) => pValue)),
    },
    tooFew: total < FEWEST,
    more: [...(explosion ? [explosion] : []), ...more],
  });
  return {
    check,
    exhibits: [
      countChart(cells, "cell", on),
      ...(clock ? [countChart(stretches, "stretch", on)] : []),
      ...(backtests.length > 0 ? [backtestChart(backtests)] : []),
    ],
  };
}
