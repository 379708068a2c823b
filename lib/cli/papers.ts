import { warn } from "../io/progress";
import { formatDuration } from "../io/text";
import { sum } from "../math/arrays";
import { papers } from "../papers/overview";
import { type RedrawOptions, redraw } from "../papers/redraw";
import { estimateTime, plansOf, reproduce } from "../papers/reproduce";
import { toText } from "../plot/table";
import { claimTable, outcomeOf } from "../runs/claims";
import type { RunOptions } from "../runs/execute";
import { readableTables } from "../runs/report";
import { keepWorkersWarm } from "../runs/workers";

export function list({ json }: { json?: boolean }): void {
  if (json) {
    console.log(JSON.stringify(papers(), null, 2));
    return;
  }
  for (const { slug, title, citation, experiments } of papers()) {
    console.log(`${slug}: ${title} (${citation})`);
    for (const { id, title: about, core, recorded, claims } of experiments) {
      console.log(
        `  ${id.padEnd(14)} ${about} [${core ? "core, " : ""}${recorded ? `recorded at ${recorded}` : "not recorded"}]`,
      );
      for (const claim of claims)
        console.log(`      ${claim.kind === "paper" ? "claim" : "check"} ${outcomeOf(claim)}: ${claim.text}`);
    }
  }
}

async function printEstimate(slug: string, options: RunOptions): Promise<void> {
  const estimates = await estimateTime(slug, options);
  const total = {
    experiment: "all",
    jobs: sum(estimates.map(({ jobs }) => jobs)),
    timed: sum(estimates.map(({ timed }) => timed)),
    seconds: sum(estimates.map(({ seconds }) => seconds)),
  };
  const rows = [...estimates, total].map(({ experiment, jobs, timed, seconds }) => [
    experiment,
    jobs,
    timed,
    timed > 0 || jobs === 0 ? formatDuration(seconds) : "not timed",
  ]);
  console.log(
    toText({
      title: slug,
      header: ["experiment", "jobs", "like a timed one", "time on one core"],
      rows,
      notes: [
        "These assume no early stopping, and leave out jobs that only use another's model. A job that experiments share counts for the first of them.",
        "Jobs unlike any that was timed are taken to cost the average of their kind. To time more of them, name one experiment.",
      ],
    }),
  );
}

async function printRun(slug: string, options: RunOptions): Promise<void> {
  const { folder, results, failures } = await reproduce(slug, options);
  const { experiments = [], profile } = options;
  for (const result of results.experiments) {
    if (result.profile !== profile || (experiments.length > 0 && !experiments.includes(result.id))) continue;
    for (const table of readableTables(result)) console.log(`${toText(table)}\n`);
    for (const claim of result.claims) console.log(`${toText(claimTable(claim))}\n`);
  }
  warn(`The results, tables and figures are in ${folder}.`);
  if (failures.length === 0) return;
  warn(
    `${failures.length} jobs failed, so their experiments are not reported; the same command runs only those again.`,
  );
  process.exitCode = failures.every(({ badInput }) => badInput) ? 2 : 1;
}

export async function run(slug: string, options: RunOptions & { estimate?: boolean }): Promise<void> {
  const plans = await plansOf(slug, options);
  // Starting a worker is much of a smoke run. In a longer one, a new worker sheds the last paper's data.
  const cool = options.profile === "smoke" ? keepWorkersWarm() : undefined;
  try {
    for (const { paper } of plans)
      await (options.estimate ? printEstimate : printRun)(slug === "all" ? paper.slug : slug, options);
  } finally {
    cool?.();
  }
}

export async function draw(options: RedrawOptions): Promise<void> {
  console.log((await redraw(options)).join("\n"));
}
