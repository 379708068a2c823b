import { toDecimals } from "../../benchmarks/scoring";
import { chunks, range } from "../../math/arrays";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import { loadRegressor } from "../../regression/load";
import { type Task, toRows } from "../../regression/task";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import type { Entry } from "../../runs/views";
import { EPOCH, planModels, planReferences, smallStudy, specOf } from "./fits";
import { labelOf } from "./models";
import { type ProblemSpec, problemOf, SHOWN_PIXELS, SIDE } from "./problems";
import { DIGITS } from "./published";
import type { Settings } from "./settings";
import { modelTable } from "./tables";

const SETS: Record<string, string> = { mnist: "MNIST", cifar10: "CIFAR-10", "mnist-shifted": "shifted MNIST" };

async function exampleOf(spec: ProblemSpec, seed: number): Promise<Task> {
  const test = spec.problem === "mnist-shifted" ? "shifted 40" : "centred 40";
  return (await problemOf(spec)).tests[test](random(seed).split("example"))[0];
}

/** A model's median of each pixel of one test image, averaged over the channels. */
export const completeImage: Jobs<ProblemSpec & { model: string }, number[]> = defineJobs({
  name: "completion",
  async run(settings, { seed, needs }) {
    const { context, target } = await exampleOf(settings, seed);
    const medians = loadRegressor(needs[0].modelPath).predict(context, target.x).quantile(0.5);
    return toDecimals(chunks(medians, medians.length / SIDE ** 2).map(mean), 2);
  },
});

function pixelsOf({ x, y }: Task["context"]): number[] {
  const values = range(SIDE ** 2).fill(Number.NaN);
  const outputs = toRows("y", y);
  for (const [i, at] of toRows("x", x).entries())
    values[Math.round((SIDE - 1) * (SIDE * at[0] + at[1]))] = mean(outputs[i]);
  return values;
}

const TITLES: Record<string, string> = {
  "table-s13-mnist": "Tables S13 (a) and S14 (a): MNIST",
  "table-s13-colour": "Table S13 (b): CIFAR-10, standing in for CelebA",
  "table-s14-b": "Table S14 (b): trained on centred digits, tested on shifted ones",
  "table-s14-c": "Table S14 (c): trained and tested on shifted digits",
};

/** `block` is that of the published table. */
const BLOCKS = [
  { id: "table-s13-mnist", problem: "mnist", place: "centred", block: "centred" },
  { id: "table-s13-colour", problem: "cifar10", place: "centred" },
  { id: "table-s14-b", problem: "mnist", place: "shifted", block: "moved" },
  { id: "table-s14-c", problem: "mnist-shifted", place: "shifted", block: "shifted" },
];

async function medianFigure(records: readonly JobRecord[]): Promise<Figure> {
  const rows: [string, number[][]][] = [];
  for (const [problem, name] of Object.entries(SETS)) {
    const all = completeImage.among(records, { problem });
    const { context, target } = await exampleOf(all[0].settings, all[0].seed);
    rows.push([name, [pixelsOf(target), pixelsOf(context), ...all.map(({ result }) => result)]]);
  }
  const models = completeImage.among(records, { problem: "mnist" }).map(({ settings }) => labelOf(settings.model));
  const title = "Figures S4 to S6: the median of each pixel, given 40";
  return mosaic(rows, {
    title,
    x: { title: "the image, what is seen of it, and each model's median" },
    y: { title: "data" },
    columns: ["image", "context", ...models],
    colour: "brightness",
    between: [0, 1],
  });
}

export const images: Experiment<Settings> = {
  id: "table-s13",
  title: "Tables S13 and S14, and Figures S4 to S6: images, and shifts on a torus",
  data: () => ["mnist", "cifar10"],
  jobs: (settings, seed) =>
    Object.keys(SETS).flatMap((problem) => {
      const study = smallStudy(settings, problem, 2, { paper: { steps: 200 * EPOCH } });
      const runs = settings.imageModels.flatMap((model) => {
        const trained = planModels(settings, seed, study, [model]);
        return [...trained, completeImage.plan({ ...specOf(settings, study), model }, seed, trained.slice(0, 1))];
      });
      return [...runs, ...planReferences(settings, seed, study)];
    }),
  report(all) {
    const tables = BLOCKS.map(({ id, problem, place, block }) => {
      const tests = SHOWN_PIXELS.map((count) => `${place} ${count}`);
      return modelTable(all, {
        id,
        title: TITLES[id],
        where: { problem },
        columns: SHOWN_PIXELS.map((count, i): Entry => [`${count} pixels`, { test: tests[i] }]),
        published: ({ model, test }) => DIGITS({ model, block, pixels: SHOWN_PIXELS[tests.indexOf(String(test))] }),
        notes: [
          "The density is a Gaussian on each pixel's logit, with its Jacobian, which is large at exact zeros. The images are split 80, 10 and 10%, from MNIST's 10,000 test images or 1,000 of CIFAR-10.",
        ],
      });
    });
    return { tables, rawFigures: { "figures-s4-s6": () => medianFigure(all.records) } };
  },
};
