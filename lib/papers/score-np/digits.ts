import { completedTiles, completionFigure, tileOf, type View, viewOf } from "../../benchmarks/regression/completion";
import { imageSplit } from "../../benchmarks/regression/images";
import { NO_CONTEXT } from "../../benchmarks/regression/samples";
import { chunks, range } from "../../math/arrays";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { pivot } from "../../runs/views";
import { planProbe } from "./fits";
import type { Settings } from "./settings";

const VIEWS: View[] = ["top half", "left half", 0.1, 0.3];
const MODES: Record<string, boolean> = { "noisy context": true, "clean context": false };

export const pictures: Jobs<{ side: number }, { free: number[][]; guided: number[][][] }> = defineJobs({
  name: "picture",
  async run({ side }, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath) as ScoreNp;
    const { test } = await imageSplit({ data: "mnist", side });
    const { x } = viewOf(test, 0, 0).target;
    const guided = Object.values(MODES).map((noisyContext) => {
      const own = model.with({ noisyContext });
      return completedTiles(test, VIEWS, ({ context, target }) => own.predict(context, target.x).sample(rng)[0]);
    });
    const free = model.with({ guidance: 0 }).predict(NO_CONTEXT, x).sample(rng, 12);
    return { free: free.map((draw) => tileOf(side, x, draw)), guided };
  },
});

export const digits: Experiment<Settings> = {
  id: "figure-8",
  title: "Appendix D.8, and Figures 8 and 9: MNIST",
  data: () => ["mnist"],
  jobs: (settings, seed) => planProbe(settings, pictures, { side: settings.imageSide }, { family: "mnist", seed }),
  report(all) {
    const [{ settings, result }] = pictures.among(all.records);
    const table = pivot(all, {
      id: "figure-8",
      title: "Appendix D.8: the bound on whole digits",
      rows: { "scoreNP, with no ODE": { model: "no-ode" } },
      columns: { MNIST: {} },
      unit: "nats per pixel, higher is better",
      errorOver: "test images",
      notes: [
        "The pixels have noise of sd 0.01, which allows at most 3.19. The paper's 7.1 leaves out the latent's terms, and so is not a bound.",
      ],
    });
    const rows = chunks(result.free, 6).map((tiles, i): [string, number[][]] => [String(i + 1), tiles]);
    const free = mosaic(rows, {
      title: "Figure 9: samples with no context",
      x: { title: "column" },
      y: { title: "row" },
      colour: "brightness (0 to 255)",
      between: [0, 255],
      columns: range(6).map((i) => String(i + 1)),
    });
    const completed = Object.keys(MODES).map((name, k): [string, number[][]] => [name, result.guided[k]]);
    const guided = async (): Promise<Figure> =>
      completionFigure(
        "Figure 8: guided samples",
        (await imageSplit({ data: "mnist", ...settings })).test,
        VIEWS,
        completed,
      );
    return { tables: [table], figures: { "figure-9": free }, rawFigures: { "figure-8": guided } };
  },
};
