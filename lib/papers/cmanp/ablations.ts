import { testTasks } from "../../benchmarks/regression/test-sets";
import { PER_TARGET, withoutXla } from "../../benchmarks/scoring";
import { normalLogDensity } from "../../math/special";
import type { Estimate } from "../../math/statistics";
import { mean } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { loadRegressor } from "../../regression/load";
import type { BlockwiseProcess } from "../../regression/models/attention/cmanp-and";
import type { GaussianProcessTask } from "../../regression/simulators/gp-benchmark";
import { beats, beatsTrivial, type Condition, claim } from "../../runs/claims";
import { repeated } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { curves, type Entry, entries, pivot, swept } from "../../runs/views";
import { KERNELS, testSet } from "./data";
import { fitOf, scoreOf, trainAndScore, withLatents } from "./fits";
import { PRIOR_SCORE } from "./references";
import type { Settings } from "./settings";

/** A block of this size holds all of any task's targets. */
const ALL = 48;
const SCORE_AXIS = { title: "log-likelihood (nats per target)" };
const NO_NUMBERS = "The paper draws this without printing numbers or naming its data; we use the RBF benchmark.";

const beatsPrior = (label: string, scores: Measurements): Condition =>
  beatsTrivial(
    label,
    scores.map((score) => score - PRIOR_SCORE),
  );

export const scoreBlocks: Jobs<{ blockSize: number; testBatches: number; fewTargets?: boolean }, Estimate> = defineJobs(
  {
    name: "blocks",
    run({ blockSize, testBatches }, { needs }) {
      const model = loadRegressor(needs[0].modelPath) as BlockwiseProcess;
      return scoreOf(model.inBlocksOf(blockSize), testSet(KERNELS.rbf, testBatches));
    },
  },
);

export const planBlocks = ({ blockSizes }: Settings, fit: Job, testBatches: number, variant: object = {}): Job[] =>
  [...blockSizes, ALL].map((size) => scoreBlocks.plan({ blockSize: size, testBatches, ...variant }, fit.seed, [fit]));

export function blocksTable(all: Measurements, id: string, title: string): ResultTable {
  const scores = all.where({ job: scoreBlocks.name });
  return pivot(scores, {
    id,
    title,
    rowName: "block size",
    rows: swept(scores, "blockSize", (size) => (size === ALL ? "one block" : String(size))),
    columns: { RBF: { fewTargets: undefined }, "RBF, one seed trained on 1 or 2 targets too": { fewTargets: true } },
    unit: PER_TARGET,
    notes: [`${NO_NUMBERS} Each size is scored on the same ${scores.levels("testBatches")} batches.`],
  });
}

/** Jobs store their results under these labels, so they cannot change. */
const ASKED = { alone: "alone", together: "first of all the targets" };
const MEASURES = { firstScore: "log-likelihood", firstError: "squared standardised error" };

/** A first target is conditioned on no other, so a consistent model gives it one distribution, alone or in company. */
export const scoreFirstTarget: Jobs<{ tasks: number }, Record<string, Record<string, number>>> = defineJobs({
  name: "first-target",
  async run({ tasks }, { needs }) {
    const test = (await testTasks("gp-rbf", tasks)) as GaussianProcessTask[];
    const most = Math.max(...test.map(({ target }) => target.x.length));
    const model = (loadRegressor(needs[0].modelPath) as BlockwiseProcess).inBlocksOf(2 * most);
    const measure = (count?: number): Record<string, number> => {
      const each = test.map(({ context, target }) => {
        const found = model.predict(context, target.x.slice(0, count));
        return { y: target.y[0], centre: found.mean[0], sd: found.sd[0] };
      });
      return {
        [MEASURES.firstScore]: mean(each.map(({ y, centre, sd }) => normalLogDensity(y, centre, sd))),
        [MEASURES.firstError]: mean(each.map(({ y, centre, sd }) => ((y - centre) / sd) ** 2)),
      };
    };
    return withoutXla(() => ({ [ASKED.alone]: measure(1), [ASKED.together]: measure() }));
  },
  rows: (result) =>
    Object.entries(ASKED).flatMap(([asked, row]) =>
      Object.entries(MEASURES).map(([metric, column]) => ({ keys: { asked }, metric, values: result[row][column] })),
    ),
});

