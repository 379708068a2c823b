import type { FimMjpOptions } from "../../jumps/inference/fim";
import type { JumpPriorOptions } from "../../jumps/simulators/prior";
import { distinct, range } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { chart } from "../../plot/charts";
import type { Job } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { CLASSICAL, CONSTANT, pretrainings, type Row } from "./estimators";
import { planTrial, RATE_ERROR, resultOf, trials } from "./on-the-prior";
import type { Settings } from "./settings";

/** A model of the ablations' size, with some of its design changed. */
export function smallRow(
  settings: Settings,
  seed: number,
  model: string,
  changes: FimMjpOptions,
  prior: JumpPriorOptions,
): Row {
  const { ablationSteps: steps, ablationWidths: widths, ablationPaths, batchSize, learningRate } = settings;
  const width = widths[widths.length >> 1];
  const rest = width < 64 ? { queries: 2, keyWidth: width, headWidth: 2 * width } : {};
  const states = Math.max(...(prior.states ?? [6]));
  const network = { states, paths: ablationPaths[ablationPaths.length - 1], width, ...rest, ...changes };
  return { model, needs: [pretrainings.plan({ network, prior, steps, batchSize, learningRate, revision: 2 }, seed)] };
}

const DESIGNS: Record<string, FimMjpOptions> = {
  "LSTM, learnt queries": {},
  "LSTM, self-attention": { pooling: "self-attention" },
  "Transformer, learnt queries": { encoder: "transformer" },
};
const WIDTHS = {
  "path encoder": "width",
  "head for rates": "headWidth",
  "head for variances": "varianceWidth",
  pooling: "keyWidth",
};

export const designs: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5 and Figure 7: other designs",
  jobs(settings, seed) {
    const { ablationStates: most, ablationPoints: points, ablationPaths: counts, ablationWidths } = settings;
    const prior = most < 6 ? { states: range(most - 1).map((i) => i + 2), points } : { points };
    const tried = (model: string, changes: FimMjpOptions, paths: number): Job =>
      planTrial(settings, seed, smallRow(settings, seed, model, { ...changes, paths }, prior), prior, paths);
    return [
      ...counts.flatMap((paths) => [
        ...Object.entries(DESIGNS).map(([model, changes]) => tried(model, changes, paths)),
        ...[CLASSICAL, CONSTANT].map((model) => planTrial(settings, seed, { model }, prior, paths)),
      ]),
      ...Object.entries(WIDTHS).flatMap(([part, option]) =>
        distinct([ablationWidths[0], ablationWidths[ablationWidths.length - 1]]).map((width) =>
          tried(`${part} ${width}`, { [option]: width }, counts[counts.length - 1]),
        ),
      ),
    ];
  },
  report({ records }) {
    const counts = trials.valuesOf(records, "paths").sort((a, b) => a - b);
    const cells = cellsOf({
      rows: [...Object.keys(DESIGNS), CLASSICAL, CONSTANT],
      columns: distinct([...counts, 100, 300]).map((paths) => `K = ${paths}`),
      unit: RATE_ERROR,
      measured: (model, column) => resultOf(records, { model, paths: Number(column.slice(4)) }).errors,
      published: lookUpIn(["K = 1", "K = 100", "K = 300"], {
        "LSTM, learnt queries": [0.193, 0.048, 0.0457],
        "LSTM, self-attention": [0.196, 0.049, 0.0458],
        "Transformer, learnt queries": [0.197, 0.054, 0.0459],
      }),
    });
    const series = Object.keys(WIDTHS).map((name) => {
      const own = trials.among(records).filter(({ settings }) => settings.model.startsWith(`${name} `));
      const found = own.map(({ result }) => estimate(result.errors));
      const x = own.map(({ settings }) => Number(settings.model.slice(name.length)));
      return {
        name,
        x,
        ...withErrors(found),
        style: "both" as const,
      };
    });
    const notes = ["Each cell is one model, trained on up to K paths and tested on K."];
    return {
      tables: [
        {
          id: "table-5",
          title: "Table 5: encoders and poolings",
          rowName: "design",
          errorOver: "test processes",
          notes,
          cells,
        },
      ],
      figures: {
        "figure-7": chart(series, {
          title: "Figure 7: one part narrower or wider",
          x: { title: "width of that part", log: true, ticks: series[0].x },
          y: { title: "error of the rates (per unit of time)" },
        }),
      },
    };
  },
};
