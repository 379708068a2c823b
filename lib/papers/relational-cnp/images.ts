import { chunks, range } from "../../math/arrays";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import type { Figure } from "../../plot/figure";
import { loadRegressor } from "../../regression/load";
import type { Task } from "../../regression/task";
import { toRows } from "../../regression/task";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { EPOCH, planFits, planReferences, specOf } from "./fits";
import { labelOf } from "./models";
import { type Picture, pictures } from "./pictures";
import { type ProblemSpec, problemOf, SHOWN_PIXELS, SIDE } from "./problems";
import { DIGITS, publishedIn } from "./published";
import type { Settings } from "./settings";
import { scoreTable } from "./tables";

const SETS: Record<string, string> = { mnist: "MNIST", cifar10: "CIFAR-10", "mnist-shifted": "shifted MNIST" };

async function exampleOf(spec: ProblemSpec, seed: number): Promise<Task> {
  const test = spec.problem === "mnist-shifted" ? "shifted 40" : "centred 40";
  return (await problemOf(spec)).tests[test](random(seed).split("example"))[0];
}

/** A model's median of each pixel of one test image, averaged over the channels. */
export const completions: Jobs<ProblemSpec & { model: string }, number[]> = defineJobs({
  name: "completion",
  async run(settings, { seed, needs }) {
    const { context, target } = await exampleOf(settings, seed);
    const medians = loadRegressor(needs[0].modelPath).predict(context, target.x).quantile(0.5);
    return chunks(medians, medians.length / SIDE ** 2).map((pixel) => Number(mean(pixel).toFixed(2)));
  },
});

function asPicture(title: string, { x, y }: Task["context"]): Picture {
  const [values, outputs] = [range(SIDE ** 2).fill(Number.NaN), toRows("y", y)];
  for (const [i, at] of toRows("x", x).entries())
    values[Math.round((SIDE - 1) * (SIDE * at[0] + at[1]))] = mean(outputs[i]);
  return { title, values };
}

const BLOCKS = [
  {
    id: "table-s13-mnist",
    title: "Tables S13 (a) and S14 (a): MNIST",
    problem: "mnist",
    test: "centred",
    rows: DIGITS[0],
  },
  {
    id: "table-s13-colour",
    title: "Table S13 (b): CIFAR-10, standing in for CelebA",
    problem: "cifar10",
    test: "centred",
  },
  {
    id: "table-s14-b",
    title: "Table S14 (b): trained on centred digits, tested on shifted ones",
    problem: "mnist",
    test: "shifted",
    rows: DIGITS[1],
  },
  {
    id: "table-s14-c",
    title: "Table S14 (c): trained and tested on shifted digits",
    problem: "mnist-shifted",
    test: "shifted",
    rows: DIGITS[2],
  },
];

async function completionFigure(records: readonly JobRecord[]): Promise<Figure> {
  const shown: Picture[] = [];
  for (const [problem, name] of Object.entries(SETS)) {
    const all = completions.among(records, { problem });
    const { context, target } = await exampleOf(all[0].settings, all[0].seed);
    shown.push(asPicture(name, target), asPicture("context", context));
    shown.push(...all.map(({ settings, result }) => ({ title: labelOf(settings.model), values: result })));
  }
  const frame = {
    title: "Figures S4 to S6: the median of each pixel, given 40",
    side: SIDE,
    columns: shown.length / 3,
    colour: "brightness",
    most: 1,
  };
  return pictures(shown, frame);
}

export const images: Experiment<Settings> = {
  id: "table-s13",
  title: "Tables S13 and S14, and Figures S4 to S6: images, and shifts on a torus",
  data: () => ["mnist", "cifar10"],
  jobs: (settings, seed) =>
    Object.keys(SETS).flatMap((problem) => {
      const study = {
        problem,
        xDim: 2,
        width: settings.otherWidth,
        steps: settings.otherSteps,
        paper: { steps: 200 * EPOCH },
      };
      const runs = settings.imageModels.flatMap((model) => {
        const trained = planFits(settings, seed, study, model, settings.otherSeeds);
        return [...trained, completions.plan({ ...specOf(settings, study), model }, seed, trained.slice(0, 1))];
      });
      return [...runs, ...planReferences(settings, seed, study, 1)];
    }),
  report({ records }) {
    const names = SHOWN_PIXELS.map((count) => `${count} pixels`);
    const tables = BLOCKS.map(({ id, title, problem, test, rows }) =>
      scoreTable(records, {
        id,
        title,
        columns: Object.fromEntries(SHOWN_PIXELS.map((count, i) => [names[i], { problem, test: `${test} ${count}` }])),
        published: publishedIn(names, rows),
        notes: [
          "The density is a Gaussian on each pixel's logit, with its Jacobian, which is large at exact zeros. The images are split 80, 10 and 10%, from MNIST's 10,000 test images or 1,000 of CIFAR-10.",
        ],
      }),
    );
    return { tables, rawFigures: { "figures-s4-s6": () => completionFigure(records) } };
  },
};
