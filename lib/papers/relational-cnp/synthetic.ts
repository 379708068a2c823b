import { type Contest, leads, type Match, modelsOf, trailsByAtMost, untrainedNote } from "../../benchmarks/comparisons";
import { type Claim, type Condition, check, claim } from "../../runs/claims";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { crossed, type Entry, entries, pivot, swept } from "../../runs/views";
import {
  planModels,
  planReferences,
  type Study,
  scoreAutoregressively,
  smallStudy,
  specOf,
  trainAndScore,
} from "./fits";
import { entryOf, labelOf, REFERENCES } from "./models";
import { RANGES } from "./problems";
import { CHAINED, FORMS, SYNTHETIC } from "./published";
import { caseOf, PROCESSES, type Settings } from "./settings";
import { isDivergence, modelTable, testColumns, unitOf } from "./tables";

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
  // At a short run's learning rate, a plain sum over that sawtooth's 150 points leaves a model at the prior.
  const study = { ...caseOf(name), steps: settings.steps, width: settings.width, plainSum: name !== "sawtooth-3" };
  if (name !== HEADLINE) return study;
  const testBatches = settings.headlineBatches;
  if (!joint) return { ...study, own: { testBatches } };
  const own = { testBatches, trainTargets: settings.headlineTargets, rank: settings.headlineRank };
  return { ...study, steps: settings.headlineSteps || study.steps, own };
}

function planSynthetic(settings: Settings, seed: number, name: string, model: string): Job[] {
  const { family, options, joint } = entryOf(model);
  const study = studyOf(settings, name, joint);
  if (family === "convolutional" && study.xDim > 2) return [];
  if (options?.full && study.problem !== "eq" && study.problem !== "matern") return [];
  return planModels(settings, seed, study, [model], JUDGED[name]);
}

/** A sawtooth's values are uniform on [0, 1]. The normal that ignores the context scores this, above the trivial row. */
const SAWTOOTH_PRIOR = -Math.log((2 * Math.PI * Math.E) / 12) / 2;

const inRange = (problem: string, xDim: number): Contest => ({
  name: `${PROCESSES[problem]}, d = ${xDim}`,
  on: { problem, xDim, test: "INT" },
  labelOf,
  lowerIsBetter: isDivergence(problem),
  published: SYNTHETIC,
  ...(problem === "sawtooth" && { trivial: SAWTOOTH_PRIOR }),
});

const byInputs = (all: Measurements): Entry[] => swept(all, "xDim", (xDim) => `d = ${xDim}`);

const overFloor = (all: Measurements, model: string): Measurements => {
  const onEq = all.where({ problem: "eq", xDim: 1, test: "INT" });
  return onEq.where({ model }).minus(onEq.where({ model: "floor" }));
};

function syntheticClaims(all: Measurements): Claim[] {
  const pairs: Match[] = [
    ["rgnp", "gnp"],
    ["rcnp", "cnp"],
  ];
  const withThree = ["weakly-periodic", "sawtooth"].flatMap((problem) => {
    const trainedIn = inRange(problem, 3);
    const outside = {
      name: `${trainedIn.name}, out of range`,
      on: { ...trainedIn.on, test: "OOID" },
      published: undefined,
    };
    return [...leads(all, trainedIn, pairs), ...leads(all, { ...trainedIn, ...outside, trainedIn }, pairs)];
  });
  const withOne = (problem: string, ofRcnp: number, ofRgnp: number): Condition[] =>
    leads(all, inRange(problem, 1), [
      ["rcnp", "convcnp", trailsByAtMost(ofRcnp)],
      ["rgnp", "convgnp", trailsByAtMost(ofRgnp)],
    ]);
  return [
    claim(
      "beats-pooled",
      "With three inputs, RGNP beats GNP and RCNP beats CNP, in the training range and out of it.",
      withThree,
    ),
    claim("matches-convolutional", "With one input, RCNP and RGNP keep up with ConvCNP and ConvGNP.", [
      ...withOne("weakly-periodic", 0.04, 0.03),
      ...withOne("sawtooth", 0.75, 0.32),
    ]),
    check(
      "correlations",
      "On EQ with one input the RGNP goes below the floor for independent targets, and the RCNP does not.",
      [
        { label: "RGNP − floor", measured: overFloor(all, "rgnp"), atMost: 0 },
        { label: "RCNP − floor", measured: overFloor(all, "rcnp"), atLeast: 0 },
      ],
    ),
  ];
}

