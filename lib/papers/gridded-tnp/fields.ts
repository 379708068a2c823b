import { bestOf, type Contest, leadCell, leads, modelsOf, trailsByAtMost } from "../../benchmarks/comparisons";
import { distinct, range } from "../../math/arrays";
import { random } from "../../math/random";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import { colourOf, type Figure, SYMBOLS } from "../../plot/figure";
import { mapGrid } from "../../plot/maps";
import { type LargeFieldOptions, largeFieldTasks } from "../../regression/simulators/large-fields";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type JobRecord, type Jobs, matches } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { crossed, type Entry, entries, pivot } from "../../runs/views";
import { planStudy, REFERENCES, type Study, timeForwardPass, timeRivals, trainAndScore } from "./jobs";
import { FULL_DECODER, MAIN, variantOf } from "./models";
import { type FieldSpec, fieldProblem } from "./problems";
import { TABLE_3, TABLE_4 } from "./published";
import { flat } from "./scores";
import { fieldSpec, profiles, recipeOf, type Settings, sizesOf } from "./settings";
import { contestOf, modelTable, SCORE_UNIT, TIMES, trainingNotes, UNITS } from "./tables";

const EASY = 0.5;
const MIDDLE = 0.25;
const SHORTEST = 0.1;
const RIVALS = [MAIN, "PT-TNP", "ConvCNP"];

const atLengthscale = (lengthscale: number): string => `ℓ = ${lengthscale}`;
const contestAt = (lengthscale: number): Contest => ({
  ...contestOf("prior", TABLE_3, { lengthscale }),
  name: atLengthscale(lengthscale),
});

/** The mean square of the outputs, over tasks. */
export const measureVariance: Jobs<LargeFieldOptions & { tasks: number }, Estimate> = defineJobs({
  name: "variance",
  miniature: (settings) => ({ settings: { ...settings, tasks: 2 }, times: settings.tasks / 2 }),
  run({ tasks, ...options }, { rng }) {
    const draw = largeFieldTasks({ ...options, context: [0, 0], batchSize: 1 });
    return estimate(range(tasks).map((i) => mean(draw(rng.split(i))[0].target.y.map((y) => y * y))));
  },
  rows(variance) {
    const value = -0.5 * Math.log(2 * Math.PI * Math.E * variance.value);
    const standardError = variance.standardError && variance.standardError / (2 * variance.value);
    return rowsOf({ variance, priorScore: { value, standardError } });
  },
});

function planFields(settings: Settings, seed: number): Job[] {
  const { gpLengthscale, seeds, timedContext, timedTargets, varianceTasks } = settings;
  const timedOn = { ...fieldSpec(settings, EASY), context: [timedContext, timedContext], targets: timedTargets };
  const shared = {
    ...recipeOf(settings, settings.gpSteps, "fields"),
    sizes: sizesOf(settings, "fields"),
    seeds,
    timedOn,
  };
  const study = (lengthscale: number, models: string[], own: Partial<Study>): Job[] =>
    models.length > 0 ? planStudy({ ...shared, problem: fieldSpec(settings, lengthscale), models, ...own }, seed) : [];
  const ranked = [MAIN, "PT-TNP", "CNP"];
  const middle = gpLengthscale === MIDDLE ? [] : settings.gpMiddleModels;
  const favoured = { models: RIVALS, steps: settings.gpLongerSteps };
  const samplers = [
    { targets: 200, lanczosRank: 0, tasks: 25 * varianceTasks },
    { targets: timedContext + timedTargets, lanczosRank: 100, tasks: varianceTasks },
  ];
  const sized = settings.timedAtFullSize ? profiles.paper : settings;
  const timed = { problem: fieldSpec(sized, EASY), sizes: sizesOf(sized, "fields") };
  return [
    ...study(EASY, settings.gpEasyModels, { judged: ranked }),
    ...study(MIDDLE, middle, { judged: [...ranked, FULL_DECODER], pictured: RIVALS }),
    ...study(gpLengthscale, settings.gpModels, { judged: settings.gpRepeatedModels, pictured: RIVALS, favoured }),
    ...study(SHORTEST, gpLengthscale === SHORTEST ? [] : ["CNP"], { judged: ["CNP"] }),
    ...samplers.flatMap((sampler) =>
      grid(measureVariance, { lengthscale: [EASY, SHORTEST] }, { seed, settings: sampler }),
    ),
    ...grid(
      timeRivals,
      { model: RIVALS.filter((model) => settings.gpModels.includes(model)) },
      { seed, seeds, settings: timed },
    ),
  ];
}

