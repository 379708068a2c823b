import { leads, trailsByAtMost } from "../../benchmarks/comparisons";
import { range } from "../../math/arrays";
import { normalLogDensity } from "../../math/special";
import { mean, standardDeviation } from "../../math/statistics";
import { mosaic } from "../../plot/mosaic";
import { hareAndLynx } from "../../regression/simulators/predator-prey";
import { simulateTumour, type Tissue } from "../../regression/simulators/reaction-diffusion";
import { beats, check, claim } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { crossed, entries } from "../../runs/views";
import { EPOCH, planModels, planReferences, smallStudy } from "./fits";
import { shortLabelOf } from "./models";
import { POPULATION_TESTS, RANGES, TUMOUR_TESTS } from "./problems";
import { POPULATIONS, ROTATION, TUMOURS } from "./published";
import type { Settings } from "./settings";
import { modelTable, testColumns } from "./tables";

/** The log-likelihood per count of one Gaussian for each species, fitted to the whole real series. */
export const fitSpecies: Jobs<object, number> = defineJobs({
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
    const study = smallStudy(settings, "predator-prey", 2, { steps: settings.steps, paper });
    return [
      ...planModels(settings, seed, study, settings.populationModels, ["rcnp", "convcnp", "acnp", "cnp"]),
      ...planReferences(settings, seed, study, settings.seeds),
      fitSpecies.plan({}, 0),
    ];
  },
  report(all) {
    const [gaussian] = all.where({ job: fitSpecies.name }).bySeed();
    const title = "Tables 3 and S9: predators and prey, trained on simulations only";
    const notes = [
      `Densities are of the counts in their own units. One Gaussian for each species, fitted to the whole real series, scores ${gaussian.toFixed(2)}.`,
    ];
    const columns = testColumns(POPULATION_TESTS);
    const table = modelTable(all, { id: "table-3", title, columns, published: POPULATIONS, notes }, shortLabelOf);
    const real = all.where({ test: "interpolation, real" });
    const keepsUp = claim(
      "hare-and-lynx",
      "Trained on simulations, RCNP interpolates the real hare and lynx about as well as ConvCNP and ACNP.",
      leads(real, { labelOf: shortLabelOf }, [
        ["rcnp", "convcnp", trailsByAtMost(0.12)],
        ["rcnp", "acnp", trailsByAtMost(0.17)],
      ]),
    );
    const weaker = check(
      "sim-to-real",
      "Trained on simulations only, the RCNP interpolates the real series better than the CNP, and than one Gaussian for each species.",
      [
        beats(real, "rcnp", "cnp", { label: "RCNP − CNP", atLeast: 0.2 }),
        {
          label: "RCNP − Gaussians",
          measured: real.where({ model: "rcnp" }).map((score) => score - gaussian),
          atLeast: 0,
        },
      ],
    );
    return { tables: [table], claims: [keepsUp, weaker] };
  },
};

export const growTumour: Jobs<object, Tissue[]> = defineJobs({
  name: "tissue",
  run: (_, { rng }) => simulateTumour(rng).slice(0, 3),
});

const TUMOUR_TABLES = [
  { problem: "tumour", id: "table-4", title: "Table 4: healthy less cancerous cells, from place and time" },
  {
    problem: "tumour-acid",
    id: "table-s10",
    title: "Table S10: healthy cells, with the acid as an input that has no symmetry",
  },
];

export const tumours: Experiment<Settings> = {
  id: "table-4",
  title: "Tables 4 and S10, and Figure S3: reaction and diffusion in a tumour",
  jobs(settings, seed) {
    const paper = { steps: 100 * 64, learningRate: 1e-4, decoderDepth: 4 };
    const plain = smallStudy(settings, "tumour", 3, { paper });
    const withAcid = smallStudy(settings, "tumour-acid", 4, { paper });
    const longer = { ...plain, steps: settings.tumourLongerSteps || plain.steps };
    const judged = ["rgnp", "agnp"];
    return [
      ...settings.tumourModels.flatMap((model) =>
        planModels(settings, seed, judged.includes(model) ? longer : plain, [model], judged),
      ),
      ...planReferences(settings, seed, plain, settings.seeds),
      ...planModels(settings, seed, withAcid, settings.tumourModels),
      ...planReferences(settings, seed, withAcid),
      growTumour.plan({}, seed),
    ];
  },
  report(all) {
    const notes = [
      "The simulator is ours, so expect the order to carry over at best. Targets can repeat, which flatters a joint density.",
    ];
    const shared = { columns: testColumns(TUMOUR_TESTS), published: TUMOURS, comparable: () => false, notes };
    const tables = TUMOUR_TABLES.map(({ problem, ...names }) =>
      modelTable(all, { ...names, ...shared, where: { problem } }, shortLabelOf),
    );
    const states = growTumour.among(all.records)[0].result;
    const kinds = ["healthy", "cancerous", "acid"] as const;
    const rows = kinds.map((kind): [string, number[][]] => [kind, states.map((state) => state[kind])]);
    const tumour = mosaic(rows, {
      title: "Figure S3: one simulated tumour",
      x: { title: "time" },
      y: { title: "cells, or acid" },
      columns: states.map((_, time) => `t = ${time}`),
      colour: "count in a cell",
      between: [0, Math.max(...rows.flatMap(([, tiles]) => tiles.flat()))],
    });
    const contest = { on: { problem: "tumour", test: "completion" }, labelOf: shortLabelOf, published: TUMOURS };
    const text = "In completing a tumour (stand-in data), RGNP beats the attentive AGNP.";
    return {
      tables,
      figures: { "figure-s3": tumour },
      claims: [claim("beats-attentive-tumour", text, leads(all, contest, [["rgnp", "agnp"]]))],
    };
  },
};

const KERNELS = ["isotropic", "anisotropic"];

export const rotation: Experiment<Settings> = {
  id: "table-s12",
  title: "Table S12: a symmetry under rotations but not shifts",
  jobs: (settings, seed) =>
    KERNELS.flatMap((problem) => {
      const study = smallStudy(settings, problem, 2, { mostContext: settings.fullContext });
      const models = settings.rotationModels.filter((model) => model !== "rcnp" || problem === "isotropic");
      return [...planModels(settings, seed, study, models), ...planReferences(settings, seed, study)];
    }),
  report(all) {
    const table = modelTable(all, {
      id: "table-s12",
      title: "Table S12: a Gaussian process around a rotated bowl",
      columns: crossed(entries("problem", String, KERNELS), testColumns(RANGES)),
      published: ROTATION,
      notes: [
        "INT is [−4, 0]² and OOID is [0, 4]², its image under half a turn. Where the paper reports a failure there is no bracket.",
      ],
    });
    return { tables: [table] };
  },
};
