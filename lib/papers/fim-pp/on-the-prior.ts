import { leads } from "../../benchmarks/comparisons";
import { EVENT_REFERENCES } from "../../benchmarks/events/references";
import { toDigits } from "../../benchmarks/scoring";
import { PRETRAINING_FAMILIES, priorProcess } from "../../events/in-context/prior";
import { totalLogLikelihood } from "../../events/metrics/likelihood";
import { type EventModel, simulate } from "../../events/model";
import { countScored, type EventSequence, firstEvents } from "../../events/sequence";
import { linspace, range, significant } from "../../math/arrays";
import { mean, ratioEstimate } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { rug } from "../../plot/series";
import { type Claim, check, claim, differences } from "../../runs/claims";
import { type Axes, combinations } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type Measurements, type Query, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { quantileOf } from "../../runs/summary";
import { crossed, curves, entries, pivot, swept } from "../../runs/views";
import { networkOf, ratesByMark, type Start, startOf } from "./networks";
import type { Settings } from "./settings";

const MODELS = ["FIM-PP", "Poisson", "Hawkes", "Truth"];
/** The test paths of a process, the events of a short history, and those of a picture. */
const TARGETS = 4;
const SHORT = 5;
const SHOWN = 15;

interface Trial extends Start {
  /** Without it, each process has one of the families that were trained on. */
  family?: string;
  marks: number;
  paths: number;
  processes: number;
}

interface Tried {
  /** Of each model, on each process. */
  nll: Record<string, number[]>;
  smape: Record<string, number[]>;
  /** What another process's context adds to the NLL of a history's first few events. */
  swapped: number[];
  /** A few events of the first process whose λ is not constant, if there is one, and λ by [time][mark]. */
  picture: { events: number[]; marks: number[]; times: number[]; found: number[][]; truth: number[][] };
}

const nllOf = (model: EventModel, held: EventSequence[]): number =>
  -totalLogLikelihood(model, held) / countScored(held);
const during = ({ times }: EventSequence, count: number): number[] =>
  linspace(times[0], times[times.length - 1], count + 2).slice(1, -1);
const brief = (value: number): number => significant(value, 4);
const varies = (rates: number[][]): boolean => rates.some(([rate]) => rate !== rates[0][0]);

export const trials: Jobs<Trial, Tried> = defineJobs({
  name: "trial",
  group: ({ paths }) => String(paths),
  rows: ({ nll, smape, swapped }) => [
    ...MODELS.flatMap((model) => rowsOf({ nll: nll[model], smape: smape[model] }, { model })),
    ...rowsOf({ swapped }),
  ],
  miniature: (settings) => ({ settings: { ...settings, processes: 1 }, times: settings.processes }),
  run({ family, marks, paths, processes }, job) {
    const network = networkOf(job);
    const drawn = (i: number): { truth: EventModel; context: EventSequence[]; held: EventSequence[] } => {
      const rng = job.rng.split("test").split(i);
      const truth = priorProcess(rng, { marks, family });
      const [held, context] = [TARGETS, paths].map((count) =>
        simulate(rng, truth, { paths: count, events: network.settings.events }).map((path) => ({ ...path, given: 1 })),
      );
      return { truth, context, held };
    };
    let other = network.given(drawn(processes).context, { marks });
    let picture: Tried["picture"] | undefined;
    const each = range(processes).map((i) => {
      const { truth, context, held } = drawn(i);
      const ours = network.given(context, { marks });
      const models = [
        ours,
        EVENT_REFERENCES.poisson(context, marks),
        EVENT_REFERENCES.hawkes(context.slice(0, 64), marks),
        truth,
      ];
      const [wanted, ...found] = [truth, ...models.slice(0, -1)].map((model) =>
        ratesByMark(model, held[0], during(held[0], 100)).flat(),
      );
      const short = held.map((path) => firstEvents(path, SHORT + 1));
      const swapped = nllOf(other, short) - nllOf(ours, short);
      other = ours;
      const first = firstEvents(held[0], SHOWN);
      const times = toDigits(during(first, 200), 6);
      const exact = ratesByMark(truth, first, times);
      // The prior often draws no link, and a flat line shows nothing of a family.
      if (!picture || (!varies(picture.truth) && varies(exact))) {
        picture = {
          events: Array.from(first.times, brief),
          marks: Array.from(first.marks ?? []),
          times,
          found: ratesByMark(ours, first, times),
          truth: exact,
        };
      }
      const smape = found.map(
        (rates) => 200 * mean(rates.map((rate, at) => Math.abs(rate - wanted[at]) / (rate + wanted[at] || 1))),
      );
      return { nll: models.map((model) => nllOf(model, held)), smape, swapped };
    });
    const byModel = (name: "nll" | "smape"): Record<string, number[]> =>
      Object.fromEntries(each[0][name].map((_, m) => [MODELS[m], each.map((one) => brief(one[name][m]))]));
    return {
      nll: byModel("nll"),
      smape: byModel("smape"),
      swapped: each.map(({ swapped }) => brief(swapped)),
      picture: picture as Tried["picture"],
    };
  },
});

function planTrials(settings: Settings, seed: number, axes: Axes<Omit<Trial, "processes">>): Job[] {
  const { needs, ...start } = startOf(settings, seed, "likelihood");
  return combinations(axes).map((point) =>
    trials.plan({ ...start, ...point, processes: settings.testProcesses }, seed, needs),
  );
}

function pictureOf({ picture: { events, marks, times, found, truth } }: Tried, mark: number, title: string): Figure {
  const own = events.filter((_, i) => (marks[i] ?? 0) === mark);
  const series: Series[] = [
    { name: "truth", x: times, y: truth.map((rates) => rates[mark]), look: "ink" },
    { name: "FIM-PP", x: times, y: found.map((rates) => rates[mark]), look: 0 },
    { ...rug("events", own), look: 1 },
  ];
  return chart(series, { title, x: { title: "time" }, y: { title: "intensity" } });
}

