import {
  completedTiles,
  completionFigure,
  IMAGE_LABELS,
  type View,
  viewOf,
} from "../../benchmarks/regression/completion";
import { type ImageSpec, imageSplit } from "../../benchmarks/regression/images";
import { trivialModel } from "../../benchmarks/regression/references";
import { range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { loadRegressor } from "../../regression/load";
import type { Task } from "../../regression/task";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { crossed, curves, entries, pivot, swept } from "../../runs/views";
import { LABELS, planProbe } from "./fits";
import type { Settings } from "./settings";

const VIEWS: View[] = ["top half", "left half", 0.05, 0.1];
const MODELS = ["ndp", "trivial"];
const SHARES = [0.1, 0.3, 0.7];

interface Completed {
  tiles: number[][];
  /** By model, [share][image]. */
  errors: Record<string, number[][]>;
}

export const completions: Jobs<ImageSpec & { images: number }, Completed> = defineJobs({
  name: "completion",
  async run(spec, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath);
    const { test } = await imageSplit(spec);
    const trivial = ({ context, target }: Task): number[] =>
      trivialModel(test.channels, 0.3).predict(context, target.x).mean;
    const sample = ({ context, target }: Task): number[] => model.predict(context, target.x).sample(rng)[0];
    const meanOfFive = (task: Task): number[] => {
      const drawn = range(5).map(() => sample(task));
      return drawn[0].map((_, at) => mean(drawn.map((draw) => draw[at])));
    };
    const errorsOf = (predict: (task: Task) => number[]): number[][] =>
      SHARES.map((share) =>
        range(spec.images).map((i) => {
          const task = viewOf(test, i, share);
          const truth = (task.target.y as number[][]).flat();
          return mean(predict(task).map((value, at) => (value - truth[at]) ** 2));
        }),
      );
    return {
      tiles: completedTiles(test, VIEWS, sample),
      errors: { [LABELS.ndp]: errorsOf(meanOfFive), [LABELS.trivial]: errorsOf(trivial) },
    };
  },
  rows: ({ errors }: Completed) =>
    MODELS.flatMap((model) =>
      (errors[LABELS[model]] ?? []).map((values, i) => ({
        keys: { model, percent: 100 * SHARES[i] },
        metric: "error",
        values,
      })),
    ),
});

const SETS = ["mnist", "cifar10"];

export const images: Experiment<Settings> = {
  id: "figure-5",
  title: "Figure 5: completing images",
  data: () => SETS,
  jobs: (settings, seed) =>
    SETS.flatMap((data) => {
      const { imageBatch: batchSize, imageSteps: steps } = settings;
      const side = settings.imageSide || (data === "mnist" ? 28 : 32);
      const study = { data, xDim: 2, targets: side, batchSize, steps, levels: 500 };
      return planProbe(settings, completions, { data, side, images: settings.testImages }, study, { seed });
    }),
  report(all) {
    const lines = crossed(entries("data", IMAGE_LABELS, SETS), entries("model", LABELS, MODELS), ": ");
    const table = pivot(all, {
      id: "figure-5c",
      title: "Figure 5c: the error of the mean of five samples",
      rows: lines,
      columns: swept(all, "percent", (percent) => `${percent}% seen`),
      unit: "squared error per hidden pixel and channel, on values from 0 to 1",
      errorOver: "test images",
      notes: [
        "CIFAR-10 stands in for CelebA. Our models see places in [−1, 1] and values within ±0.5. The paper prints no numbers for this.",
      ],
    });
    const figure = chart(curves(all, { x: "percent", lines }), {
      title: "Figure 5c: the error as the context grows",
      x: { title: "pixels seen (%)" },
      y: { title: "mean squared error, ± s.e." },
    });
    const picture = (data: string) => async (): Promise<Figure> => {
      const [{ settings, result }] = completions.among(all.records, { data });
      const title = `Figure 5: samples of ${IMAGE_LABELS[data]}, by brightness`;
      return completionFigure(title, (await imageSplit(settings)).test, VIEWS, [["NDP", result.tiles]]);
    };
    const rawFigures = { "figure-5a": picture("mnist"), "figure-5b": picture("cifar10") };
    return { tables: [table], figures: { "figure-5c": figure }, rawFigures };
  },
};
