import { distinct, range } from "../../math/arrays";
import { random } from "../../math/random";
import { type Estimate, estimate, mean } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import { colourOf, type Figure, SYMBOLS } from "../../plot/figure";
import { mapGrid } from "../../plot/maps";
import { type LargeFieldOptions, largeFieldTasks } from "../../regression/simulators/large-fields";
import { beatsTrivial, type Claim, type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { EXACT, fits, planStudy, references, timings } from "./jobs";
import { MAIN } from "./models";
import { type FieldSpec, fieldProblem } from "./problems";
import { atLengthscale, TABLE_3, TABLE_4 } from "./published";
import { flat } from "./scores";
import { fieldSpec, recipeOf, type Settings, sizesOf } from "./settings";
import { planSpeeds, speedTables } from "./speeds";
import {
  bySeed,
  LEAST_LEAD,
  lead,
  modelsIn,
  modelTable,
  overTrivial,
  scoreColumn,
  scoresOf,
  trainingNotes,
} from "./tables";

const EASY = 0.5;
const MIDDLE = 0.25;
const SHORTEST = 0.1;
const FULL = `${MAIN} full-decoder`;
const PICTURED = [MAIN, "ConvCNP", "PT-TNP"];

/** The mean square of the outputs, over tasks. */
export const variances: Jobs<LargeFieldOptions & { tasks: number }, Estimate> = defineJobs({
  name: "variance",
  miniature: (settings) => ({ settings: { ...settings, tasks: 2 }, times: settings.tasks / 2 }),
  run({ tasks, ...options }, { rng }) {
    const draw = largeFieldTasks({ ...options, context: [0, 0], batchSize: 1 });
    return estimate(range(tasks).map((i) => mean(draw(rng.split(i))[0].target.y.map((y) => y * y))));
  },
});

function planFields(settings: Settings, seed: number): Job[] {
  const { gpLengthscale, gpModels, gpEasyModels, gpSteps, seeds } = settings;
  const timedOn = {
    ...fieldSpec(settings, EASY),
    context: [settings.timedContext, settings.timedContext],
    targets: settings.timedTargets,
  };
  const shared = { ...recipeOf(settings, gpSteps, "fields"), sizes: sizesOf(settings, "fields"), seeds, timedOn };
  const ranked = [MAIN, "PT-TNP", "CNP"];
  const study = (
    lengthscale: number,
    models: string[],
    judged: string[],
    pictured: string[] = [],
    steps = 0,
  ): Job[] => {
    const [problem, favoured] = [fieldSpec(settings, lengthscale), { models: PICTURED, steps }];
    return models.length > 0 ? planStudy({ ...shared, problem, models, judged, pictured, favoured }, seed) : [];
  };
  const sampled = [EASY, SHORTEST].flatMap((lengthscale) => [
    variances.plan({ lengthscale, targets: 200, lanczosRank: 0, tasks: 25 * settings.varianceTasks }, seed),
    variances.plan(
      {
        lengthscale,
        targets: settings.timedContext + settings.timedTargets,
        lanczosRank: 100,
        tasks: settings.varianceTasks,
      },
      seed,
    ),
  ]);
  return [
    ...study(EASY, gpEasyModels, ranked),
    ...study(MIDDLE, gpLengthscale === MIDDLE ? [] : settings.gpMiddleModels, [...ranked, FULL], PICTURED),
    ...study(gpLengthscale, gpModels, settings.gpRepeatedModels, PICTURED, settings.gpLongerSteps),
    ...(gpLengthscale === SHORTEST ? [] : study(SHORTEST, ["CNP"], ["CNP"])),
    ...sampled,
    ...planSpeeds(settings, seed),
  ];
}

const lengthscaleOf = ({ settings }: JobRecord): number | undefined =>
  (settings as { problem?: FieldSpec }).problem?.lengthscale;

function samplerTable(records: readonly JobRecord[]): ResultTable {
  const ranks: Record<string, number> = { "The process": 0, "Lanczos root of rank 100": 100 };
  const cells = [EASY, SHORTEST].flatMap((lengthscale) => {
    const name = atLengthscale(lengthscale);
    const [variance, score] = [`variance, ${name}`, `score with no context, ${name}`];
    return cellsOf({
      rows: [...Object.keys(ranks), "The paper's CNP"],
      columns: [variance, score],
      unit: (column) => (column === variance ? "mean square per output" : "nats per target"),
      measured(row, column) {
        const found =
          row in ranks ? variances.among(records, { lengthscale, lanczosRank: ranks[row] })[0].result : undefined;
        if (!found || column === variance) return found;
        const { value, standardError } = found;
        return {
          value: -0.5 * Math.log(2 * Math.PI * Math.E * value),
          standardError: standardError && standardError / (2 * value),
        };
      },
      published: (row, column) => (row in ranks || column === variance ? undefined : TABLE_3.value("CNP", name)),
    });
  });
  const notes = [
    "The paper draws its fields with the kernel approximated by structured kernel interpolation. Ours have the stated kernel, to within 10⁻⁵.",
    "At ℓ = 0.1 a CNP can make next to no use of its context, yet the paper's scores far above the best that the stated process allows without one. So its fields must have had far less variance. A truncated Lanczos root, which GPyTorch can use for large draws, would do that. We infer this, and have not run the authors' sampler. At ℓ = 0.5 a CNP can learn from its context, so the comparison says less. To train on such fields, set gpLanczosRank to 100.",
  ];
  return {
    id: "samplers",
    title: "The variance of the fields, by sampler",
    rowName: "sampler",
    errorOver: "the tasks",
    notes,
    cells,
  };
}

function speedPanel(all: readonly JobRecord[], own: readonly JobRecord[], lengthscale: number): Figure {
  const everyModel = modelsIn(all);
  const [models, familyOf] = [modelsIn(own), (model: string): string => model.split(" ")[0]];
  const times = models.map((model) => timings.among(all, { model })[0].result.milliseconds);
  const ceiling = mean(bySeed(own, EXACT));
  const series = models.map(
    (name, i): Series => ({ name, x: [times[i]], y: [mean(bySeed(own, name))], style: "points" }),
  );
  const figure = chart(
    [
      ...series,
      { name: EXACT, x: [Math.min(...times) / 1.2, Math.max(...times) * 1.2], y: [ceiling, ceiling], look: "ink" },
    ],
    {
      title: atLengthscale(lengthscale),
      x: { title: "forward pass (CPU ms a task)" },
      y: { title: "log-likelihood (nats per target)" },
    },
  );
  for (const [i, model] of models.entries()) {
    const family = distinct(everyModel.map(familyOf)).indexOf(familyOf(model));
    const place = everyModel.filter((other) => familyOf(other) === familyOf(model)).indexOf(model);
    figure.data[i].marker = { color: colourOf(family), size: 10, symbol: [...SYMBOLS, "star"][(family + place) % 8] };
  }
  return figure;
}

function fieldMaps(records: readonly JobRecord[]): Record<string, Figure> {
  const pictured = fits.among(records, { pictured: true });
  if (pictured.length === 0) return {};
  const spec = pictured[0].settings.problem as FieldSpec;
  const truth = flat(fieldProblem(spec).picture(random(pictured[0].seed).split("picture")).target.y);
  const [extent, axes] = [
    [-spec.halfWidth, spec.halfWidth],
    ["x₁", "x₂"],
  ];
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
function overCeiling(records: readonly JobRecord[], lengthscale: number): Condition {
  const exact = scoresOf(records, EXACT);
  const leads = modelsIn(records).map((model) => ({
    label: `${model} less the exact GP at ${atLengthscale(lengthscale)}`,
    measured: scoresOf(records, model).flatMap(({ first }, i) => differences(first, exact[i].first)),
  }));
  return { ...leads.reduce((a, b) => (mean(b.measured) > mean(a.measured) ? b : a)), atMost: 0.03 };
}

function fieldClaims(
  records: readonly JobRecord[],
  at: (lengthscale: number) => JobRecord[],
  lengthscales: number[],
): Claim[] {
  const hard = lengthscales[1] ?? EASY;
  const [gap, easyGap] = [hard, EASY].map((lengthscale) => lead(at(lengthscale), MAIN, "PT-TNP"));
  const trained = (...models: string[]): Condition[] =>
    models.map((model) => ({ ...beatsTrivial(model, overTrivial(at(hard), model)), atLeast: LEAST_LEAD }));
  return [
    check(
      "ceiling",
      "The fields have variance 1.01, the CNP scores about −1.42 at ℓ = 0.1, and no model beats the exact GP.",
      [
        ...variances.among(records, { lanczosRank: 0 }).map(({ settings, result }) => ({
          label: `variance at ${atLengthscale(settings.lengthscale as number)}`,
          measured: result,
          atLeast: 0.96,
          atMost: 1.06,
        })),
        { label: "CNP at ℓ = 0.1", measured: bySeed(at(SHORTEST), "CNP"), atLeast: -1.47, atMost: -1.37 },
        ...lengthscales.map((lengthscale) => overCeiling(at(lengthscale), lengthscale)),
      ],
    ),
    check(
      "ranking",
      `At ${atLengthscale(hard)} the Swin-TNP beats the PT-TNP, by more than at ℓ = 0.5, and the PT-TNP is no worse than the CNP.`,
      [
        ...trained(MAIN, "PT-TNP"),
        { ...gap, atLeast: 0.05 },
        { ...lead(at(hard), "PT-TNP", "CNP"), atLeast: -0.02 },
        {
          label: "the first gap less that at ℓ = 0.5",
          measured: differences(gap.measured, easyGap.measured),
          atLeast: 0,
        },
      ],
    ),
    check("local-decoder", "At equal steps, reading the nearest nodes beats reading them all.", [
      ...trained(MAIN, FULL),
      { ...lead(at(hard), MAIN, FULL), atLeast: 0 },
    ]),
  ];
}

export const fields: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3 and Figures 3 and 14 to 16: large Gaussian fields",
  core: true,
  jobs: planFields,
  report({ records }) {
    const lengthscales = distinct(references.among(records).flatMap((record) => lengthscaleOf(record) ?? [])).sort(
      (a, b) => b - a,
    );
    const at = (lengthscale: number): JobRecord[] => records.filter((record) => lengthscaleOf(record) === lengthscale);
    const timed = timings.among(records)[0].settings.problem as FieldSpec;
    const columns = lengthscales.map((lengthscale) => scoreColumn(at(lengthscale), atLengthscale(lengthscale)));
    const notes = [
      "The published scores at ℓ = 0.1 are above what the exact posterior of the stated process reaches, so they cannot be compared with ours: see the table of samplers.",
      `Our times are for ${timed.context[1]} context points and ${timed.targets} targets. Our grid has ${timed.nodes} nodes a side; a ViT works on half as many, a large model has twice as many, and a small PT-TNP has half the pseudo-tokens.`,
      ...lengthscales.flatMap((lengthscale) => trainingNotes(at(lengthscale), ` at ${atLengthscale(lengthscale)}`)),
    ];
    const compared = lengthscales.filter((lengthscale) => modelsIn(at(lengthscale)).length > 1);
    const speeds = panels(
      compared.map((lengthscale) => speedPanel(records, at(lengthscale), lengthscale)),
      { title: "Figure 3: score against time", width: 1000, height: 420 },
    );
    return {
      tables: [
        modelTable(records, columns, { id: "table-3", title: "Table 3: Gaussian fields", published: TABLE_3, notes }),
        samplerTable(records),
        ...speedTables(records),
      ],
      figures: { ...(compared.length > 0 && { "figure-3": speeds }), ...fieldMaps(at(compared.at(-1) ?? EASY)) },
      claims: fieldClaims(records, at, lengthscales),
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
  report: ({ records }) => ({
    tables: [
      modelTable(records, [scoreColumn(records)], {
        id: "table-4",
        title: "Table 4: small Gaussian fields with ℓ = 0.1",
        published: TABLE_4,
        notes: ["The published scores are above the exact posterior's, as in Table 3."],
      }),
    ],
  }),
};
