import { PRETRAINING_FAMILIES, priorProcess } from "../../events/in-context/prior";
import { totalLogLikelihood } from "../../events/metrics/likelihood";
import { type EventModel, simulate } from "../../events/model";
import { fitHawkes } from "../../events/models/hawkes-fit";
import { fitPoisson } from "../../events/models/poisson";
import { countScored, type EventSequence, firstEvents } from "../../events/sequence";
import { linspace, range, significant } from "../../math/arrays";
import { estimate, jackknife, mean, quantiles, ratioEstimate } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type Job, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { networkOf, ratesByMark, type Start, startOf } from "./networks";
import type { Settings } from "./settings";

const MODELS = ["FIM-PP", "Poisson", "Hawkes", "Truth"];
const [TARGETS, SHORT, SHOWN] = [4, 5, 15];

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
      const models = [ours, fitPoisson(context, { marks }), fitHawkes(context.slice(0, 64), { marks }), truth];
      const [wanted, ...found] = [truth, ...models.slice(0, -1)].map((model) =>
        ratesByMark(model, held[0], during(held[0], 100)).flat(),
      );
      const short = held.map((path) => firstEvents(path, SHORT + 1));
      const swapped = nllOf(other, short) - nllOf(ours, short);
      other = ours;
      const first = firstEvents(held[0], SHOWN);
      const times = during(first, 200).map((time) => significant(time, 6));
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

function planTrial(settings: Settings, seed: number, own: Omit<Trial, "processes">): Job {
  const { needs, ...start } = startOf(settings, seed, "likelihood");
  return trials.plan({ ...start, ...own, processes: settings.testProcesses }, seed, needs);
}

function pictureOf({ picture: { events, marks, times, found, truth } }: Tried, mark: number, title: string): Figure {
  const own = events.filter((_, i) => (marks[i] ?? 0) === mark);
  const series: Series[] = [
    { name: "truth", x: times, y: truth.map((rates) => rates[mark]), look: "ink" },
    { name: "FIM-PP", x: times, y: found.map((rates) => rates[mark]), look: 0 },
    { name: "events", x: own, y: own.map(() => 0), style: "rug", look: 1 },
  ];
  return chart(series, { title, x: { title: "time" }, y: { title: "intensity" } });
}

const SMAPE = "sMAPE of each mark's intensity, in percent";
const MARKS = [1, 3];

