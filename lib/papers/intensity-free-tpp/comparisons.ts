import type { PerEventScores } from "../../events/metrics/likelihood";
import { range } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { barChart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { type Condition, check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type Published, type ResultTable } from "../../runs/tables";
import { catalogueNames, dataSpec, PARTIAL } from "./data";
import { chosenScores, fits, planFits, references, TRUTH } from "./fits";
import { TABLE_4, TABLE_5, TABLE_6 } from "./published";
import { LABELS, nameOf, type Settings } from "./settings";

export const PER_GAP = "nats per test gap, lower is better";

function planComparison(settings: Settings, seed: number, sets: string[], marked = false): Job[] {
  const decoders = settings.decoders.filter((decoder) => !(marked && decoder === "exponential"));
  return sets.flatMap((data) => [
    ...range(settings.splits).map((split) => references.plan({ ...dataSpec(settings, data), marked }, seed + split)),
    ...decoders.flatMap((decoder) => planFits(settings, seed, settings.splits, { data, decoder, marked })),
  ]);
}

function planReal(settings: Settings, seed: number, data: string): Job[] {
  const complete = !PARTIAL.includes(data);
  const main = complete ? settings.mainDecoders : settings.partialDecoders;
  const splits = complete ? settings.realSplits : settings.splits;
  const frozen = complete && seed === 0 && settings.realSequences === 0;
  const planDecoder = (decoder: string): Job[] => {
    if (!main.includes(decoder)) return planFits(settings, seed, settings.splits, { data, decoder }, { frozen });
    const rates = complete && ["lognormmix", "fullynn"].includes(decoder) ? settings.learningRates : undefined;
    return planFits(settings, seed, splits, { data, decoder, steps: settings.realSteps }, { rates, frozen });
  };
  return [
    ...range(splits).map((split) => references.plan({ ...dataSpec(settings, data), marked: false }, seed + split)),
    ...settings.decoders.flatMap(planDecoder),
  ];
}

/** Names the cells whose models were trained less than the others. */
function trainedLess(records: readonly JobRecord[]): string[] {
  const lengths = fits.valuesOf(records, "steps");
  const steps = Math.min(...lengths);
  if (lengths.length === 1) return [];
  const cells = fits.valuesOf(records, "data", { steps }).map((data) => {
    const decoders = fits.valuesOf(records, "decoder", { steps, data });
    return `${decoders.map((decoder) => LABELS[decoder]).join(", ")} on ${LABELS[data]}`;
  });
  return [`These have only ${steps} steps, and may have fewer splits: ${cells.join("; ")}.`];
}

/** The records of a comparison, by the labels of its rows and columns. */
interface Comparison {
  models: string[];
  rows: string[];
  sets: string[];
  splits: string;
  scores(model: string, set: string): PerEventScores[];
  nll(model: string, set: string): number[];
  /** How much worse than `than` a model is on each split. */
  excess(model: string, set: string, than?: string): number[];
}

function comparisonOf(records: readonly JobRecord[]): Comparison {
  const labels = (field: "data" | "decoder"): string[] =>
    Object.keys(LABELS)
      .filter((name) => fits.among(records, { [field]: name }).length > 0)
      .map((name) => LABELS[name]);
  const [models, sets] = [labels("decoder"), labels("data")];
  const simple = Object.keys(references.among(records)[0].result);
  const scores: Comparison["scores"] = (model, set) =>
    simple.includes(model)
      ? references.among(records, { data: nameOf(set) }).map(({ result }) => result[model])
      : chosenScores(records, { decoder: nameOf(model), data: nameOf(set) });
  const nll: Comparison["nll"] = (model, set) => scores(model, set).map(({ timeNll }) => timeNll);
  return {
    models,
    sets,
    rows: [...simple.filter((row) => row === TRUTH), ...models, ...simple.filter((row) => row !== TRUTH)],
    splits: `${new Set(records.map(({ seed }) => seed)).size} splits`,
    scores,
    nll,
    excess: (model, set, than = "LogNormMix") => differences(nll(model, set), nll(than, set)),
  };
}

function nllTable(
  { rows, splits, nll }: Comparison,
  columns: string[],
  published: Published,
): Omit<ResultTable, "id" | "title"> {
  return {
    rowName: "model",
    errorOver: splits,
    cells: cellsOf({ rows, columns, unit: PER_GAP, measured: nll, published }),
  };
}

/** Figure 3: paired differences, in which the luck of the split cancels. */
function excessFigure({ models, sets, excess }: Comparison, title: string, published: Published): Figure {
  const others = models.filter((model) => model !== "LogNormMix" && model !== "Exponential");
  const panel = (set: string): Figure => {
    const ours = others.map((model) => estimate(excess(model, set)));
    const theirs = others.map(
      (model) => (published(model, set) ?? Number.NaN) - (published("LogNormMix", set) ?? Number.NaN),
    );
    const bars = [
      {
        name: "ours ± standard error",
        values: ours.map(({ value }) => value),
        error: ours.map(({ standardError }) => standardError ?? 0),
      },
      { name: "published", values: theirs },
    ];
    return barChart(others, bars, {
      title: set,
      x: { title: "model" },
      y: { title: "excess NLL (nats per gap)" },
    });
  };
  return panels(sets.map(panel), {
    title,
    columns: Math.min(2, sets.length),
    width: sets.length > 1 ? 1040 : 720,
    height: 340,
  });
}

function worse(
  comparison: Comparison,
  model: string,
  set: string,
  bounds: Pick<Condition, "atLeast" | "atMost">,
): Condition {
  return { label: `${model} − LogNormMix on ${set}`, measured: comparison.excess(model, set), ...bounds };
}

export const synthetic: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5: seven decoders against the truth on simulated processes",
  core: true,
  jobs: (settings, seed) => planComparison(settings, seed, settings.processes),
  report({ records }) {
    const comparison = comparisonOf(records);
    const notes = [
      "Each split is a fresh simulation. The published true-model scores for Hawkes1 and Hawkes2 do not match the authors' own files, on which the truth scores 0.498 and 0.013.",
    ];
    const table = {
      id: "table-5",
      title: "Table 5: time NLL on simulated processes",
      notes,
      ...nllTable(comparison, comparison.sets, TABLE_5),
    };
    const recovers = ["Poisson", "Renewal", "Self-correcting", "Hawkes1", "Hawkes2"].map((set) => ({
      label: set,
      measured: comparison.excess("LogNormMix", set, TRUTH),
      atLeast: -0.01,
      atMost: 0.05,
    }));
    return {
      tables: [table],
      claims: [
        check(
          "recovers-truth",
          "LogNormMix is within 0.05 of the true model on every process, and never better by more than 0.01.",
          recovers,
        ),
        check(
          "simple-laws-fall-short",
          "Each simple decoder falls well behind where its shape is wrong, and RMTPP keeps up where it is right.",
          [
            worse(comparison, "RMTPP", "Renewal", { atLeast: 0.5 }),
            worse(comparison, "RMTPP", "Hawkes2", { atLeast: 0.5 }),
            worse(comparison, "LogNormal", "Self-correcting", { atLeast: 0.15 }),
            worse(comparison, "RMTPP", "Self-correcting", { atLeast: -0.03, atMost: 0.03 }),
          ],
        ),
      ],
    };
  },
};

