import { completionFigure, IMAGE_LABELS, labelOfView, tileOf, type View, viewOf } from "../../benchmarks/completion";
import { type ImageSpec, imageSplit } from "../../benchmarks/images";
import { TRIVIAL_LABEL, trivialModel } from "../../benchmarks/references";
import { range } from "../../math/arrays";
import { estimate, mean } from "../../math/statistics";
import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { loadRegressor } from "../../regression/load";
import type { Task } from "../../regression/task";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { planFit } from "./fits";
import type { Settings } from "./settings";

const VIEWS: View[] = ["top half", "left half", 0.05, 0.1];
const SHARES = [0.1, 0.3, 0.7];

interface Completed {
  tiles: number[][];
  /** By row, [share][image]. */
  errors: Record<string, number[][]>;
}

export const completions: Jobs<ImageSpec & { images: number }, Completed> = defineJobs({
  name: "completion",
  async run(spec, { rng, needs }) {
    const [model, { test }] = [loadRegressor(needs[0].modelPath), await imageSplit(spec)];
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
      tiles: VIEWS.map((view, i) => viewOf(test, i, view)).map((task) =>
        tileOf(spec.side, task.target.x, sample(task)),
      ),
      errors: {
        NDP: errorsOf(meanOfFive),
        [TRIVIAL_LABEL]: errorsOf(
          ({ context, target }) => trivialModel(test.channels, 0.3).predict(context, target.x).mean,
        ),
      },
    };
  },
});

const SETS = ["mnist", "cifar10"];

export const images: Experiment<Settings> = {
  id: "figure-5",
  title: "Figure 5: completing images",
  data: () => SETS,
  jobs: (settings, seed) =>
    SETS.map((data) => {
      const side = settings.imageSide || (data === "mnist" ? 28 : 32);
      const study = {
        data,
        xDim: 2,
        targets: side,
        batchSize: settings.imageBatch,
        steps: settings.imageSteps,
        paper: { depth: 5, levels: 500 },
      };
      return completions.plan({ data, side, images: settings.testImages }, seed, [
        planFit(settings, study, "ndp", seed),
      ]);
    }),
  report({ records }) {
    const runs = completions.among(records);
    const errors = Object.fromEntries(
      runs.flatMap(({ settings, result }) =>
        Object.entries(result.errors).map(([name, all]) => [`${IMAGE_LABELS[settings.data]}: ${name}`, all]),
      ),
    );
    const columns = SHARES.map((share) => `${labelOfView(share)} seen`);
    const unit = "squared error per hidden pixel and channel, on values from 0 to 1";
    const series = Object.entries(errors).map(([name, all]) => ({
      name,
      x: SHARES.map((share) => 100 * share),
      ...withErrors(all.map(estimate)),
      style: "both" as const,
    }));
    const picture = (k: number) => async (): Promise<Figure> =>
      completionFigure(
        `Figure 5: samples of ${IMAGE_LABELS[runs[k].settings.data]}, by brightness`,
        (await imageSplit(runs[k].settings)).test,
        VIEWS,
        [["NDP", runs[k].result.tiles]],
      );
    return {
      tables: [
        {
          id: "figure-5c",
          title: "Figure 5c: the error of the mean of five samples",
          rowName: "model",
          errorOver: "test images",
          notes: [
            "CIFAR-10 stands in for CelebA. Our models see places in [−1, 1] and values within ±0.5. The paper prints no numbers for this.",
          ],
          cells: cellsOf({
            rows: Object.keys(errors),
            columns,
            unit,
            measured: (row, column) => errors[row][columns.indexOf(column)],
          }),
        },
      ],
      figures: {
        "figure-5c": chart(series, {
          title: "Figure 5c: the error as the context grows",
          x: { title: "pixels seen (%)" },
          y: { title: "mean squared error, ± s.e." },
        }),
      },
      rawFigures: { "figure-5a": picture(0), "figure-5b": picture(1) },
    };
  },
};