const SMAPE = "sMAPE of each mark's intensity, in percent";
const FITTED = entries("model", String, MODELS.slice(0, -1));

function familyClaims(all: Measurements): Claim[] {
  /** Of all the matching processes together. */
  const each = (...queries: Query[]): number[] => all.where(...queries).rows.flatMap(({ values }) => values);
  const gain = (model: string, family: string[]): number[] =>
    differences(each({ family, metric: "nll", model: "Poisson" }), each({ family, metric: "nll", model }));
  const excited = PRETRAINING_FAMILIES.filter((family) => family !== "poisson");
  const nearHawkes = ["exponential", "power-law"].flatMap((family) => {
    const contest = { name: family, on: { family, marks: 3, metric: "nll" }, lowerIsBetter: true, trivial: "Poisson" };
    return leads(all, contest, [["FIM-PP", "Hawkes", { atLeast: -0.01 }]]);
  });
  return [
    claim(
      "recovers-intensities",
      "With no training, it reads the intensity of unseen Hawkes processes, with power-law kernels too, as well as a fit does.",
      nearHawkes,
    ),
    check(
      "uses-the-context",
      "With 3 marks and at most 5 events of history, another process's context costs 0.05 nats per event.",
      [{ label: "cost", measured: each({ family: PRETRAINING_FAMILIES, marks: 3, metric: "swapped" }), atLeast: 0.05 }],
    ),
    check(
      "reads-unseen-processes",
      "Its median error on Poisson rates is under 20%, and elsewhere it closes a third of the gap from Poisson to the truth.",
      [
        {
          label: "median error",
          measured: quantileOf(each({ family: "poisson", model: "FIM-PP", metric: "smape" })),
          atMost: 20,
        },
        {
          label: "gap closed",
          measured: ratioEstimate(gain("FIM-PP", excited), gain("Truth", excited)),
          atLeast: 1 / 3,
        },
      ].map(({ measured, ...bounds }) => ({
        ...bounds,
        measured: measured && { ...measured, errorOver: "test processes" },
      })),
    ),
    check("beyond-the-prior", "With power-law kernels it still beats a fitted Poisson process.", [
      { label: "gain", measured: gain("FIM-PP", ["power-law"]), atLeast: 0 },
    ]),
  ];
}

export const families: Experiment<Settings> = {
  id: "figure-4",
  title: "Figures 2 and 4: unseen processes",
  core: true,
  jobs: (settings, seed) =>
    planTrials(settings, seed, { family: settings.families, marks: [1, 3], paths: [settings.paths] }),
  report(all) {
    const rows = crossed(entries("family", String, all.levels("family")), swept(all, "marks"));
    const layout = { rowName: "family, marks", rows, columns: FITTED, errorOver: "test processes" };
    const behind = pivot(all, {
      ...layout,
      id: "figure-4",
      title: "Figure 4: how far behind the truth",
      metric: "nll",
      unit: "nats per event, lower is better",
      show: (found, query) => found.minus(all.where(query, { model: "Truth" })),
      notes: [
        "Poisson and Hawkes, with one exponential decay, are fitted to the context. The power law was never trained on.",
      ],
    });
    const errors = pivot(all, {
      ...layout,
      id: "figure-4-smape",
      title: "Figure 4: the error of the intensity",
      metric: "smape",
      unit: SMAPE,
    });
    const [hawkes] = trials.among(all.records, { family: "exponential", marks: 3 });
    const shown = trials.among(all.records, { marks: 1 }).filter(({ settings }) => settings.family !== "diagonal");
    const figures = {
      "figure-2-left": panels(
        range(3).map((mark) => pictureOf(hawkes.result, mark, `mark ${mark}`)),
        { title: "Figure 2: an unseen Hawkes process with three marks", columns: 1, height: 210 },
      ),
      "figure-4": panels(
        shown.map(({ settings, result }) => pictureOf(result, 0, settings.family as string)),
        { title: "Figure 4: an unseen process of each family", columns: Math.min(2, shown.length), height: 240 },
      ),
    };
    return { tables: [behind, errors], figures, claims: familyClaims(all) };
  },
};

export const contexts: Experiment<Settings> = {
  id: "figure-6",
  title: "Figure 6: the size of the context",
  core: true,
  jobs: (settings, seed) => planTrials(settings, seed, { marks: [3], paths: settings.testedPaths }),
  report(measured) {
    const all = measured.where({ metric: "smape" });
    const title = "Figure 6: unseen processes with three marks";
    const table = pivot(all, {
      id: "figure-6",
      title,
      rows: "paths",
      columns: FITTED,
      unit: SMAPE,
      errorOver: "test processes",
    });
    const figure = chart(curves(all, { x: "paths", lines: FITTED }), {
      title,
      x: { title: "paths in the context", log: true, ticks: all.levels<number>("paths") },
      y: { title: "sMAPE of the intensity (%)" },
    });
    const errors = (paths: number): number[] =>
      all.where({ model: "FIM-PP", paths }).rows.flatMap(({ values }) => values);
    const ratios = [4, 16, 64].map((paths) => ({
      label: `${paths} over ${paths / 4}`,
      measured: ratioEstimate(errors(paths), errors(paths / 4)),
      atMost: paths === 64 ? 1.05 : 1,
    }));
    const text = "The intensity's error falls from 1 to 4 to 16 paths, and is at most 5% higher at 64.";
    return { tables: [table], figures: { "figure-6": figure }, claims: [check("more-context-helps", text, ratios)] };
  },
};
