import { allGaps, eventCatalogue } from "../../benchmarks/events/samples";
import { toDigits } from "../../benchmarks/scoring";
import { type BenchmarkName, loadBenchmark, type Splits } from "../../events/data/benchmarks";
import { loadEvents } from "../../events/data/datasets";
import { priorProcess } from "../../events/in-context/prior";
import { simulate } from "../../events/model";
import { countScored, type EventSequence, eventSequence, exposure, firstEvents } from "../../events/sequence";
import { linspace, range } from "../../math/arrays";
import { random } from "../../math/random";
import { mean, quantiles } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { rug } from "../../plot/series";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { countsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot, present } from "../../runs/views";
import { loadRecord } from "../../spatial/data/records";
import { networkOf, ratesByMark, type Start, startOf } from "./networks";
import type { Settings } from "./settings";

export const NAMES: Record<string, string> = {
  taxi: "Taxi",
  taobao: "Taobao",
  stackoverflow: "StackOverflow",
  amazon: "Amazon",
};
export const setsOf = ({ data }: Settings): string[] => eventCatalogue(data);

/** The paper's cut of StackOverflow is not in hand. Ours has each user's first 100 badges, in units of the mean gap. */
export async function splitsOf(data: string): Promise<Splits> {
  if (data !== "stackoverflow") return loadBenchmark(data as BenchmarkName);
  const users = (await loadEvents(data)).map((user) => firstEvents(user, Math.min(100, user.times.length)));
  const gap = exposure(users) / countScored(users);
  const all = random(0)
    .shuffled(users)
    .map(({ times, marks }) =>
      eventSequence(
        Array.from(times, (time) => (time - times[0]) / gap),
        { marks },
      ),
    );
  return { marks: 22, test: all.slice(0, 400), validation: all.slice(400, 800), training: all.slice(800) };
}

const LEVELS = linspace(0.01, 0.99, 50);

/** Quantiles of the gaps, each over the mean gap of its process, and the marks' shares from the largest down. */
export const summaries: Jobs<
  { data: string; processes: number },
  { gaps: number[]; shares: number[]; length: number }
> = defineJobs({
  name: "summary",
  rows: ({ shares, length }) => countsOf({ marks: shares.length, length }),
  async run({ data, processes }, { rng }) {
    const groups =
      data in NAMES
        ? [(await splitsOf(data)).training]
        : range(processes).map(() => simulate(rng, priorProcess(rng, { marks: 22 }), { paths: 20, events: 100 }));
    const gaps = groups.flatMap((group) => {
      const typical = exposure(group) / countScored(group);
      return allGaps(group).map((gap) => gap / typical);
    });
    // Each process has commonest marks of its own, so they are ranked before the mean is taken.
    const ranked = groups.map((group) => {
      const marks = group.flatMap((sequence) => Array.from(sequence.marks ?? []));
      return range(22)
        .map((mark) => mean(marks.map((each) => Number(each === mark))))
        .sort((a, b) => b - a);
    });
    return {
      gaps: toDigits(quantiles(gaps, LEVELS)),
      shares: range(22)
        .map((rank) => mean(ranked.map((shares) => shares[rank])))
        .filter(Boolean),
      length: mean(groups.flat().map(({ times }) => times.length)),
    };
  },
});

export const statistics: Experiment<Settings> = {
  id: "figures-7-12",
  title: "Figures 7 to 12: the prior beside the data",
  data: setsOf,
  jobs: ({ data, testProcesses }, seed) =>
    grid(summaries, { data: ["prior", ...data] }, { seed, settings: { processes: testProcesses } }),
  report(all) {
    const labels: Record<string, string> = { prior: "The prior, 22 marks", ...NAMES };
    const sets = summaries
      .among(all.records)
      .map(({ settings, result }) => ({ name: labels[settings.data], ...result }));
    const each = [
      chart(
        sets.map(({ name, gaps }) => ({ name, x: gaps, y: LEVELS })),
        { x: { title: "gap, over the mean gap", log: true }, y: { title: "share of gaps that are shorter" } },
      ),
      chart(
        sets.map(({ name, shares }) => ({ name, x: shares.map((_, i) => i + 1), y: shares, style: "both" })),
        {
          x: { title: "marks, from the commonest" },
          y: { title: "share of events", log: true, ticks: [0.0001, 0.001, 0.01, 0.1] },
        },
      ),
    ];
    const title = "Figures 7 to 12: gaps and marks";
    const table = pivot(all, {
      id: "figures-7-12",
      title,
      rowName: "data",
      rows: present(all, "data", labels),
      columns: entries("metric", { marks: "marks", length: "events in a sequence" }),
      unit: "counts, in the training part",
    });
    return { tables: [table], figures: { "figures-7-12": panels(each, { title, height: 360 }) } };
  },
};

const SHOWN = 30;

/** The start of one sequence of orders, and the others as its context. */
async function orders(): Promise<{ shown: EventSequence; context: EventSequence[] }> {
  const [first, ...context] = (await loadRecord("orders")).sequences.map(({ times, marks }) =>
    eventSequence(
      times.map((time) => time - times[0]),
      { marks },
    ),
  );
  return { shown: firstEvents(first, SHOWN), context };
}

export const orderIntensities: Jobs<Start, { times: number[]; rates: number[][] }> = defineJobs({
  name: "curve",
  rows: ({ rates }) =>
    range(2).flatMap((mark) => {
      const [least, median, greatest] = quantiles(
        rates.map((byMark) => byMark[mark]),
        [0, 0.5, 1],
      );
      // They describe the one curve, and estimate nothing.
      return countsOf({ least, median, greatest }, { mark });
    }),
  async run(_, job) {
    const { context, shown } = await orders();
    const times = linspace(0, shown.end, 301).slice(1);
    return { times, rates: ratesByMark(networkOf(job).given(context), shown, times) };
  },
});

export const onOrders: Experiment<Settings> = {
  id: "figure-2-right",
  title: "Figure 2: the intensity of a real sequence",
  data: () => ["tpp-financial"],
  jobs(settings, seed) {
    const { needs, ...start } = startOf(settings, seed, "likelihood");
    return [orderIntensities.plan(start, seed, needs)];
  },
  report(all) {
    const [{ result }] = orderIntensities.among(all.records);
    const drawn = async (): Promise<Figure> => {
      const { times, marks } = (await orders()).shown;
      const each = range(2).map((mark) => {
        const own = Array.from(times).filter((_, i) => marks?.[i] === mark);
        const series = [
          { name: "FIM-PP", x: result.times, y: result.rates.map((rates) => rates[mark]) },
          rug("events", own),
        ];
        return chart(series, { title: `mark ${mark}`, x: { title: "time" }, y: { title: "intensity" } });
      });
      return panels(each, {
        title: "Figure 2: orders for a share, which stand in for Retweet",
        columns: 1,
        height: 230,
      });
    };
    const title = "Figure 2: the range of the intensity";
    const table = pivot(all, {
      id: "figure-2-right",
      title,
      rows: "mark",
      columns: "metric",
      unit: "events per unit of time",
    });
    return { tables: [table], rawFigures: { "figure-2-right": drawn } };
  },
};
