import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { hawkes, simulate } from "stochlab/events";
import { random, range } from "stochlab/math";
import { packagePath } from "../lib/io/folders";
import { type Case, overTurns } from "./case";

const TURNS = 3;
const REPORT_PEAK =
  'data:text/javascript,process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS, "busy", process.cpuUsage().user + process.cpuUsage().system))';

/** Times the whole command, from starting Node to the saved report, on a file of these lines. */
function timeFit(
  lines: string[],
  [kind, ...flags]: string[],
  turns = TURNS,
): { seconds: number; busy: number; megabytes: number }[] {
  const folder = mkdtempSync(join(tmpdir(), "stochlab-bench-"));
  try {
    writeFileSync(join(folder, "table.csv"), `${lines.join("\n")}\n`);
    return range(turns).map((turn) => {
      const started = performance.now();
      const command = [
        "--import",
        REPORT_PEAK,
        packagePath("environment", "stochlab.cjs"),
        "fit",
        kind,
        "table.csv",
        ...flags,
        "--out",
        `fit-${turn}`,
      ];
      const { status, stderr } = spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8" });
      if (status !== 0) throw new Error(stderr);
      return {
        seconds: (performance.now() - started) / 1000,
        // Processor time, without any workers'.
        busy: Number(stderr.match(/busy (\d+)/)?.[1]) / 1e6,
        megabytes: Number(stderr.match(/peak (\d+)/)?.[1]) / 1000,
      };
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** A Hawkes process with three marks, its times written as ISO dates. */
function eventLines(events: number): string[] {
  const process = hawkes({ baseline: [0.02, 0.01, 0.01], branching: range(3).map(() => [0.3, 0.2, 0.1]), decay: 0.2 });
  const [{ times, marks = [] }] = simulate(random(0), process, { events });
  return [
    "time,kind",
    ...Array.from(
      times,
      (time, i) => `${new Date(1.7e12 + 1000 * time).toISOString()},${["view", "buy", "return"][marks[i]]}`,
    ),
  ];
}

const EVENTS = ["events", "--time", "time", "--mark", "kind"];
const hawkesFit = (events: number, turns?: number): ReturnType<typeof timeFit> =>
  timeFit(eventLines(events), [...EVENTS, "--model", "hawkes"], turns);

function within(limit: number, unit: string, measure: () => number[]): Case {
  return async () => ({
    ...overTurns(measure().map((ours) => ({ ours, peer: limit }))),
    unit,
    against: "the limit",
    limit: 1,
  });
}

const seconds = (runs: ReturnType<typeof timeFit>): number[] => runs.map((run) => run.seconds);

export const millionRows: Case = within(15, "s", () => seconds(hawkesFit(1e6)));
export const millionRowsMemory: Case = within(1000, "MB at the peak", () =>
  hawkesFit(1e6, 1).map(({ megabytes }) => megabytes),
);

export const tenTimesRows: Case = async () => {
  const [[peer], [ours]] = [seconds(hawkesFit(1e6, 1)), seconds(hawkesFit(1e7, 1))];
  return { ...overTurns([{ ours, peer }]), unit: "s for ten million rows", against: "one million", limit: 12 };
};

function curveLines(tasks: number): string[] {
  const rng = random(0);
  const rows = range(tasks).flatMap((task) => {
    const phase = rng.uniform(0, 6);
    return range(1000 / tasks)
      .map(() => rng.uniform(0, 10))
      .map((x) => `${task},${x},${rng.normal(Math.sin(x + phase), 0.2)}`);
  });
  return ["task,x,y", ...rows];
}

const CURVE = ["curve", "--x", "x", "--y", "y"];

// One turn each, because a second would find its programs already compiled.
export const compareEvents: Case = within(60, "s", () => seconds(timeFit(eventLines(5000), EVENTS, 1)));
export const compareCurve: Case = within(60, "s", () => seconds(timeFit(curveLines(1), CURVE, 1)));
export const compareTasks: Case = within(60, "s", () =>
  seconds(timeFit(curveLines(50), [...CURVE, "--task", "task"], 1)),
);

/** Hourly values with a daily and a yearly season, and swings that fade. */
function hourlyLines(rows: number): string[] {
  const rng = random(0);
  let swing = 0;
  const lines = range(rows).map((hour) => {
    swing = 0.95 * swing + rng.normal(0, 0.5);
    const value = swing + 4 * Math.sin((2 * Math.PI * hour) / 24) + 10 * Math.sin((2 * Math.PI * hour) / 8766);
    return `${new Date(1.4e12 + 3.6e6 * hour).toISOString()},${rng.normal(value, 0.3).toFixed(2)}`;
  });
  return ["x,y", ...lines];
}

/** The default comparison of so many hours, on one core. */
export function hourlyFit(rows: number): { busy: number; megabytes: number } {
  return timeFit(hourlyLines(rows), [...CURVE, "--jobs", "1"], 1)[0];
}
