import { completedTiles, completionFigure } from "../../benchmarks/regression/completion";
import { type ImageSpec, imageSplit, isDigit } from "../../benchmarks/regression/images";
import type { Figure } from "../../plot/figure";
import type { FlowSampler } from "../../regression/generative/flow/dynamics";
import type { FlowNp } from "../../regression/generative/flow/flow-np";
import { loadRegressor } from "../../regression/load";
import { claim } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { labelOf } from "./models";
import { planComparison, planProbe, problemSpec } from "./plans";
import { flowLeads, likelihoodTable } from "./scores";
import type { Settings } from "./settings";

/** The paper shows 70 of 784 pixels. */
const VIEWS = [0.09, 0.09, 0.2, 0.2];

/** One sample of the hidden pixels of each shown image. */
export const completions: Jobs<ImageSpec & { model: string; sampler?: FlowSampler }, number[][]> = defineJobs({
  name: "completion",
  async run({ sampler, ...spec }, { rng, needs }) {
    const loaded = loadRegressor(needs[0].modelPath);
    const { test } = await imageSplit(spec, isDigit);
    const model = sampler ? (loaded as FlowNp).with({ sampler }) : loaded;
    return completedTiles(
      test,
      VIEWS,
      ({ context, target }, i) => model.predict(context, target.x).sample(rng.split(i))[0],
    );
  },
});

async function samplesFigure(records: readonly JobRecord[], data: string, title: string): Promise<Figure> {
  const all = completions.among(records, { data });
  const rows = all.map(({ settings, result }): [string, number[][]] => [
    settings.sampler ?? labelOf(settings.model),
    result,
  ]);
  return completionFigure(title, (await imageSplit(all[0].settings, isDigit)).test, VIEWS, rows);
}

const SETS = ["emnist-balanced", "cifar10"];

export const images: Experiment<Settings> = {
  id: "table-2-images",
  title: "Table 2 (images), and Figures 3 and 7: completing images",
  data: () => SETS,
  jobs(settings, seed) {
    const complete = (data: string, model: string, sampler?: FlowSampler): Job[] => {
      const side = problemSpec(settings, data).size as number;
      return planProbe(
        settings,
        completions,
        { data, side, model, ...(sampler && { sampler }) },
        { data, model, seed },
      );
    };
    const joint = settings.models.filter((model) => ["tnp", "ndp", "flow-np"].includes(model));
    return [
      ...SETS.flatMap((data) => planComparison(settings, seed, data)),
      ...joint.flatMap((model) => complete("emnist-balanced", model)),
      ...(["plain", "stochastic", "noisier"] as const).flatMap((sampler) => complete("cifar10", "flow-np", sampler)),
    ];
  },
  report: (all) => ({
    tables: [
      likelihoodTable(all, ["emnist-balanced", "letters", "cifar10", "celeba"], {
        id: "table-2-images",
        title: "Table 2: log-likelihood of pixels",
        notes: [
          "We train on 1,723 digits where the paper has 24,000. CelebA cannot be had, so 1,000 images of CIFAR-10 stand in for it. The pixels' noise allows at most 3.19 for each channel.",
        ],
      }),
    ],
    rawFigures: {
      "figure-3": () => samplesFigure(all.records, "emnist-balanced", "Figure 3: one sample of each digit"),
      "figure-7": () => samplesFigure(all.records, "cifar10", "Figure 7: FlowNP's samplers on CIFAR-10, by brightness"),
    },
    claims: [
      claim("best-on-images", "FlowNP beats its best rival on EMNIST, and on colour images (stand-in data).", [
        ...flowLeads(all, "emnist-balanced", "tnp"),
        ...flowLeads(all, "letters", "tnp"),
        ...flowLeads(all, "cifar10", "ndp"),
      ]),
    ],
  }),
};
