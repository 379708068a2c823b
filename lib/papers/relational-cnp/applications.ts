import { range } from "../../math/arrays";
import { normalLogDensity } from "../../math/special";
import { mean, standardDeviation } from "../../math/statistics";
import { hareAndLynx, POPULATION_GAPS } from "../../regression/simulators/predator-prey";
import { simulateTumour, TISSUE_SIDE, type Tissue } from "../../regression/simulators/reaction-diffusion";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { bySeed, EPOCH, planFits, planReferences } from "./fits";
import { shortLabelOf } from "./models";
import { pictures } from "./pictures";
import { RANGES } from "./problems";
import { POPULATIONS, publishedIn, ROTATION, TUMOURS } from "./published";
import type { Settings } from "./settings";
import { scoreTable } from "./tables";

/** The log-likelihood per count of one Gaussian for each species, fitted to the whole real series. */
export const speciesFits: Jobs<object, number> = defineJobs({
  name: "species",
  async run() {
    const counts = await hareAndLynx();
    const each = range(2).map((species) => counts.filter((count) => count[1] === species).map(([, , size]) => size));
    return mean(
      each.flatMap((sizes) => sizes.map((size) => normalLogDensity(size, mean(sizes), standardDeviation(sizes)))),
    );
  },
});

export const populations: Experiment<Settings> = {
  id: "table-3",
  title: "Tables 3 and S9: from simulated populations to the real hare and lynx",
  core: true,
  data: () => ["lynx-hare"],
  jobs(settings, seed) {
    const paper = { steps: 200 * EPOCH, learningRate: 1e-4, rank: 32 };
    const study = { problem: "predator-prey", xDim: 2, width: settings.otherWidth, steps: settings.steps, paper };
    return [
      ...settings.populationModels.flatMap((model) =>
        planFits(
          settings,
          seed,
          study,
          model,
          ["rcnp", "convcnp", "acnp", "cnp"].includes(model) ? settings.seeds : settings.otherSeeds,
        ),
      ),
      ...planReferences(settings, seed, study, settings.seeds),
      speciesFits.plan({}, 0),
    ];
  },
  report({ records }) {
    const tests = ["simulated", "real"].flatMap((source) => POPULATION_GAPS.map((gap) => `${gap}, ${source}`));
    const gaussian = speciesFits.among(records)[0].result;
    const table = scoreTable(records, {
      id: "table-3",
      title: "Tables 3 and S9: predators and prey, trained on simulations only",
      columns: Object.fromEntries(tests.map((test) => [test, { problem: "predator-prey", test }])),
      published: publishedIn(tests, POPULATIONS),
      label: shortLabelOf,
      notes: [
        `Densities are of the counts in their own units. One Gaussian for each species, fitted to the whole real series, scores ${gaussian.toFixed(2)}.`,
      ],
    });
    const [ours, plain] = ["rcnp", "cnp"].map((model) => bySeed(records, {}, model, "interpolation, real"));
    const claim = check(
      "sim-to-real",
      "Trained on simulations only, the RCNP interpolates the real series better than the CNP, and than one Gaussian for each species.",
      [
        { label: "RCNP − CNP", measured: differences(ours, plain), atLeast: 0.2 },
        { label: "RCNP − Gaussians", measured: ours.map((score) => score - gaussian), atLeast: 0 },
      ],
    );
    return { tables: [table], claims: [claim] };
  },
};

export const tissues: Jobs<object, Tissue[]> = defineJobs({
  name: "tissue",
  run: (_, { rng }) => simulateTumour(rng).slice(0, 3),
});

const TUMOUR_TABLES: Record<string, { id: string; title: string; xDim: number }> = {
  tumour: { id: "table-4", title: "Table 4: healthy less cancerous cells, from place and time", xDim: 3 },
  "tumour-acid": {
    id: "table-s10",
    title: "Table S10: healthy cells, with the acid as an input that has no symmetry",
    xDim: 4,
  },
};

export const tumours: Experiment<Settings> = {
  id: "table-4",
  title: "Tables 4 and S10, and Figure S3: reaction and diffusion in a tumour",
  jobs: (settings, seed) => [
    ...Object.entries(TUMOUR_TABLES).flatMap(([problem, { xDim }]) => {
      const paper = { steps: 100 * 64, learningRate: 1e-4, decoderDepth: 4 };
      const study = { problem, xDim, width: settings.otherWidth, steps: settings.otherSteps, paper };
      const judged = problem === "tumour" ? ["rgnp", "agnp"] : [];
      const longer = { ...study, steps: settings.tumourLongerSteps || study.steps };
      return [
        ...settings.tumourModels.flatMap((model) =>
          judged.includes(model)
            ? planFits(settings, seed, longer, model, settings.seeds)
            : planFits(settings, seed, study, model, settings.otherSeeds),
        ),
        ...planReferences(settings, seed, study, judged.length > 0 ? settings.seeds : 1),
      ];
    }),
    tissues.plan({}, seed),
  ],
  report({ records }) {
    const tests = ["completion", "forecasting"];
    const tables = Object.entries(TUMOUR_TABLES).map(([problem, { id, title }]) =>
      scoreTable(records, {
        id,
        title,
        columns: Object.fromEntries(tests.map((test) => [test, { problem, test }])),
        published: publishedIn(tests, TUMOURS[problem]),
        label: shortLabelOf,
        notes: [
          "The simulator is ours, so expect the order to carry over at best. Targets can repeat, which flatters a joint density.",
        ],
      }),
    );
    const states = tissues.among(records)[0].result;
    const shown = (["healthy", "cancerous", "acid"] as const).flatMap((kind) =>
      states.map((state, time) => ({ title: `${kind}, t = ${time}`, values: state[kind] })),
    );
    const most = Math.max(...shown.flatMap(({ values }) => values));
    const frame = {
      title: "Figure S3: one simulated tumour",
      side: TISSUE_SIDE,
      columns: 3,
      colour: "count in a cell",
      most,
    };
    return { tables, figures: { "figure-s3": pictures(shown, frame) } };
  },
};

const KERNELS = ["isotropic", "anisotropic"];

export const rotation: Experiment<Settings> = {
  id: "table-s12",
  title: "Table S12: a symmetry under rotations but not shifts",
  jobs: (settings, seed) =>
    KERNELS.flatMap((problem) => {
      const study = {
        problem,
        xDim: 2,
        width: settings.otherWidth,
        steps: settings.otherSteps,
        mostContext: settings.fullContext,
      };
      return [
        ...settings.rotationModels
          .filter((model) => model !== "rcnp" || problem === "isotropic")
          .flatMap((model) => planFits(settings, seed, study, model, settings.otherSeeds)),
        ...planReferences(settings, seed, study, 1),
      ];
    }),
  report({ records }) {
    const columns = Object.fromEntries(
      KERNELS.flatMap((problem) => RANGES.map((test) => [`${problem}, ${test}`, { problem, test }])),
    );
    const table = scoreTable(records, {
      id: "table-s12",
      title: "Table S12: a Gaussian process around a rotated bowl",
      columns,
      published: publishedIn(Object.keys(columns), ROTATION),
      notes: [
        "INT is [−4, 0]² and OOID is [0, 4]², its image under half a turn. Where the paper reports a failure there is no bracket.",
      ],
    });
    return { tables: [table] };
  },
};