export const families: Experiment<Settings> = {
  id: "figure-4",
  title: "Figures 2 and 4: unseen processes",
  core: true,
  jobs: (settings, seed) =>
    settings.families.flatMap((family) =>
      MARKS.map((marks) => planTrial(settings, seed, { family, marks, paths: settings.paths })),
    ),
  report({ records }) {
    const all = new Map(
      trials.among(records).map(({ settings, result }) => [`${settings.family}, ${settings.marks}`, result]),
    );
    const frame = { rowName: "family, marks", errorOver: "test processes" };
    const behind = ({ nll }: Tried, model: string): number[] => differences(nll[model], nll.Truth);
    const table = (unit: string, read: (tried: Tried, model: string) => number[]): ReturnType<typeof cellsOf> =>
      cellsOf({
        rows: [...all.keys()],
        columns: MODELS.slice(0, -1),
        unit,
        measured: (row, model) => read(all.get(row) as Tried, model),
      });
    const pooled = (wanted: (trial: Trial) => boolean, read: (tried: Tried) => number[]): number[] =>
      trials.among(records).flatMap(({ settings, result }) => (wanted(settings) ? read(result) : []));
    const trainedOn = ({ family }: Trial): boolean => PRETRAINING_FAMILIES.includes(family as string);
    const excited = (trial: Trial): boolean => trainedOn(trial) && trial.family !== "poisson";
    const gain = ({ nll }: Tried): number[] => differences(nll.Poisson, nll["FIM-PP"]);
    const flat = pooled(
      ({ family }) => family === "poisson",
      ({ smape }) => smape["FIM-PP"],
    );
    const shown = trials.among(records, { marks: 1 }).filter(({ settings }) => settings.family !== "diagonal");
    const notes = [
      "Poisson and Hawkes, with one exponential decay, are fitted to the context. The power law was never trained on.",
    ];
    return {
      tables: [
        {
          ...frame,
          id: "figure-4",
          title: "Figure 4: how far behind the truth",
          notes,
          cells: table("nats per event, lower is better", behind),
        },
        {
          ...frame,
          id: "figure-4-smape",
          title: "Figure 4: the error of the intensity",
          cells: table(SMAPE, ({ smape }, model) => smape[model]),
        },
      ],
      figures: {
        "figure-2-left": panels(
          range(3).map((mark) => pictureOf(all.get("exponential, 3") as Tried, mark, `mark ${mark}`)),
          { title: "Figure 2: an unseen Hawkes process with three marks", columns: 1, height: 210 },
        ),
        "figure-4": panels(
          shown.map(({ settings, result }) => pictureOf(result, 0, settings.family as string)),
          { title: "Figure 4: an unseen process of each family", columns: Math.min(2, shown.length), height: 240 },
        ),
      },
      claims: [
        check(
          "uses-the-context",
          "With 3 marks and at most 5 events of history, another process's context costs 0.05 nats per event.",
          [
            {
              label: "cost",
              measured: pooled(
                (trial) => trainedOn(trial) && trial.marks === 3,
                ({ swapped }) => swapped,
              ),
              atLeast: 0.05,
            },
          ],
        ),
        check(
          "reads-unseen-processes",
          "Its median error on Poisson rates is under 20%, and elsewhere it closes a third of the gap from Poisson to the truth.",
          [
            { label: "median error", measured: jackknife(flat, (kept) => quantiles(kept, [0.5])[0]), atMost: 20 },
            {
              label: "gap closed",
              measured: ratioEstimate(
                pooled(excited, gain),
                pooled(excited, (tried) => behind(tried, "Poisson")),
              ),
              atLeast: 1 / 3,
            },
          ],
        ),
        check("beyond-the-prior", "With power-law kernels it still beats a fitted Poisson process.", [
          { label: "gain", measured: pooled((trial) => !trainedOn(trial), gain), atLeast: 0 },
        ]),
      ],
    };
  },
};

const errorsOf = (records: readonly JobRecord[], model: string, paths: number): number[] =>
  trials.among(records, { paths })[0]?.result.smape[model] ?? [];

export const contexts: Experiment<Settings> = {
  id: "figure-6",
  title: "Figure 6: the size of the context",
  core: true,
  jobs: (settings, seed) => settings.testedPaths.map((paths) => planTrial(settings, seed, { marks: 3, paths })),
  report({ records }) {
    const [counts, models] = [trials.valuesOf(records, "paths"), MODELS.slice(0, -1)];
    const series = models.map((name): Series => {
      const found = counts.map((paths) => estimate(errorsOf(records, name, paths)));
      return {
        name,
        x: counts,
        ...withErrors(found),
        style: "both",
      };
    });
    const cells = cellsOf({
      rows: counts.map(String),
      columns: models,
      unit: SMAPE,
      measured: (row, model) => errorsOf(records, model, Number(row)),
    });
    const title = "Figure 6: unseen processes with three marks";
    return {
      tables: [{ id: "figure-6", title, rowName: "paths", errorOver: "test processes", cells }],
      figures: {
        "figure-6": chart(series, {
          title,
          x: { title: "paths in the context", log: true, ticks: counts },
          y: { title: "sMAPE of the intensity (%)" },
        }),
      },
      claims: [
        check(
          "more-context-helps",
          "The intensity's error falls from 1 to 4 to 16 paths, and is at most 5% higher at 64.",
          [4, 16, 64].map(
            (paths): Condition => ({
              label: `${paths} over ${paths / 4}`,
              measured: ratioEstimate(errorsOf(records, "FIM-PP", paths), errorsOf(records, "FIM-PP", paths / 4)),
              atMost: paths === 64 ? 1.05 : 1,
            }),
          ),
        ),
      ],
    };
  },
};
