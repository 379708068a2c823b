import { distinct, range } from "../../math/arrays";
import { type Estimate, estimate } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { loadRegressor } from "../../regression/load";
import type { BlockwiseProcess } from "../../regression/models/attention/cmanp-and";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { KERNELS, testSet } from "./data";
import { firstTargets, firstTargetTables } from "./first-target";
import { fitOf, fits, PER_TARGET, scoreOf, seedsIn, withLatents } from "./fits";
import type { Settings } from "./settings";

/** A block of this size holds all of any task's targets. */
const ALL = 48;
const FEW_TARGETS = "RBF, one seed trained on 1 or 2 targets too";
const SCORE_AXIS = { title: "log-likelihood (nats per target)" };
const NO_NUMBERS = "The paper draws this without printing numbers or naming its data; we use the RBF benchmark.";

export const blockScores: Jobs<{ blockSize: number; testBatches: number; fewTargets?: boolean }, number> = defineJobs({
  name: "blocks",
  run({ blockSize, testBatches }, { needs }) {
    const model = loadRegressor(needs[0].modelPath) as BlockwiseProcess;
    return scoreOf(model.inBlocksOf(blockSize), testSet(KERNELS.RBF, testBatches)).value;
  },
});

export const planBlocks = ({ blockSizes }: Settings, fit: Job, testBatches: number, variant = {}): Job[] =>
  [...blockSizes, ALL].map((size) => blockScores.plan({ blockSize: size, testBatches, ...variant }, fit.seed, [fit]));

const sizesIn = (records: readonly JobRecord[]): number[] =>
  blockScores.valuesOf(records, "blockSize").sort((a, b) => a - b);
const scoresAt = (records: readonly JobRecord[], size: number, fewTargets?: boolean): number[] =>
  blockScores.among(records, { blockSize: size, fewTargets }).map(({ result }) => result);

export function blocksTable(records: readonly JobRecord[], id: string, title: string): ResultTable {
  const sizes = sizesIn(records);
  const rows = sizes.map((size) => (size === ALL ? "one block" : String(size)));
  const cells = cellsOf({
    rows,
    columns: ["RBF", FEW_TARGETS],
    unit: PER_TARGET,
    measured: (row, column) => scoresAt(records, sizes[rows.indexOf(row)], column === FEW_TARGETS || undefined),
  });
  const tested = `Each size is scored on the same ${blockScores.valuesOf(records, "testBatches")} batches.`;
  return { id, title, rowName: "block size", errorOver: seedsIn(records), notes: [`${NO_NUMBERS} ${tested}`], cells };
}

export const blockSize: Experiment<Settings> = {
  id: "figure-4-left",
  title: "Figure 4 (left): the size of CMANP-AND's blocks",
  core: true,
  jobs(settings, seed) {
    const usual = fitOf(settings, "gp", "cmanp-and");
    const repeats = range(settings.seeds).flatMap((i) => {
      const fit = fits.plan(usual, seed + i);
      return [
        fit,
        ...planBlocks(settings, fit, settings.testBatches),
        firstTargets.plan({ tasks: settings.frozenTasks }, fit.seed, [fit]),
      ];
    });
    if (!settings.fewTargetFit) return repeats;
    const variant = { fewTargets: true };
    return [
      ...repeats,
      ...planBlocks(settings, fits.plan({ ...usual, ...variant }, seed), settings.testBatches, variant),
    ];
  },
  report({ records }) {
    const sizes = sizesIn(records);
    const scores = (size: number): number[] => scoresAt(records, size);
    const found = sizes.map((size) => estimate(scores(size)));
    const series = {
      x: sizes,
      ...withErrors(found),
    };
    const title = "Figure 4 (left): the same CMANP-AND with blocks of each size";
    const x = { title: `targets in a block (${ALL} holds them all)`, log: true, ticks: sizes };
    return {
      tables: [blocksTable(records, "figure-4-left", title), ...firstTargetTables(records)],
      figures: { "figure-4-left": chart([{ ...series, style: "both" }], { title, x, y: SCORE_AXIS }) },
      claims: [
        check(
          "small-blocks-score-higher",
          withLatents(
            records,
            "With the same weights, smaller blocks score no worse (within 0.02), and blocks of 1 beat one block by 0.05.",
          ),
          [
            { label: "1 − 5", measured: differences(scores(1), scores(5)), atLeast: -0.02 },
            { label: "5 − one block", measured: differences(scores(5), scores(ALL)), atLeast: -0.02 },
            { label: "1 − one block", measured: differences(scores(1), scores(ALL)), atLeast: 0.05 },
          ],
        ),
      ],
    };
  },
};

const SWEEPS: Record<string, [string, string]> = {
  "input latents": ["latents", "blockLatents"],
  "block latents": ["blockLatents", "latents"],
};

export const latentCount: Experiment<Settings> = {
  id: "figure-4-right",
  title: "Figure 4 (middle and right): the numbers of latents",
  jobs(settings, seed) {
    const most = Math.max(...settings.latentCounts);
    return Object.values(SWEEPS).flatMap(([varied, held]) =>
      settings.latentCounts.map((count) =>
        fits.plan(fitOf(settings, "gp", "cmanp", { [varied]: count, [held]: most }), seed),
      ),
    );
  },
  report({ records }) {
    const all = fits.among(records);
    const counts = distinct(all.map(({ settings }) => settings.options.latents)).sort((a, b) => a - b);
    const score = (count: number, sweep: string): Estimate | undefined => {
      const [varied, held] = SWEEPS[sweep];
      return all.find(({ settings: { options } }) => options[varied] === count && options[held] === counts.at(-1))
        ?.result.tests.RBF;
    };
    const cells = cellsOf({
      rows: counts.map(String),
      columns: Object.keys(SWEEPS),
      unit: PER_TARGET,
      measured: (row, sweep) => score(Number(row), sweep),
    });
    const each = Object.keys(SWEEPS).map((sweep) =>
      chart(
        [
          {
            x: counts,
            ...withErrors(counts.map((count) => score(count, sweep))),
            style: "both",
          },
        ],
        {
          x: { title: `number of ${sweep}`, log: true, ticks: counts },
          y: SCORE_AXIS,
        },
      ),
    );
    const title = `Figure 4 (middle and right): CMANP, with the other number of latents at ${counts.at(-1)}`;
    return {
      tables: [
        { id: "figure-4-right", title, rowName: "number", errorOver: seedsIn(records), notes: [NO_NUMBERS], cells },
      ],
      figures: { "figure-4-right": panels(each, { title, height: 340 }) },
    };
  },
};
