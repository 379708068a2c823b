import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fitStates, type StateFit } from "stochlab/fit";
import { jumpProcess } from "stochlab/jumps";
import { mean, type Rng, random, range } from "stochlab/math";
import { packagePath } from "../../lib/io/folders";
import { atLeast, atMost, type Figure, SIMULATIONS, type Study } from "./figures";

const TRUTH = jumpProcess({
  rates: [
    [0, 0.15, 0.05],
    [0, 0, 0.4],
    [0, 0, 0],
  ],
  start: [1, 0, 0],
});
const COLUMNS = { time: "time", state: "state", sequence: "id", jobs: 1, progress: false };
const MOVES = "1>2,1>3,2>3";
const HORIZON = 4;

/** 600 patients, seen every 2 until 10, with each death at its own time. States are numbered from 1. */
function cohort(rng: Rng): Record<"id" | "time" | "state", number>[] {
  return range(600).flatMap((id) => {
    const { times, states } = TRUTH.simulate(rng, 10);
    const death = times[states.indexOf(2)] ?? Infinity;
    const seen = [0, 2, 4, 6, 8, 10].filter((time) => time < death).concat(death < Infinity ? [death] : []);
    return seen.map((time) => ({ id, time, state: 1 + states[times.findLastIndex((own) => own <= time)] }));
  });
}

const cellsOf = (moves: string): number[][] =>
  moves.split(",").map((move) => move.split(">").map((end) => Number(end) - 1));

/** The intervals of the true moves' rates, and of the chances that are neither 0 nor 1, each with its true value. */
function intervalsOf(fit: StateFit): Record<"rates" | "chances", number[][]> {
  const history = [1, 2].map((state) => ({ id: state, time: 0, state }));
  const { sequences } = fit.predict({ horizon: HORIZON, history });
  const chances = TRUTH.transitions(HORIZON);
  return {
    rates: cellsOf(MOVES).map(([i, j]) => [...((fit.intervals?.rates[i][j] ?? []) as number[]), TRUTH.rates[i][j]]),
    chances: cellsOf("1>1,1>2,1>3,2>3").map(([i, j]) => [
      sequences[i].lower?.[j] ?? 0,
      sequences[i].upper?.[j] ?? 0,
      chances[i][j],
    ]),
  };
}

const illnessDeath: Study = async () => {
  const runs = [];
  for (const run of range(SIMULATIONS)) {
    const rows = cohort(random(run).split("illness-death"));
    const fit = await fitStates(rows, COLUMNS);
    const told = await fitStates(rows, { ...COLUMNS, allow: MOVES, exact: "3", holdout: 0 });
    runs.push({
      exact: fit.exact?.length === 1,
      fits: fit.check.fits,
      ours: intervalsOf(fit),
      told: intervalsOf(told),
    });
  }
  const figures = [
    atLeast("deaths found to be exact", mean(runs.map(({ exact }) => Number(exact))), 0.9),
    atLeast("the verdict is fits", mean(runs.map(({ fits }) => Number(fits))), 0.9),
  ];
  for (const part of ["rates", "chances"] as const) {
    const ours = runs.flatMap((run) => run.ours[part]);
    const told = runs.flatMap((run) => run.told[part]);
    figures.push(
      atLeast(`${part} held`, mean(ours.map(([lower, upper, truth]) => Number(lower <= truth && truth <= upper))), 0.9),
      atMost(`${part}, width`, mean(ours.map(([lower, upper], k) => (upper - lower) / (told[k][1] - told[k][0]))), 1.5),
    );
  }
  return figures;
};

/** The estimate and the two ends, for each move. A file that does not exist is written with msm's heart transplants. */
function byMsm(path: string, moves: string): number[][] {
  const { status, stdout } = spawnSync("Rscript", [packagePath("bench", "peers", "msm.R"), path, moves], {
    encoding: "utf8",
    stdio: ["ignore", "pipe", "inherit"],
  });
  if (status !== 0) throw new Error("This case needs R with msm, such as Debian's r-cran-msm.");
  return stdout
    .trim()
    .split("\n")
    .map((line) => line.trim().split(/\s+/).map(Number));
}

/** msm is told the moves and the exact state. We are told nothing, and then the moves. */
const againstMsm: Study = async () => {
  const folder = mkdtempSync(join(tmpdir(), "stochlab-bench-"));
  const rows = cohort(random(0)).map(({ id, time, state }) => `${id},${time},${state}\n`);
  writeFileSync(join(folder, "illness-death.csv"), `id,time,state\n${rows.join("")}`);
  const figures: Figure[] = [];
  try {
    for (const [name, moves] of Object.entries({
      "illness-death": MOVES,
      transplants: "1>2,1>4,2>1,2>3,2>4,3>2,3>4",
    })) {
      const path = join(folder, `${name}.csv`);
      const theirs = byMsm(path, moves);
      for (const allow of [undefined, moves]) {
        const { parameters, intervals } = await fitStates(path, { ...COLUMNS, allow });
        const gaps = cellsOf(moves).map(([i, j], k) =>
          [parameters.rates[i][j], ...((intervals?.rates[i][j] ?? []) as number[])].map((ours, end) =>
            Math.abs(ours / theirs[k][end] - 1),
          ),
        );
        const setting = `${name}${allow ? " with --allow" : ""}`;
        figures.push(
          atMost(`${setting}: largest gap in a rate`, Math.max(...gaps.map(([gap]) => gap)), 0.05),
          atMost(`${setting}: largest gap in an interval's end`, Math.max(...gaps.flatMap((own) => own.slice(1))), 0.1),
        );
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return figures;
};

export const STATE_CASES: Record<string, Study> = {
  "calibration/states/illness-death": illnessDeath,
  "calibration/states/msm": againstMsm,
};
