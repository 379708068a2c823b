import { leadsOverAll } from "../../benchmarks/comparisons";
import { PER_SEQUENCE } from "../../benchmarks/events/units";
import { simulate } from "../../events/model";
import { sum } from "../../math/arrays";
import { random } from "../../math/random";
import { chart, panels } from "../../plot/charts";
import { plotIntensity } from "../../plot/events";
import type { Figure } from "../../plot/figure";
import { beats, type Claim, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly, type Measured } from "../../runs/summary";
import { commonest, crossed, curves, entries, pivot, swept } from "../../runs/views";
import { catalogueSets, isReal, PROCESSES, processOf } from "./data";
import { recipeOf } from "./models";
import { TABLE_1, TABLE_7 } from "./published";
import { LARGE, profiles, type Settings } from "./settings";
import { CONSTANT, type SingleSettings, singles, TRUTH } from "./single-fits";

function singleSettings(
  settings: Settings,
  set: string,
  choice: Pick<SingleSettings, "model"> & Partial<SingleSettings>,
): SingleSettings {
  const count = isReal(set) ? settings.realSequences : settings.singleSequences;
  return {
    sets: [set],
    count,
    ...recipeOf(settings, isReal(set)),
    epochs: settings.singleEpochs,
    whole: false,
    ...choice,
  };
}

function claims(all: Measurements): Claim[] {
  const models = profiles.paper.singleModels;
  const rivals = models.filter((model) => model !== "FATPP");
  const contest = { on: { data: "In-homo", metric: "test" }, trivial: CONSTANT, published: TABLE_7 };
  const turnsOf = (model: string): Measured => {
    const counts = all.where({ model, data: "In-homo", metric: "turns" }).bySeed();
    return counts.length > 0 ? exactly(sum(counts)) : undefined;
  };
  const nearTruth = { on: { data: "Homo", metric: "test" }, atLeast: -0.5, atMost: 0.5 };
  return [
    claim(
      "attentive-best",
      "FATPP is the best single model of held-out sequences whose intensity follows the clock.",
      leadsOverAll(all, contest, ["FATPP"], rivals),
    ),
    check(
      "homogeneous",
      "On Homo, every model is within 0.5 of the true process on the same sequences.",
      models.map((model) => beats(all, model, TRUTH, { label: model, ...nearTruth })),
    ),
    check(
      "turning",
      "FATPP's intensity turns between two events somewhere, and those of THP, SAHP and RMTPP never do.",
      [
        { label: "FATPP's turns", measured: turnsOf("FATPP"), atLeast: 1 },
        ...["THP", "SAHP", "RMTPP"].map((model) => ({ label: `${model}'s`, measured: turnsOf(model), atMost: 0 })),
      ],
    ),
  ];
}

const TIME = { title: "time (simulated units)" };
const RATE = { title: "total intensity" };

function learntIntensities({ records }: Measurements, sets: string[]): Figure {
  const figures = sets.map((set) => {
    const series = [TRUTH, "RMTPP", "THP", "SAHP", "FATPP"].flatMap((name, look) => {
      const found = singles.among(records, { model: name, sets: [set], whole: false })[0]?.result.intensity;
      return found
        ? [{ name, x: found.times, y: found.total, look: name === TRUTH ? ("ink" as const) : look - 1 }]
        : [];
    });
    return chart(series, { title: set, x: TIME, y: RATE });
  });
  return panels(figures, {
    title: "Figure 3: learnt intensities, on a test sequence",
    columns: Math.min(2, sets.length),
    width: 1000,
    height: 270,
  });
}

function samples(seed: number): Figure {
  const figures = Object.keys(PROCESSES).map((title) => {
    const process = processOf(random(seed), title);
    const [sequence] = simulate(random(seed).split("picture"), process, { events: 50 });
    return plotIntensity({ "true intensity": process }, sequence, { title, x: TIME, y: RATE });
  });
  return panels(figures, { title: "Figure 6: a sequence of each process", columns: 2, width: 1000, height: 240 });
}