const PARTIAL_SETS = "MOOC has 2,537 of the paper's 7,047 sequences, and Stack Overflow 4,468 of 6,633.";

const FULLYNN_START =
  "FullyNN's weights on the gap start spread over six orders of magnitude. The authors' start below 1, from where a short training cannot reach the typical gap, which is under 0.01 sd on Wikipedia and MOOC.";

export const real: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4 and Figure 3 (left): seven decoders on real data",
  core: true,
  data: ({ realSets }) => catalogueNames(realSets),
  jobs: (settings, seed) => settings.realSets.flatMap((data) => planReal(settings, seed, data)),
  report({ records }) {
    const comparison = comparisonOf(records);
    const notes = [`Times are in seconds. ${PARTIAL_SETS} Reddit and LastFM are only quoted.`, ...trainedLess(records)];
    if (fits.among(records, { decoder: "fullynn", revision: 2 }).length > 0) notes.push(FULLYNN_START);
    const table = {
      id: "table-4",
      title: "Table 4: time NLL on real data",
      notes,
      ...nllTable(comparison, [...comparison.sets, "Reddit", "LastFM"], TABLE_4),
    };
    return {
      tables: [table],
      figures: {
        "figure-3-left": excessFigure(
          comparison,
          "Figure 3 (left): how far each decoder is behind LogNormMix",
          TABLE_4,
        ),
      },
      claims: [
        check("published-scores", "LogNormMix scores 8.39 ± 0.2 on Wikipedia and 13.02 ± 0.25 on Yelp.", [
          { label: "Wikipedia", measured: comparison.nll("LogNormMix", "Wikipedia"), atLeast: 8.19, atMost: 8.59 },
          { label: "Yelp", measured: comparison.nll("LogNormMix", "Yelp"), atLeast: 12.77, atMost: 13.27 },
        ]),
        check(
          "mixture-beats-simple-laws",
          "LogNormMix beats one log-normal on Wikipedia and Yelp, and RMTPP by a nat on Wikipedia.",
          [
            worse(comparison, "LogNormal", "Wikipedia", { atLeast: 0.05 }),
            worse(comparison, "LogNormal", "Yelp", { atLeast: 0.2 }),
            worse(comparison, "RMTPP", "Wikipedia", { atLeast: 1 }),
          ],
        ),
        check(
          "mixture-matches-flow",
          "DSFlow is within 0.1 of LogNormMix on Wikipedia and Yelp.",
          ["Wikipedia", "Yelp"].map((set) => worse(comparison, "DSFlow", set, { atLeast: -0.1, atMost: 0.1 })),
        ),
      ],
    };
  },
};

const MARKED_COLUMNS: Record<string, (scores: PerEventScores) => number> = {
  "time NLL": ({ timeNll }) => timeNll,
  "total NLL": ({ timeNll, markNll }) => timeNll + markNll,
  "mark accuracy": ({ markAccuracy }) => markAccuracy,
};

export const marked: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6 and Figure 3 (right): learning with marks",
  data: () => catalogueNames(["mooc"]),
  jobs: (settings, seed) => planComparison(settings, seed, ["mooc"], true),
  report({ records }) {
    const comparison = comparisonOf(records);
    const cells = cellsOf({
      rows: comparison.rows,
      columns: Object.keys(MARKED_COLUMNS),
      unit: (column) => (column === "mark accuracy" ? "share of test events" : PER_GAP),
      measured: (row, column) => comparison.scores(row, "MOOC").map(MARKED_COLUMNS[column]),
      published: TABLE_6,
    });
    const notes = ["Times are in seconds, and there are 97 marks. We have 2,537 of the paper's 7,047 sequences."];
    return {
      tables: [
        {
          id: "table-6",
          title: "Table 6: MOOC with marks",
          rowName: "model",
          errorOver: comparison.splits,
          notes,
          cells,
        },
      ],
      figures: {
        "figure-3-right": excessFigure(comparison, "Figure 3 (right): time NLL when learning with marks", (model) =>
          TABLE_6(model, "time NLL"),
        ),
      },
    };
  },
};
