import { millisecondsOf } from "../../benchmarks/probes";
import { PER_PIXEL, scoresByTask, withoutXla } from "../../benchmarks/scoring";
import { range } from "../../math/arrays";
import { type Estimate, estimate } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { imageTask } from "../../regression/images/tasks";
import { loadRegressor } from "../../regression/load";
import type { BlockwiseProcess } from "../../regression/models/attention/cmanp-and";
import type { Task } from "../../regression/task";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { crossed, curves, entries, pivot, swept } from "../../runs/views";
import { imageParts, pointsFor } from "./data";
import { fitOf, trainAndScore } from "./fits";
import { STAND_IN } from "./images";
import type { Settings } from "./settings";

type TrialSettings = { side: string; blockSize: number; images: number; sizes: number[][] };
type Trial = Record<"context" | "targets", number> & Record<"score" | "milliseconds", Estimate>;

/** Scores and times a trained CMANP-AND on test images, one at a time, at each pair of sizes. */
export const trySizes: Jobs<TrialSettings, Trial[]> = defineJobs({
  name: "trial",
  async run({ side, blockSize, images, sizes }, { rng, needs }) {
    const model = (loadRegressor(needs[0].modelPath) as BlockwiseProcess).inBlocksOf(blockSize);
    const [test] = Object.values((await imageParts(side)).tests);
    return sizes.map(([context, targets]) => {
      const tasks = range(images).map((i) => imageTask(rng.split(i), test, i % test.pixels.length, context, targets));
      const score = (task: Task): number => withoutXla(() => scoresByTask(model, [task])[0]);
      // The first call traces.
      score(tasks[0]);
      const scores: number[] = [];
      const times = tasks.map((task) => millisecondsOf(() => scores.push(score(task))));
      return { context, targets, score: estimate(scores), milliseconds: estimate(times) };
    });
  },
  rows: (trials) => trials.flatMap(({ context, targets, ...measured }) => rowsOf(measured, { context, targets })),
});

export const scaling: Experiment<Settings> = {
  id: "figures-6-7",
  title: "Figures 6 and 7: CMANP-AND's time, and contexts longer than it was trained on",
  data: () => ["cifar10"],
  jobs(settings, seed) {
    const side = String(settings.scalingSide);
    const points = pointsFor(side);
    const sizes = [...[0.25, 1, 1.75, 2.5].map((share) => [share * points, points]), [points, points / 4]];
    const needs = (): Job[] => [trainAndScore.plan(fitOf(settings, side, "cmanp-and"), seed)];
    const shared = { side, images: settings.imageTestBatches, sizes };
    return grid(trySizes, { blockSize: settings.blockSizes }, { seed, settings: shared, needs });
  },
  report(everything) {
    const all = everything.where({ job: trySizes.name });
    const points = pointsFor(all.levels("side")[0]);
    const table = pivot(all, {
      id: "figures-6-7",
      title: "Figures 6 and 7: CMANP-AND at each size",
      rowName: "block size, context points, targets",
      rows: crossed(swept(all, "blockSize"), crossed(swept(all, "context"), swept(all, "targets"))),
      columns: entries("metric", { score: "log-likelihood", milliseconds: "time" }),
      unit: ({ metric }) => (metric === "score" ? PER_PIXEL : "milliseconds per image"),
      errorOver: `${all.levels("images")} test images`,
      notes: [STAND_IN, "Times are processor time, without XLA. The paper prints no numbers."],
    });
    const y = { title: "log-likelihood (nats per pixel)" };
    const lines = swept(all, "blockSize", (size) => `blocks of ${size}`);
    const byContext = (metric: string, targets: number): Series[] =>
      curves(all, { x: "context", lines, metric, where: { targets } });
    const byTime = (targets: number, contexts: string): Figure => {
      const times = byContext("milliseconds", targets);
      const series = byContext("score", targets).map(
        (line, i): Series => ({ ...line, x: times[i].y, style: "points" }),
      );
      return chart(series, {
        title: `${targets} targets, ${contexts} context points`,
        x: { title: "time per image (ms)" },
        y,
      });
    };
    const costs = panels([byTime(points / 4, `${points}`), byTime(points, `${points / 4} to ${2.5 * points}`)], {
      title: "Figure 6: what smaller blocks gain and cost, on CIFAR-10",
      width: 1000,
      height: 360,
    });
    const longer = chart(byContext("score", points), {
      title: "Figure 7: longer contexts than in training, on CIFAR-10",
      x: { title: `context points (training had fewer than ${points})` },
      y,
    });
    return { tables: [table], figures: { "figure-6": costs, "figure-7": longer } };
  },
};