export const singleModels: Experiment<Settings> = {
  id: "tables-1-7",
  title: "Tables 1 and 7, and Figures 3 and 6: single models",
  core: true,
  data: (settings) => catalogueSets(settings.singleData),
  jobs: (settings, seed) =>
    settings.singleData.flatMap((set) => {
      const models = [...(isReal(set) ? [] : [TRUTH]), CONSTANT, ...settings.singleModels];
      const large = settings.largeSingleData.includes(set);
      const own = large ? { ...settings, ...LARGE.single } : settings;
      return grid(
        singles,
        { model: models, whole: settings.wholeFits ? [false, true] : [false] },
        {
          seed,
          seeds: set === "Homo" || set === "In-homo" ? settings.seeds : settings.otherSeeds,
          settings: (point) => singleSettings(own, set, { ...point, ...(large && { validations: 20 }) }),
        },
      );
    }),
  report(all) {
    const split = all.where({ whole: false });
    const simulated = all.levels("data").filter((set) => !isReal(set));
    const fitted = split.where({ data: simulated, model: all.levels("model").filter((model) => model !== TRUTH) });
    const { singleSequences, width, singleEpochs } = LARGE.single;
    const layout = { rows: "model", columns: "data", errorOver: "runs, each with its own data" };
    const scores = {
      ...layout,
      unit: PER_SEQUENCE,
      comparable: ({ data }: Query) => data === "Homo" || data === "In-homo",
      notes: [
        "Each run draws its own parameters for Inhibit, Excite and In&Ex, and the paper's draws are not published, so compare those columns with the true process alone, as the table of shortfalls does.",
        "Stock's whole days are spread within each day, so that no density can gain by spikes. The published scores near −75 probably did. Taobao stands in for eCommerce.",
        ...all
          .where({ validations: 20 })
          .levels("data")
          .map((set) => `${set} has ${singleSequences} sequences, a width of ${width} and ${singleEpochs} epochs.`),
      ],
    };
    const tables = [
      pivot(all, {
        ...scores,
        id: "table-1",
        title: "Table 1: log-likelihood of the training data",
        where: { metric: "training", whole: all.levels<boolean>("whole").includes(true) },
        published: TABLE_1,
      }),
      pivot(split, {
        ...scores,
        id: "table-7",
        title: "Table 7: log-likelihood of test data",
        metric: "test",
        published: TABLE_7,
      }),
      pivot(fitted, {
        ...layout,
        id: "shortfall",
        title: "Shortfall from the true process, run by run",
        metric: "test",
        unit: "nats per test sequence, lower is better",
        show: (found, query) => split.where(query, { model: TRUTH }).minus(found),
      }),
      pivot(fitted, {
        ...layout,
        id: "intensity-error",
        title: "Learnt against true intensities",
        metric: "error",
        unit: "mean squared error of a mark's intensity",
      }),
    ];
    const figures = {
      "figure-3": learntIntensities(all, simulated.slice(simulated.length > 4 ? 1 : 0)),
      "figure-6": samples(Math.min(...all.levels<number>("seed"))),
    };
    return { tables, figures, claims: claims(split) };
  },
};

export const efficiency: Experiment<Settings> = {
  id: "figures-7-8",
  title: "Table 6, and Figures 7 and 8: the cost of the sampled integral",
  jobs: (settings, seed) =>
    ["AMDN", "THP", "FATPP"]
      .filter((model) => settings.singleModels.includes(model))
      .flatMap((model) => {
        const usual = Math.max(...settings.dataSizes.filter((size) => size <= 5000));
        const choices = [
          ...settings.sampleCounts.map((samples) => ({ model, samples, count: usual })),
          ...settings.dataSizes.map((count) => ({ model, count })),
        ];
        return grid(
          singles,
          { choice: choices },
          {
            seed,
            seeds: settings.otherSeeds,
            settings: ({ choice }) => singleSettings(settings, "In-homo", choice),
          },
        );
      }),
  report(all) {
    const figure = (title: string, x: string, fixed: string, axis: string): Figure => {
      const panel = (metric: string, y: string): Figure =>
        chart(curves(all, { x, lines: "model", metric, where: commonest(all, [fixed]) }), {
          x: { title: axis },
          y: { title: y },
        });
      return panels([panel("seconds", "training (CPU seconds)"), panel("nll", "test NLL (nats per sequence)")], {
        title,
      });
    };
    const sizes = crossed(
      swept(all, "samples", (count) => `S = ${count}`),
      swept(all, "count", (count) => `${count} sequences`),
    );
    const table = pivot(all, {
      id: "table-6",
      title: "Table 6: cost and fit on In-homo",
      rowName: "setting",
      rows: crossed(entries("model", String, all.levels("model")), sizes),
      columns: entries("metric", { seconds: "seconds", nll: "test NLL" }),
      unit: ({ metric }) => (metric === "seconds" ? "CPU seconds of training" : "nats per sequence, lower is better"),
      notes: [
        "For L events, Table 6 of the paper gives a step's cost as O(L²) for AMDN and THP, and O(S L²) for FATPP. AMDN has no integral, so S does not touch it.",
      ],
    });
    return {
      tables: [table],
      figures: {
        "figure-7": figure("Figure 7: points of the integral", "samples", "count", "points in each gap, S"),
        "figure-8": figure("Figure 8: the size of the data", "count", "samples", "sequences"),
      },
    };
  },
};