export const synthetic: Experiment<Settings> = {
  id: "table-1",
  title: "Tables 1 and S3 to S7: synthetic processes, in and out of the training range",
  core: true,
  jobs: (settings, seed) =>
    settings.synthetic.flatMap((name) => [
      ...settings.syntheticModels.flatMap((model) => planSynthetic(settings, seed, name, model)),
      ...planReferences(settings, seed, studyOf(settings, name), settings.seeds),
    ]),
  report(all) {
    const tables = Object.entries(PROCESSES).map(([problem, label], i) => {
      const own = all.where({ problem });
      const contests = own.levels<number>("xDim").map((xDim) => inRange(problem, xDim));
      return modelTable(all, {
        id: `table-s${i + 3}`,
        title: `Tables 1 and S${i + 3}: ${label}`,
        where: { problem },
        columns: crossed(byInputs(own), testColumns(RANGES)),
        published: SYNTHETIC,
        notes: [RANGE_NOTE, ...untrainedNote(own, contests, modelsOf(own, trainAndScore))],
      });
    });
    return { tables: tables.filter(({ cells }) => cells.length > 0), claims: syntheticClaims(all) };
  },
};

export const forms: Experiment<Settings> = {
  id: "table-2",
  title: "Tables 2 and S8: the simple and the full form, with differences and with distances",
  core: true,
  jobs: (settings, seed) =>
    settings.forms.map(caseOf).flatMap(({ problem, xDim }) => {
      const study = smallStudy(settings, problem, xDim, {
        steps: settings.formSteps,
        mostContext: settings.fullContext,
      });
      return [
        ...planModels(settings, seed, study, settings.formModels, ["rcnp-iso", "full-rcnp-iso"]),
        ...planReferences(settings, seed, study, settings.seeds),
      ];
    }),
  report(all) {
    const casesRun = (problem: string): Entry[] =>
      crossed(entries("problem", PROCESSES, [problem]), byInputs(all.where({ problem })));
    const tables = RANGES.map((test) =>
      modelTable(all, {
        id: `table-2-${test.toLowerCase()}`,
        title: `Tables 2 and S8: forms and comparisons, ${test}`,
        where: { test },
        columns: all.levels("problem").flatMap(casesRun),
        published: FORMS,
        notes: [
          RANGE_NOTE,
          "With fullContext set, the tasks are smaller than the paper's, and so is the floor: compare the gaps.",
        ],
      }),
    );
    const gains = casesRun("eq").flatMap(([name, on]) =>
      leads(all, { name, on: { ...on, test: "INT" }, labelOf, lowerIsBetter: true }, [["full-rcnp-iso", "rcnp-iso"]]),
    );
    const text = "With distances and two or more inputs, the full form beats the simple one.";
    return { tables, claims: [check("full-form", text, gains)] };
  },
};

const CHAINS = { "ar-rcnp": "AR-RCNP", "ar-convcnp": "AR-ConvCNP", "ar-cnp": "AR-CNP", floor: REFERENCES.floor };

export const chained: Experiment<Settings> = {
  id: "table-s11",
  title: "Table S11: the same models used autoregressively",
  jobs: (settings, seed) =>
    settings.chained.flatMap((name) => {
      const study = studyOf(settings, name);
      const shorter = { ...settings, testBatches: settings.chainedBatches };
      const scored = settings.syntheticModels
        .filter((model) => `ar-${model}` in CHAINS)
        .flatMap((model) =>
          planSynthetic(settings, seed, name, model).map((fit) =>
            scoreAutoregressively.plan({ ...specOf(shorter, study), model }, fit.seed, [fit]),
          ),
        );
      return [...scored, ...planReferences(shorter, seed, study, settings.seeds)];
    }),
  report(all) {
    const table = pivot(all, {
      id: "table-s11",
      title: "Table S11: autoregressive use",
      rows: crossed(entries("model", CHAINS), byInputs(all)),
      columns: crossed(entries("problem", PROCESSES, all.levels("problem")), testColumns(RANGES)),
      unit: unitOf,
      published: CHAINED,
      notes: [RANGE_NOTE, "The Gaussian processes' columns are KLs, and the others are log-likelihoods."],
    });
    const text = "On EQ with one input, the RCNP used autoregressively goes below the floor for independent targets.";
    const below = { label: "AR-RCNP − floor", measured: overFloor(all, "ar-rcnp"), atMost: 0 };
    return { tables: [table], claims: [check("autoregressive", text, [below])] };
  },
};
