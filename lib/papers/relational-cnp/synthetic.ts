import { mean } from "../../math/statistics";
import { check, differences, undertrainedNote } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import {
  bySeed,
  chains,
  FLOOR,
  fits,
  modelsIn,
  planFits,
  planReferences,
  runsOf,
  type Study,
  scoreOf,
  specOf,
  TRIVIAL,
} from "./fits";
import { entryOf, labelOf, shortLabelOf } from "./models";
import { RANGES } from "./problems";
import { CHAINED, FORMS, publishedIn, SYNTHETIC } from "./published";
import { caseOf, crossed, PROCESSES, type Settings } from "./settings";
import { ERROR_OVER, isDivergence, scoreTable, unitOf } from "./tables";

const RANGE_NOTE =
  "INT is the training range, [−2, 2] in each input. OOID is the same tasks moved to [2, 6], but for the sawtooth's phase. Where the paper reports a failure there is no bracket.";

/** The cases and the models that a claim rests on. */
const JUDGED: Record<string, string[]> = {
  "eq-1": ["rcnp", "rgnp"],
  "weakly-periodic-1": ["rcnp", "rgnp", "convcnp", "convgnp", "cnp"],
  "sawtooth-1": ["rcnp", "rgnp", "convcnp", "convgnp"],
  "weakly-periodic-3": ["rcnp", "rgnp", "cnp", "gnp"],
  "sawtooth-3": ["rcnp", "rgnp", "cnp", "gnp"],
};

const HEADLINE = "weakly-periodic-3";

function studyOf(settings: Settings, name: string, joint = false): Study {
  const study = { ...caseOf(name), steps: settings.steps, width: settings.width };
  if (name !== HEADLINE) return study;
  const testBatches = settings.headlineBatches;
  if (!joint) return { ...study, own: { testBatches } };
  const own = { testBatches, trainTargets: settings.headlineTargets, rank: settings.headlineRank };
  return { ...study, steps: settings.headlineSteps || study.steps, own };
}

/** Each model's lead in range over the trivial answer: by seed, or by test batch for a single seed. */
function leadsOverTrivial(records: readonly JobRecord[], problem: string, xDim: number): [string, number[]][] {
  const trivial = runsOf(records, { problem, xDim }, TRIVIAL, "INT");
  const sign = isDivergence(problem) ? -1 : 1;
  return modelsIn(records, { problem, xDim }).map((model) => {
    const leads = runsOf(records, { problem, xDim }, model, "INT").map((run, i) => differences(run, trivial[i] ?? []));
    const each = leads.length === 1 ? leads[0] : leads.map(mean);
    return [`${labelOf(model)}, d = ${xDim}`, each.map((lead) => sign * lead)];
  });
}

function planSynthetic(settings: Settings, seed: number, name: string, model: string): Job[] {
  const { family, options, joint } = entryOf(model);
  const study = studyOf(settings, name, joint);
  if (family === "convolutional" && study.xDim > 2) return [];
  if (options?.full && study.problem !== "eq" && study.problem !== "matern") return [];
  return planFits(settings, seed, study, model, JUDGED[name]?.includes(model) ? settings.seeds : settings.otherSeeds);
}

const inputsIn = (records: readonly JobRecord[], problem: string): number[] =>
  fits.valuesOf(records, "xDim", { problem });

const columnNames = (inputs: number[]): string[] =>
  inputs.flatMap((xDim) => RANGES.map((test) => `d = ${xDim}, ${test}`));

export const synthetic: Experiment<Settings> = {
  id: "table-1",
  title: "Tables 1 and S3 to S7: synthetic processes, in and out of the training range",
  core: true,
  jobs: (settings, seed) =>
    settings.synthetic.flatMap((name) => [
      ...settings.syntheticModels.flatMap((model) => planSynthetic(settings, seed, name, model)),
      ...planReferences(settings, seed, studyOf(settings, name), settings.seeds),
    ]),
  report({ records }) {
    const tables = Object.entries(PROCESSES).flatMap(([problem, label], i) => {
      const columns = inputsIn(records, problem).flatMap((xDim) =>
        RANGES.map((test) => [`d = ${xDim}, ${test}`, { problem, xDim, test }]),
      );
      if (columns.length === 0) return [];
      return scoreTable(records, {
        id: `table-s${i + 3}`,
        title: `Tables 1 and S${i + 3}: ${label}`,
        columns: Object.fromEntries(columns),
        published: publishedIn(columnNames([1, 2, 3, 5, 10]), SYNTHETIC[problem]),
        notes: [
          RANGE_NOTE,
          ...undertrainedNote(inputsIn(records, problem).flatMap((xDim) => leadsOverTrivial(records, problem, xDim))),
        ],
      });
    });
    const kl = (name: string, model: string, test = "INT"): number[] => bySeed(records, caseOf(name), model, test);
    const periodic = crossed(["weakly-periodic"], [1, 3]);
    const aboveFloor = (model: string): number[] => differences(kl("eq-1", model), kl("eq-1", FLOOR));
    const claims = [
      check(
        "equivariance",
        "Out of range, the RCNP scores as it does in range, and the CNP's KL is at least twice as large.",
        periodic.flatMap((name) => [
          {
            label: `RCNP, OOID − INT, ${name}`,
            measured: differences(kl(name, "rcnp", "OOID"), kl(name, "rcnp")),
            atLeast: -1e-3,
            atMost: 1e-3,
          },
          {
            label: `CNP, log₂(OOID / INT), ${name}`,
            measured: differences(kl(name, "cnp", "OOID").map(Math.log2), kl(name, "cnp").map(Math.log2)),
            atLeast: 1,
          },
        ]),
      ),
      check(
        "beats-cnp",
        "At equal size and steps the RCNP beats the CNP in range, and on EQ it is near the best that independent targets allow.",
        [
          ...periodic.map((name) => ({
            label: `CNP − RCNP, ${name}`,
            measured: differences(kl(name, "cnp"), kl(name, "rcnp")),
            atLeast: 0.02,
          })),
          { label: "RCNP − floor, eq-1", measured: aboveFloor("rcnp"), atMost: 0.08 },
        ],
      ),
      check(
        "correlations",
        "On EQ with one input the RGNP goes below the floor for independent targets, and the RCNP does not.",
        [
          { label: "RGNP − floor", measured: aboveFloor("rgnp"), atMost: 0 },
          { label: "RCNP − floor", measured: aboveFloor("rcnp"), atLeast: 0 },
        ],
      ),
    ];
    return { tables, claims };
  },
};

