import { withCompileMode } from "../../engine";
import { cpuMilliseconds } from "../../io/clock";
import { range } from "../../math/arrays";
import { type Estimate, estimate } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { imageTask } from "../../regression/images/tasks";
import { loadRegressor } from "../../regression/load";
import type { BlockwiseProcess } from "../../regression/models/attention/cmanp-and";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { imageParts, pointsFor } from "./data";
import { fitOf, fits } from "./fits";
import { PER_PIXEL, STAND_IN } from "./images";
import type { Settings } from "./settings";

interface Trial {
  context: number;
  targets: number;
  score: Estimate;
  milliseconds: Estimate;
}

/** Scores and times a trained CMANP-AND on test images, one at a time, at each pair of sizes. */
export const trials: Jobs<{ side: string; blockSize: number; images: number; sizes: number[][] }, Trial[]> = defineJobs(
  {
    name: "trial",
    async run({ side, blockSize, images, sizes }, { rng, needs }) {
      const model = (loadRegressor(needs[0].modelPath) as BlockwiseProcess).inBlocksOf(blockSize);
      const [test] = Object.values((await imageParts(side)).tests);
      return sizes.map(([context, targets]) => {
        const timed = (i: number): [number, number] => {
          const task = imageTask(rng.split(i), test, i % test.pixels.length, context, targets);
          const started = cpuMilliseconds();
          const [total] = withCompileMode("graph", () => model.logProbs([task]));
          return [total / targets, cpuMilliseconds() - started];
        };
        // The first call traces.
        timed(0);
        const runs = range(images).map(timed);
        return {
          context,
          targets,
          score: estimate(runs.map(([score]) => score)),
          milliseconds: estimate(runs.map(([, time]) => time)),
        };
      });
    },
  },
);

export const scaling: Experiment<Settings> = {
  id: "figures-6-7",
  title: "Figures 6 and 7: CMANP-AND's time, and contexts longer than it was trained on",
  data: () => ["cifar10"],
  jobs(settings, seed) {
    const side = String(settings.scalingSide);
    const [points, fit] = [pointsFor(side), fits.plan(fitOf(settings, side, "cmanp-and"), seed)];
    const sizes = [...[0.25, 1, 1.75, 2.5].map((share) => [share * points, points]), [points, points / 4]];
    return settings.blockSizes.map((blockSize) =>
      trials.plan({ side, blockSize, images: settings.imageTestBatches, sizes }, seed, [fit]),
    );
  },
  report({ records }) {
    const all = trials.among(records).sort((a, b) => a.settings.blockSize - b.settings.blockSize);
    const points = pointsFor(all[0].settings.side);
    const rows = new Map(
      all.flatMap(({ settings, result }) =>
        [...result]
          .sort((a, b) => a.context - b.context || a.targets - b.targets)
          .map((trial): [string, Trial] => [`${settings.blockSize}, ${trial.context}, ${trial.targets}`, trial]),
      ),
    );
    const cells = cellsOf({
      rows: [...rows.keys()],
      columns: ["log-likelihood", "time"],
      unit: (column) => (column === "time" ? "milliseconds per image" : PER_PIXEL),
      measured: (row, column) => rows.get(row)?.[column === "time" ? "milliseconds" : "score"],
    });
    const y = { title: "log-likelihood (nats per pixel)" };
    const series = (where: (trial: Trial) => boolean, x: (trial: Trial) => number): Parameters<typeof chart>[0] =>
      all.map(({ settings, result }) => ({
        name: `blocks of ${settings.blockSize}`,
        x: result.filter(where).map(x),
        ...withErrors(result.filter(where).map(({ score }) => score)),
        style: "both",
      }));
    const times = [points / 4, points].map((count) =>
      chart(
        series(
          ({ targets }) => targets === count,
          ({ milliseconds }) => milliseconds.value,
        ).map((each) => ({ ...each, style: "points" })),
        {
          title:
            count === points
              ? `${count} targets, ${points / 4} to ${2.5 * points} context points`
              : `${count} targets, ${points} context points`,
          x: { title: "time per image (ms)" },
          y,
        },
      ),
    );
    const notes = [
      STAND_IN,
      "Times are of plain graphs, on whatever else the machine was doing. The paper prints no numbers.",
    ];
    return {
      tables: [
        {
          id: "figures-6-7",
          title: "Figures 6 and 7: CMANP-AND at each size",
          rowName: "block size, context points, targets",
          errorOver: `${all[0].settings.images} test images`,
          notes,
          cells,
        },
      ],
      figures: {
        "figure-6": panels(times, {
          title: "Figure 6: what smaller blocks gain and cost, on CIFAR-10",
          width: 1000,
          height: 360,
        }),
        "figure-7": chart(
          series(
            ({ targets }) => targets === points,
            ({ context }) => context,
          ),
          {
            title: "Figure 7: longer contexts than in training, on CIFAR-10",
            x: { title: `context points (training had fewer than ${points})` },
            y,
          },
        ),
      },
    };
  },
};
