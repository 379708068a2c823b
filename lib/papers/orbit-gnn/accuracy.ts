import type { Accuracy } from "../../graphs/metrics";
import { distinct, range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { type Claim, type Condition, check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn, type Published, type ResultTable } from "../../runs/tables";
import { AS_IN_CODE, BIOISOSTERE, type Fit, fits, MODELS, references, SIX, TWO } from "./fits";
import type { Settings } from "./settings";

const LEVELS: (keyof Accuracy)[] = ["graph", "orbit", "node"];
const TRIVIAL = "Commonest label everywhere";

/** Table 1 of Morris et al. (2024). Their transform is in the row of their code's unsorted slots. */
const TABLE_1: Record<string, Record<string, number[]>> = {
  [BIOISOSTERE]: {
    GCN: [52.4, 92.9, 94.4],
    "Unique-ID": [66.1, 94.5, 95.6],
    RNI: [63.6, 93.9, 95.1],
    "Orbit-Indiv": [69.9, 95.4, 96.3],
    [AS_IN_CODE]: [57.1, 93, 94.1],
  },
  [TWO]: {
    "Unique-ID": [20, 79.9, 77],
    RNI: [0, 74.5, 75.2],
    "Orbit-Indiv": [51.9, 87.5, 90.6],
    [AS_IN_CODE]: [47.9, 86.8, 85.1],
  },
  [SIX]: {
    "Unique-ID": [66.8, 84.8, 95.4],
    RNI: [44.9, 78.5, 91.4],
    "Orbit-Indiv": [83.4, 88.9, 97.1],
    [AS_IN_CODE]: [10.6, 71.2, 87.6],
  },
};

const sortsIn = (data: string, model: string): boolean => data !== BIOISOSTERE && MODELS[model] !== "transform";
const setFor = (data: string): string => (data === BIOISOSTERE ? "bioisostere" : "qm9-smiles");

function splitsOf(settings: Settings, data: string, model: string, otherLoss = false): number {
  if (data !== BIOISOSTERE) return model === "GCN" ? settings.splits : settings.orbitSplits;
  return !otherLoss && ["Orbit-Indiv", "Unique-ID"].includes(model) ? settings.headlineSplits : settings.splits;
}

function planFits(settings: Settings, seed: number, data: string, models: string[], otherLoss = false): Job[] {
  const { graphs, molecules, batchSize, learningRate } = settings;
  const epochs = data === BIOISOSTERE ? settings.epochs : settings.orbitEpochs;
  return models.flatMap((model) => {
    const sorting = sortsIn(data, model) !== otherLoss;
    return range(splitsOf(settings, data, model, otherLoss)).map((i) =>
      fits.plan({ data, graphs, molecules, model, sorting, epochs, batchSize, learningRate }, seed + i),
    );
  });
}

const runsOf = (records: readonly JobRecord[], data: string, model: string, sorting = sortsIn(data, model)): Fit[] =>
  fits.among(records, { data, model, sorting }).map(({ result }) => result);
const solved = (...query: Parameters<typeof runsOf>): number[] => runsOf(...query).map(({ test }) => 100 * test.graph);

/** a − b, on the splits that both have. */
const paired = (a: number[], b: number[]): number[] => differences(a.slice(0, b.length), b.slice(0, a.length));

/** The pairs with the transform whose order the paper reports on each task, the better first. */
const ORDERS: Record<string, [string, string][]> = {
  [TWO]: [
    ["Orbit-Indiv", "transform"],
    ["transform", "Unique-ID"],
  ],
  [SIX]: [["RNI", "transform"]],
};
const FORMS: Record<string, string> = { "unsorted slots": AS_IN_CODE, "sorted slots": "Orbit-Transform" };

function transformLeads(records: readonly JobRecord[], data: string, id: string): ResultTable {
  const pairs = new Map(ORDERS[data].map((pair) => [pair.join(" − "), pair]));
  const modelsOf = (row: string, form: string): string[] =>
    (pairs.get(row) ?? []).map((model) => (model === "transform" ? FORMS[form] : model));
  const leads = (row: string, form: string): number[] => {
    const [better, worse] = modelsOf(row, form).map((model) => solved(records, data, model));
    return paired(better, worse);
  };
  const cells = cellsOf({
    rows: [...pairs.keys()],
    columns: Object.keys(FORMS),
    unit: "points of test graph accuracy",
    measured: leads,
    published(row, form) {
      if (FORMS[form] !== AS_IN_CODE) return undefined;
      const [better, worse] = modelsOf(row, form).map((model) => TABLE_1[data][model][0]);
      return Number((better - worse).toFixed(1));
    },
  });
  const reversals = Object.keys(FORMS).map((form) => {
    const reversed = [...pairs.keys()].filter((row) => mean(leads(row, form)) < 0);
    return `With ${form}, the means reverse ${reversed.length > 0 ? reversed.join(" and ") : "no order of the paper's"}.`;
  });
  return {
    id: `${id}-transforms`,
    title: `The two forms of the transform on ${data}`,
    rowName: "lead",
    errorOver: "splits",
    notes: ["The authors' code leaves the slots unsorted. Sorting them is our change.", reversals.join(" ")],
    cells,
  };
}

function lead(records: readonly JobRecord[], data: string, model: string, other: string, atLeast: number): Condition {
  return {
    label: `${model} − ${other}`,
    measured: paired(solved(records, data, model), solved(records, data, other)),
    atLeast,
  };
}

function claimsOf(records: readonly JobRecord[], data: string): Claim[] {
  const broken = (model: string): number[] => runsOf(records, data, model).map((run) => run.broken);
  const beatBaselines = (models: string[], atLeast: number): Condition[] =>
    models.flatMap((model) => ["Unique-ID", "RNI"].map((other) => lead(records, data, model, other, atLeast)));
  const own: Record<string, () => Claim> = {
    [BIOISOSTERE]: () =>
      check("beats-the-gcn", "Orbit-Indiv solves 60% of the molecules or more, and 8 points more than the GCN.", [
        { label: "Orbit-Indiv", measured: solved(records, data, "Orbit-Indiv"), atLeast: 60 },
        lead(records, data, "Orbit-Indiv", "GCN", 8),
      ]),
    [TWO]: () =>
      check(
        "beats-the-baselines",
        "Orbit-Indiv and the authors' transform beat Unique-ID and RNI by 10 points.",
        beatBaselines(["Orbit-Indiv", AS_IN_CODE], 10),
      ),
    [SIX]: () =>
      check("beats-the-baselines", "Orbit-Indiv beats Unique-ID and RNI.", beatBaselines(["Orbit-Indiv"], 0)),
  };
  return [
    own[data](),
    check("symmetry-must-break", "Of the graphs that need symmetry broken, the GCN solves none and Orbit-Indiv some.", [
      { label: "GCN", measured: broken("GCN"), atMost: 0 },
      { label: "Orbit-Indiv", measured: broken("Orbit-Indiv"), atLeast: 1 },
    ]),
  ];
}

export function accuracyOn(data: string, id: string, core: boolean): Experiment<Settings> {
  const title = `Table 1: test accuracy on ${data}`;
  return {
    id,
    title,
    core,
    data: () => [setFor(data)],
    jobs: (settings, seed) => [
      ...range(Math.max(...Object.keys(MODELS).map((model) => splitsOf(settings, data, model)))).map((i) =>
        references.plan({ data, graphs: settings.graphs, molecules: settings.molecules, revision: 2 }, seed + i),
      ),
      ...planFits(settings, seed, data, Object.keys(MODELS)),
    ],
    report({ records }) {
      const trivial = references.among(records).map(({ result }) => result);
      const cellsOn = (part: "test" | "training", published?: Published): ResultTable["cells"] =>
        cellsOf({
          rows: [TRIVIAL, ...Object.keys(MODELS)],
          columns: LEVELS,
          unit: "percent right, found for each graph and then averaged",
          measured: (row, level) =>
            (row === TRIVIAL ? trivial : runsOf(records, data, row))
              .flatMap((run) => run[part] ?? [])
              .map((accuracy) => 100 * accuracy[level as keyof Accuracy]),
          published,
        });
      const counts = distinct(Object.keys(MODELS).map((model) => runsOf(records, data, model).length));
      const frame = { rowName: "model", errorOver: `${counts.sort((a, b) => a - b).join(" or ")} splits` };
      const seen = `${(100 * mean(trivial.map(({ seenBefore }) => seenBefore))).toFixed(0)}% of the test graphs are, to 1-WL, copies of a training graph.`;
      const notes = [
        data === BIOISOSTERE
          ? `The loss is plain cross-entropy. ${seen}`
          : "The loss is the sorting one, but for the transforms. QM9 stands in for Alchemy, so compare only the order of the rows.",
        ...(data === SIX
          ? [
              "Few molecules have an orbit of six, so the rest are grown from them, and many test graphs are near copies of training ones.",
            ]
          : []),
      ];
      return {
        tables: [
          { ...frame, id, title, notes, cells: cellsOn("test", lookUpIn(LEVELS, TABLE_1[data])) },
          { ...frame, id: `${id}-training`, title: `Training accuracy on ${data}`, cells: cellsOn("training") },
          ...(data in ORDERS ? [transformLeads(records, data, id)] : []),
        ],
        claims: claimsOf(records, data),
      };
    },
  };
}

const TASKS = [BIOISOSTERE, TWO, SIX];

function curves(records: readonly JobRecord[], field: keyof Fit["curves"], title: string, axis: string): Figure {
  const each = [false, true].flatMap((sorting) =>
    TASKS.map((data) => {
      const [epochs] = fits.valuesOf(records, "epochs", { data });
      const series = Object.keys(MODELS).flatMap((model, look): Series[] => {
        const runs = runsOf(records, data, model, sorting).map((run) => run.curves[field]);
        const y = (runs[0] ?? []).map((_, i) => mean(runs.map((run) => run[i])));
        return runs.length > 0 ? [{ name: model, look, x: y.map((_, i) => (epochs * (i + 1)) / y.length), y }] : [];
      });
      return chart(series, {
        title: `${data}, ${sorting ? "sorting" : "plain"} loss`,
        x: { title: "epoch" },
        y: { title: axis },
      });
    }),
  );
  return panels(each, { title, columns: 3, width: 1150 });
}

export const losses: Experiment<Settings> = {
  id: "figures-6-7",
  title: "Figures 6 and 7, and appendix C.5: the two losses",
  core: true,
  data: () => ["bioisostere", "qm9-smiles"],
  jobs: (settings, seed) =>
    TASKS.flatMap((data) => [
      ...planFits(settings, seed, data, Object.keys(MODELS).slice(0, -1)),
      ...planFits(
        settings,
        seed,
        data,
        settings.otherLossModels.filter((model) => model !== "GCN" || data === BIOISOSTERE),
        true,
      ),
    ]),
  report({ records }) {
    const gain = (data: string, model = "Orbit-Indiv"): number[] =>
      paired(solved(records, data, model, true), solved(records, data, model, false));
    const cells = cellsOf({
      rows: Object.keys(MODELS),
      columns: TASKS,
      unit: "points of test graph accuracy",
      measured: (model, data) => gain(data, model),
    });
    return {
      tables: [
        { id: "sorting-gain", title: "What the sorting loss adds", rowName: "model", errorOver: "splits", cells },
      ],
      figures: {
        "figures-6-7": curves(records, "test", "Figures 6 and 7: test accuracy", "share of graphs right"),
        "training-accuracy": curves(
          records,
          "training",
          "Appendix C.5: accuracy on 200 training graphs",
          "share of graphs right",
        ),
        "training-loss": curves(records, "loss", "Appendix C.5: training loss", "nats per node, or slot"),
      },
      claims: [
        check(
          "sorting-helps",
          "The sorting loss gains Orbit-Indiv 10 points or more on Max-Orbit-2, and changes it by less than 8 on Bioisostere.",
          [
            { label: TWO, measured: gain(TWO), atLeast: 10 },
            { label: BIOISOSTERE, measured: gain(BIOISOSTERE), atLeast: -8, atMost: 8 },
          ],
        ),
      ],
    };
  },
};
