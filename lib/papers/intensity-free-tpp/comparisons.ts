import { eventCatalogue } from "../../benchmarks/events/samples";
import { NLL_PER_GAP } from "../../benchmarks/events/units";
import { barChart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { beats } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot, present, type Quoted, withErrors } from "../../runs/views";
import { realClaims, simulatedClaims } from "./claims";
import { dataSpec, isWhole, PARTIAL, withQuotedSets } from "./data";
import { planFits, references, validated } from "./fits";
import { TABLE_4, TABLE_5, TABLE_6 } from "./published";
import { MODELS, SETS, type Settings } from "./settings";

function planReferences(settings: Settings, seed: number, seeds: number, data: string, marked: boolean): Job[] {
  return grid(references, { marked: [marked] }, { seed, seeds, settings: dataSpec(settings, data) });
}

function planComparison(settings: Settings, seed: number, data: string, marked: boolean): Job[] {
  const decoders = settings.decoders.filter((decoder) => !(marked && decoder === "exponential"));
  return [
    ...planReferences(settings, seed, settings.splits, data, marked),
    ...decoders.flatMap((decoder) => planFits(settings, seed, settings.splits, { data, decoder, marked })),
  ];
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
  return [...planReferences(settings, seed, splits, data, false), ...settings.decoders.flatMap(planDecoder)];
}

/** Names the cells whose models were trained less than the others. */
function trainedLess(all: Measurements): string[] {
  const [steps, longer] = all.levels<number>("steps").sort((a, b) => a - b);
  if (longer === undefined) return [];
  const cells = present(all.where({ steps }), "data", SETS).map(([set, query]) => {
    const models = all.where(query, { steps }).levels("model");
    return `${models.map((model) => MODELS[model]).join(", ")} on ${set}`;
  });
  return [`These have only ${steps} steps, and may have fewer splits: ${cells.join("; ")}.`];
}

/** Figure 3: paired differences, in which the luck of the split cancels. */
function excessFigure(all: Measurements, title: string, published: Quoted): Figure {
  const rivals = present(all.where({ model: ["dsflow", "sosflow", "fullynn", "lognormal", "rmtpp"] }), "model", MODELS);
  const figures = present(all, "data", SETS).map(([set, query]) => {
    const on = { ...query, metric: "timeNll" };
    const excess = rivals.map(([label, rival]) => beats(all, rival, "lognormmix", { label, on, published }));
    const { y: values, error } = withErrors(excess.map(({ measured }) => measured));
    const groups = [
      { name: "ours ± standard error", values, error },
      { name: "published", values: excess.map((each) => each.published ?? Number.NaN) },
    ];
    const labels = excess.map(({ label }) => label);
    return barChart(labels, groups, { title: set, x: { title: "model" }, y: { title: "excess NLL (nats per gap)" } });
  });
  const columns = Math.min(2, figures.length);
  return panels(figures, { title, columns, width: columns > 1 ? 1040 : 720, height: 340 });
}

export const synthetic: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5: seven decoders against the truth on simulated processes",
  core: true,
  jobs: (settings, seed) => settings.processes.flatMap((data) => planComparison(settings, seed, data, false)),
  report(measured) {
    const all = validated(measured);
    const table = pivot(all, {
      id: "table-5",
      title: "Table 5: time NLL on simulated processes",
      rows: present(all, "model", MODELS),
      columns: present(all, "data", SETS),
      metric: "timeNll",
      unit: NLL_PER_GAP,
      published: TABLE_5,
      notes: [
        "Each split is a fresh simulation. The published true-model scores for Hawkes1 and Hawkes2 do not match the authors' own files, on which the truth scores 0.498 and 0.013.",
      ],
    });
    return { tables: [table], claims: simulatedClaims(all) };
  },
};

const FULLYNN_START =
  "FullyNN's weights on the gap start spread over six orders of magnitude. The authors' start below 1, from where a short training cannot reach the typical gap, which is under 0.01 sd on Wikipedia and MOOC.";

export const real: Experiment<Settings> = {
  id: "table-4",
  title: "Table 4 and Figure 3 (left): seven decoders on real data",
  core: true,
  data: ({ realSets }) => eventCatalogue(realSets),
  jobs: (settings, seed) => settings.realSets.flatMap((data) => planReal(settings, seed, data)),
  report(measured) {
    const all = validated(measured);
    const table = pivot(all, {
      id: "table-4",
      title: "Table 4: time NLL on real data",
      rows: present(all, "model", MODELS),
      columns: withQuotedSets(all),
      metric: "timeNll",
      unit: NLL_PER_GAP,
      published: TABLE_4,
      comparable: isWhole,
      notes: [
        "Times are in seconds. MOOC has 2,537 of the paper's 7,047 sequences, and Stack Overflow 4,468 of 6,633. Reddit and LastFM are only quoted.",
        ...trainedLess(all),
        ...(all.where({ model: "fullynn", revision: 2, data: "wikipedia" }).rows.length > 0 ? [FULLYNN_START] : []),
      ],
    });
    const figure = excessFigure(all, "Figure 3 (left): how far each decoder is behind LogNormMix", TABLE_4);
    return { tables: [table], figures: { "figure-3-left": figure }, claims: realClaims(all) };
  },
};

export const marked: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6 and Figure 3 (right): learning with marks",
  data: () => eventCatalogue(["mooc"]),
  jobs: (settings, seed) => planComparison(settings, seed, "mooc", true),
  report(measured) {
    const all = validated(measured);
    const table = pivot(all, {
      id: "table-6",
      title: "Table 6: MOOC with marks",
      rows: present(all, "model", MODELS),
      columns: entries("metric", { timeNll: "time NLL", totalNll: "total NLL", markAccuracy: "mark accuracy" }),
      unit: ({ metric }) => (metric === "markAccuracy" ? "share of test events" : NLL_PER_GAP),
      published: TABLE_6,
      comparable: () => false,
      notes: ["Times are in seconds, and there are 97 marks. We have 2,537 of the paper's 7,047 sequences."],
    });
    const figure = excessFigure(all, "Figure 3 (right): time NLL when learning with marks", TABLE_6);
    return { tables: [table], figures: { "figure-3-right": figure } };
  },
};
