import { completionFigure, tileOf, type View, viewOf } from "../../benchmarks/completion";
import { imageSplit } from "../../benchmarks/images";
import { range } from "../../math/arrays";
import { mosaic } from "../../plot/mosaic";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { NO_CONTEXT } from "../common/samples";
import { fits, planFit } from "./fits";
import type { Settings } from "./settings";

const VIEWS: View[] = ["top half", "left half", 0.1, 0.3];
const MODES: Record<string, boolean> = { "noisy context": true, "clean context": false };

export const pictures: Jobs<{ side: number }, { free: number[][]; guided: number[][][] }> = defineJobs({
  name: "picture",
  async run({ side }, { rng, needs }) {
    const [model, { test }] = [loadRegressor(needs[0].modelPath) as ScoreNp, await imageSplit({ data: "mnist", side })];
    const { x } = viewOf(test, 0, 0).target;
    const guided = Object.values(MODES).map((noisyContext) => {
      const own = model.with({ noisyContext });
      return VIEWS.map((view, i) => viewOf(test, i, view)).map(({ context, target }) =>
        tileOf(side, target.x, own.predict(context, target.x).sample(rng)[0]),
      );
    });
    return {
      free: model
        .with({ guidance: 0 })
        .predict(NO_CONTEXT, x)
        .sample(rng, 12)
        .map((draw) => tileOf(side, x, draw)),
      guided,
    };
  },
});

export const digits: Experiment<Settings> = {
  id: "figure-8",
  title: "Appendix D.8, and Figures 8 and 9: MNIST",
  data: () => ["mnist"],
  jobs: (settings, seed) => [pictures.plan({ side: settings.imageSide }, seed, [planFit(settings, "mnist", seed)])],
  report({ records }) {
    const [[{ settings, result }], [{ result: stages }]] = [pictures.among(records), fits.among(records)];
    const rows = range(2).map((row): [string, number[][]] => [
      String(row + 1),
      result.free.slice(6 * row, 6 * row + 6),
    ]);
    const frame = {
      title: "Figure 9: samples with no context",
      x: { title: "column" },
      y: { title: "row" },
      colour: "brightness (0 to 255)",
    };
    const cells = cellsOf({
      rows: ["scoreNP, with no ODE"],
      columns: ["MNIST"],
      unit: "nats per pixel, higher is better",
      measured: () => stages[stages.length - 1].bounds,
    });
    const notes = [
      "The pixels have noise of sd 0.01, which allows at most 3.19. The paper's 7.1 leaves out the latent's terms, and so is not a bound.",
    ];
    return {
      tables: [
        {
          id: "figure-8",
          title: "Appendix D.8: the bound on whole digits",
          rowName: "model",
          errorOver: "test images",
          notes,
          cells,
        },
      ],
      figures: {
        "figure-9": mosaic(rows, { ...frame, between: [0, 255], columns: range(6).map((i) => String(i + 1)) }),
      },
      rawFigures: {
        "figure-8": async () =>
          completionFigure(
            "Figure 8: guided samples",
            (await imageSplit({ data: "mnist", ...settings })).test,
            VIEWS,
            Object.keys(MODES).map((name, k) => [name, result.guided[k]]),
          ),
      },
    };
  },
};