export const blockSizes: Experiment<Settings> = {
  id: "figure-4-left",
  title: "Figure 4 (left): the size of CMANP-AND's blocks",
  core: true,
  jobs(settings, seed) {
    const usual = fitOf(settings, "gp", "cmanp-and");
    const repeats = repeated(trainAndScore, usual, { seed, seeds: settings.seeds }).flatMap((fit) => [
      fit,
      ...planBlocks(settings, fit, settings.testBatches),
      scoreFirstTarget.plan({ tasks: settings.frozenTasks }, fit.seed, [fit]),
    ]);
    if (!settings.fewTargetFit) return repeats;
    const variant = { fewTargets: true };
    const fit = trainAndScore.plan({ ...usual, ...variant }, seed);
    return [...repeats, ...planBlocks(settings, fit, settings.testBatches, variant)];
  },
  report(all) {
    const scores = all.where({ job: scoreBlocks.name, fewTargets: undefined });
    const title = "Figure 4 (left): the same CMANP-AND with blocks of each size";
    const x = {
      title: `targets in a block (${ALL} holds them all)`,
      log: true,
      ticks: scores.levels<number>("blockSize"),
    };
    const firstTarget = pivot(all, {
      id: "first-target",
      title: "CMANP-AND's prediction of each task's first target",
      rowName: "asked for",
      rows: entries("asked", ASKED),
      columns: entries("metric", MEASURES),
      unit: ({ metric }) => (metric === "firstScore" ? PER_TARGET : "mean per target, 1 if calibrated"),
      notes: [
        "The mean is the same in both rows, so any gap is in the sd. Training never shows the joint head fewer than 3 targets, and a block of 1 shows it one.",
      ],
    });
    const smaller = claim(
      "small-blocks",
      withLatents(all, "With the same weights, CMANP-AND scores higher in smaller blocks."),
      [
        beats(scores, { blockSize: 1 }, { blockSize: ALL }, { label: "blocks of 1 − one block" }),
        beatsPrior("CMANP-AND in one block", scores.where({ blockSize: ALL })),
      ],
    );
    const line = curves(scores, { x: "blockSize", lines: { "CMANP-AND": {} } });
    return {
      tables: [blocksTable(all, "figure-4-left", title), firstTarget].filter(({ cells }) => cells.length > 0),
      figures: { "figure-4-left": chart(line, { title, x, y: SCORE_AXIS }) },
      claims: [smaller],
    };
  },
};

const SWEEPS = [
  { label: "input latents", varied: "latents", held: "blockLatents" },
  { label: "block latents", varied: "blockLatents", held: "latents" },
];

export const latentCounts: Experiment<Settings> = {
  id: "figure-4-right",
  title: "Figure 4 (middle and right): the numbers of latents",
  jobs(settings, seed) {
    const most = Math.max(...settings.latentCounts);
    return SWEEPS.flatMap(({ varied, held }) =>
      settings.latentCounts.map((count) =>
        trainAndScore.plan(fitOf(settings, "gp", "cmanp", { [varied]: count, [held]: most }), seed),
      ),
    );
  },
  report(all) {
    const scores = all.where({ metric: "score", test: "rbf" });
    const counts = scores.levels<number>("latents");
    const fewest = Math.min(...counts);
    const most = Math.max(...counts);
    const title = `Figure 4 (middle and right): CMANP, with the other number of latents at ${most}`;
    const table = pivot(scores, {
      id: "figure-4-right",
      title,
      rowName: "number",
      rows: entries("count", String, counts),
      columns: SWEEPS.map(({ label }, sweep): Entry => [label, { sweep }]),
      show(_, { count, sweep }) {
        const { varied, held } = SWEEPS[Number(sweep)];
        return scores.where({ [varied]: count, [held]: most });
      },
      unit: PER_TARGET,
      notes: [NO_NUMBERS],
    });
    const each = SWEEPS.map(({ label, varied, held }) =>
      chart(curves(scores, { x: varied, lines: { CMANP: { [held]: most } } }), {
        x: { title: `number of ${label}`, log: true, ticks: counts },
        y: SCORE_AXIS,
      }),
    );
    const gains = SWEEPS.flatMap(({ label, varied, held }) => [
      beats(
        scores,
        { [varied]: most },
        { [varied]: fewest },
        { label: `${most} ${label} − ${fewest}`, on: { [held]: most } },
      ),
      beatsPrior(`${fewest} ${label}`, scores.where({ [varied]: fewest, [held]: most })),
    ]);
    const premise = beatsPrior(`${most} of each`, scores.where({ latents: most, blockLatents: most }));
    const text = withLatents(all, "CMANP scores higher with more latents of either kind (one seed).");
    return {
      tables: [table],
      figures: { "figure-4-right": panels(each, { title, height: 340 }) },
      claims: [claim("more-latents", text, [...gains, premise])],
    };
  },
};