function samplerTable(all: Measurements): ResultTable {
  const notes = [
    "The paper draws its fields with the kernel approximated by structured kernel interpolation. Ours have the stated kernel, to within 10⁻⁵.",
    "At ℓ = 0.1 a CNP can make next to no use of its context, yet the paper's scores far above the best that the stated process allows without one. So its fields must have had far less variance. A truncated Lanczos root, which GPyTorch can use for large draws, would do that. We infer this, and have not run the authors' sampler. At ℓ = 0.5 a CNP can learn from its context, so the comparison says less. To train on such fields, set gpLanczosRank to 100.",
  ];
  const metrics = entries("metric", { variance: "variance", priorScore: "score with no context" });
  return pivot(all.where({ job: measureVariance.name }), {
    id: "samplers",
    title: "The variance of the fields, by sampler",
    rowName: "sampler",
    rows: {
      "The process": { lanczosRank: 0 },
      "Lanczos root of rank 100": { lanczosRank: 100 },
      "The paper's CNP": { model: "CNP" },
    },
    columns: crossed(metrics, entries("lengthscale", atLengthscale, [EASY, SHORTEST])),
    unit: ({ metric }) => (metric === "variance" ? "mean square per output" : "nats per target"),
    published: (query) => (query.metric === "priorScore" ? TABLE_3.value(query) : undefined),
    notes,
  });
}

/** Where the rivals were timed, their table. The claim about their cost is there either way. */
function costReport(all: Measurements): { tables: ResultTable[]; cost: Claim } {
  const timed = all.where({ job: timeRivals.name });
  const timeOf = (model: string): Measurements => timed.where({ model, metric: "milliseconds" });
  const [first] = timeRivals.among(all.records);
  const size = first ? `width ${first.settings.sizes.width}` : "the paper's size";
  const cost = claim(
    "competitive-cost",
    `At ${size}, a forward pass of Swin PT-GE is faster than PT-TNP's, and takes at most 3.2 times ConvCNP's.`,
    [
      { label: "time over PT-TNP's", measured: timeOf(MAIN).over(timeOf("PT-TNP")), atMost: 1, published: 0.568 },
      { label: "time over ConvCNP's", measured: timeOf(MAIN).over(timeOf("ConvCNP")), atMost: 3.2 },
    ],
  );
  if (!first) return { tables: [], cost };
  const { context, targets, nodes } = first.settings.problem as FieldSpec;
  const table = pivot(timed, {
    id: "speeds",
    title: "The time of a forward pass",
    rows: "model",
    columns: TIMES,
    unit: ({ metric }) => UNITS[String(metric)],
    errorOver: "repeats",
    published: TABLE_3.value,
    notes: [
      `The models have ${size} and untrained weights. There are ${context[1]} context points, ${targets} targets and ${nodes} nodes a side.`,
    ],
  });
  return { tables: [table], cost };
}