const formColumn = (name: string): string => `${PROCESSES[caseOf(name).problem]}, d = ${caseOf(name).xDim}`;

export const forms: Experiment<Settings> = {
  id: "table-2",
  title: "Tables 2 and S8: the simple and the full form, with differences and with distances",
  core: true,
  jobs: (settings, seed) =>
    settings.forms.flatMap((name) => {
      const study = {
        ...caseOf(name),
        steps: settings.formSteps,
        width: settings.otherWidth,
        mostContext: settings.fullContext,
      };
      return [
        ...settings.formModels.flatMap((model) =>
          planFits(settings, seed, study, model, model.endsWith("rcnp-iso") ? settings.seeds : settings.otherSeeds),
        ),
        ...planReferences(settings, seed, study, settings.seeds),
      ];
    }),
  report({ records }) {
    const all = crossed(["eq", "matern"], [2, 3, 5]);
    const run = all.filter((name) => fits.among(records, caseOf(name)).length > 0);
    const tables = RANGES.map((test) =>
      scoreTable(records, {
        id: `table-2-${test.toLowerCase()}`,
        title: `Tables 2 and S8: forms and comparisons, ${test}`,
        columns: Object.fromEntries(run.map((name) => [formColumn(name), { ...caseOf(name), test }])),
        published: publishedIn(all.map(formColumn), FORMS),
        notes: [
          RANGE_NOTE,
          "With fullContext set, the tasks are smaller than the paper's, and so is the floor: compare the gaps.",
        ],
      }),
    );
    const gains = run
      .filter((name) => name.startsWith("eq"))
      .map((name) => {
        const [simple, full] = ["rcnp-iso", "full-rcnp-iso"].map((model) =>
          bySeed(records, caseOf(name), model, "INT"),
        );
        return { label: `simple − full, ${name}`, measured: differences(simple, full), atLeast: 0 };
      });
    return {
      tables,
      claims: [check("full-form", "With distances and two or more inputs, the full form beats the simple one.", gains)],
    };
  },
};

export const chained: Experiment<Settings> = {
  id: "table-s11",
  title: "Table S11: the same models used autoregressively",
  jobs: (settings, seed) =>
    settings.chained.flatMap((name) => {
      const [study, shorter] = [studyOf(settings, name), { ...settings, testBatches: settings.chainedBatches }];
      const scored = settings.syntheticModels
        .filter((model) => ["rcnp", "convcnp", "cnp"].includes(model))
        .flatMap((model) =>
          planSynthetic(settings, seed, name, model).map((fit) =>
            chains.plan({ ...specOf(shorter, study), model }, fit.seed, [fit]),
          ),
        );
      return [...scored, ...planReferences(shorter, seed, study, settings.seeds)];
    }),
  report({ records }) {
    const run = chains.among(records).map(({ settings }) => settings);
    const rows = Object.fromEntries(
      run.map(({ model, xDim }) => [`AR-${shortLabelOf(model)}, d = ${xDim}`, { name: `ar-${model}`, xDim }]),
    );
    for (const { xDim } of run) rows[`${FLOOR}, d = ${xDim}`] = { name: FLOOR, xDim };
    const columns = Object.fromEntries(
      Object.entries(PROCESSES).flatMap(([problem, label]) =>
        RANGES.map((test) => [`${label}, ${test}`, { problem, test }]),
      ),
    );
    const cells = cellsOf({
      rows: Object.keys(rows),
      columns: Object.keys(columns).filter((column) => run.some(({ problem }) => problem === columns[column].problem)),
      unit: (column) => unitOf(columns[column].problem),
      measured: (row, column) =>
        scoreOf(
          records,
          { problem: columns[column].problem, xDim: rows[row].xDim },
          rows[row].name,
          columns[column].test,
        ),
      published: publishedIn(Object.keys(columns), CHAINED),
    });
    const [ours, floor] = ["ar-rcnp", FLOOR].map((name) => bySeed(records, caseOf("eq-1"), name, "INT"));
    const notes = [RANGE_NOTE, "The Gaussian processes' columns are KLs, and the others are log-likelihoods."];
    return {
      tables: [
        {
          id: "table-s11",
          title: "Table S11: autoregressive use",
          rowName: "model",
          errorOver: ERROR_OVER,
          notes,
          cells,
        },
      ],
      claims: [
        check(
          "autoregressive",
          "On EQ with one input, the RCNP used autoregressively goes below the floor for independent targets.",
          [{ label: "AR-RCNP − floor", measured: differences(ours, floor), atMost: 0 }],
        ),
      ],
    };
  },
};