function speedPanel(all: Measurements, lengthscale: number): Figure {
  const scores = all.where({ metric: "score", lengthscale });
  const scoreOf = (model: string): number => mean(scores.where({ model }).bySeed());
  const models = modelsOf(scores, trainAndScore);
  const times = models.map((model) =>
    mean(all.where({ job: timeForwardPass.name, metric: "milliseconds", model }).bySeed()),
  );
  const series = models.map((name, i): Series => ({ name, x: [times[i]], y: [scoreOf(name)], style: "points" }));
  const ends = [Math.min(...times) / 1.2, Math.max(...times) * 1.2];
  const figure = chart(
    [...series, { name: REFERENCES.exact, x: ends, y: ends.map(() => scoreOf("exact")), look: "ink" }],
    {
      title: atLengthscale(lengthscale),
      x: { title: "forward pass (CPU ms a task)" },
      y: { title: "log-likelihood (nats per target)" },
    },
  );
  const everyModel = modelsOf(all, trainAndScore);
  const familyOf = (model: string): string | undefined => variantOf(model).family;
  for (const [i, model] of models.entries()) {
    const family = distinct(everyModel.map(familyOf)).indexOf(familyOf(model));
    const place = everyModel.filter((other) => familyOf(other) === familyOf(model)).indexOf(model);
    figure.data[i].marker = { color: colourOf(family), size: 10, symbol: [...SYMBOLS, "star"][(family + place) % 8] };
  }
  return figure;
}

function fieldMaps(records: readonly JobRecord[], lengthscale: number): Record<string, Figure> {
  const pictured = trainAndScore
    .among(records, { pictured: true })
    .filter(({ settings }) => matches(settings.problem, { lengthscale }));
  if (pictured.length === 0) return {};
  const spec = pictured[0].settings.problem as FieldSpec;
  const truth = flat(fieldProblem(spec).picture(random(pictured[0].seed).split("picture")).target.y);
  const extent = [-spec.halfWidth, spec.halfWidth];
  const axes = ["x₁", "x₂"];
  const errors = pictured.map(({ settings, result }) => ({
    title: settings.model,
    values: result.errors ?? [],
    extent,
  }));
  const means = errors.map((map) => ({ ...map, values: map.values.map((error, i) => truth[i] + error) }));
  const worst = (values: number[]): number => Math.max(...values.map(Math.abs));
  const at = atLengthscale(spec.lengthscale);
  return {
    "figures-14-15": mapGrid([[{ title: "Truth", values: truth, extent }, ...means]], {
      title: `Figures 14 and 15: a field and its predictive means, ${at}`,
      colour: "output",
      axes,
    }),
    "figure-16": mapGrid([errors.sort((a, b) => worst(b.values) - worst(a.values))], {
      title: `Figure 16: the errors of those means, ${at}`,
      colour: "mean less truth",
      axes,
    }),
  };
}

/** The best model's lead over the exact posterior, on the tasks that both met. */
function overCeiling(all: Measurements, lengthscale: number): Condition {
  const first = all.where({ metric: "first", lengthscale });
  const model = bestOf(first, modelsOf(first, trainAndScore));
  const label = `${model} less the exact GP at ${atLengthscale(lengthscale)}`;
  return beats(first, model, "exact", { label, atMost: 0.03 });
}

function checksOf(all: Measurements, lengthscales: number[]): Claim[] {
  const hard = lengthscales[1] ?? EASY;
  const contest = { ...contestAt(hard), published: undefined };
  const gapAt = (lengthscale: number): Measurements => {
    const scores = all.where({ metric: "score", lengthscale });
    return scores.where({ model: MAIN }).minus(scores.where({ model: "PT-TNP" }));
  };
  const variances = [EASY, SHORTEST].map((lengthscale) => {
    const measured = all.where({ metric: "variance", lanczosRank: 0, lengthscale });
    return { label: `variance at ${atLengthscale(lengthscale)}`, measured, atLeast: 0.96, atMost: 1.06 };
  });
  const ofCnp = all.where({ metric: "score", lengthscale: SHORTEST, model: "CNP" });
  return [
    check(
      "ceiling",
      "The fields have variance 1.01, the CNP scores about −1.42 at ℓ = 0.1, and no model beats the exact GP.",
      [
        ...variances,
        { label: "CNP at ℓ = 0.1", measured: ofCnp, atLeast: -1.47, atMost: -1.37 },
        ...lengthscales.map((lengthscale) => overCeiling(all, lengthscale)),
      ],
    ),
    check(
      "ranking",
      `At ${contest.name} the Swin-TNP beats the PT-TNP, by more than at ℓ = 0.5, and the PT-TNP is no worse than the CNP.`,
      [
        ...leads(all, contest, [[MAIN, "PT-TNP", { atLeast: 0.05 }]]),
        ...leads(all, { ...contest, trainedIn: contest }, [["PT-TNP", "CNP", trailsByAtMost(0.02)]]),
        { label: "the first lead less that at ℓ = 0.5", measured: gapAt(hard).minus(gapAt(EASY)), atLeast: 0 },
      ],
    ),
    check(
      "local-decoder",
      "At equal steps, reading the nearest nodes beats reading them all.",
      leads(all, contest, [[MAIN, FULL_DECODER]]),
    ),
  ];
}

export const LEAD = "lead over ConvCNP, ℓ = 0.1";

export const fields: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3 and Figures 3 and 14 to 16: large Gaussian fields",
  core: true,
  jobs: planFields,
  report(all) {
    const scores = all.where({ metric: "score" });
    const lengthscales = scores.levels<number>("lengthscale").sort((a, b) => b - a);
    const timed = timeForwardPass.among(all.records)[0].settings.problem as FieldSpec;
    const columns = lengthscales.map(
      (lengthscale): Entry => [atLengthscale(lengthscale), { metric: "score", lengthscale }],
    );
    const table = modelTable(all, columns, {
      id: "table-3",
      title: "Table 3: Gaussian fields",
      published: TABLE_3,
      notes: [
        "The published scores at ℓ = 0.1 are above what the exact posterior of the stated process reaches, so they cannot be compared with ours: see the table of samplers.",
        `Our times are for ${timed.context[1]} context points and ${timed.targets} targets. Our grid has ${timed.nodes} nodes a side; a ViT works on half as many, a large model has twice as many, and a small PT-TNP has half the pseudo-tokens.`,
        ...lengthscales.flatMap((lengthscale) => trainingNotes(all, contestAt(lengthscale))),
      ],
    });
    const margins = [MAIN, "ConvCNP large"].flatMap((row) =>
      leadCell(all, contestAt(SHORTEST), [row, "ConvCNP"], { row, column: LEAD, unit: SCORE_UNIT }),
    );
    const best = claim(
      "fields",
      "On fields with ℓ = 0.1, Swin PT-GE beats PT-TNP, and beats ConvCNP on the usual grid and on the large one.",
      leads(all, contestAt(SHORTEST), [
        [MAIN, "ConvCNP"],
        [`${MAIN} large`, "ConvCNP large"],
        [MAIN, "PT-TNP"],
      ]),
    );
    const compared = lengthscales.filter(
      (lengthscale) => modelsOf(scores.where({ lengthscale }), trainAndScore).length > 1,
    );
    const each = compared.map((lengthscale) => speedPanel(all, lengthscale));
    const speeds = each.length > 0 && {
      "figure-3": panels(each, { title: "Figure 3: score against time", width: 1000, height: 420 }),
    };
    const { tables, cost } = costReport(all);
    return {
      tables: [{ ...table, cells: [...table.cells, ...margins] }, samplerTable(all), ...tables],
      figures: { ...speeds, ...fieldMaps(all.records, compared.at(-1) ?? EASY) },
      claims: [best, cost, ...checksOf(all, lengthscales)],
    };
  },
};

export const smallFields: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4: small fields, against the full TNP",
  jobs(settings, seed) {
    const { smallHalfWidth: halfWidth, smallContext: context, smallTargets: targets, smallModels: models } = settings;
    const problem = { ...fieldSpec(settings, SHORTEST), halfWidth, context, targets };
    const recipe = recipeOf(settings, settings.smallSteps, "fields");
    return planStudy({ ...recipe, problem, models, sizes: sizesOf(settings, "fields") }, seed);
  },
  report: (all) => ({
    tables: [
      modelTable(all, [["log-likelihood", { metric: "score" }]], {
        id: "table-4",
        title: "Table 4: small Gaussian fields with ℓ = 0.1",
        published: TABLE_4,
        notes: ["The published scores are above the exact posterior's, as in Table 3."],
      }),
    ],
  }),
};
