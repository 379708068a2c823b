import { type Curves, curvePanels, curvesOf, panelGrid } from "../../benchmarks/regression/samples";
import { linspace, range } from "../../math/arrays";
import { type Estimate, jackknife, mean, median, standardDeviation } from "../../math/statistics";
import { cosineDiffusion } from "../../nn/generative/schedules";
import { chart, type Series } from "../../plot/charts";
import { normalDivergence, posteriorLaw, repaintLaw } from "../../regression/generative/exact";
import { loadRegressor } from "../../regression/load";
import type { GaussianProcessSettings } from "../../regression/models/gaussian-process";
import { posteriorOf } from "../../regression/simulators/random-functions";
import { check } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, type Entry, pivot } from "../../runs/views";
import { planProbe, specOf } from "./fits";
import { type ProblemSpec, processTasks } from "./problems";
import { TABLE_2 } from "./published";
import { regressionStudy } from "./regression";
import type { Settings } from "./settings";

/** What exact algebra gave for the paper's tasks when the check was written. */
const SAMPLERS = [
  { levels: 500, resamplings: 0, expected: 0.12 },
  { levels: 500, resamplings: 5, expected: 0.02 },
  { levels: 100, resamplings: 2, expected: 0.04 },
];

/** The authors' code leaves out the last level, which their Algorithm 3 does not. */
const AUTHORS = { levels: 500, resamplings: 5, skipLast: true };
const TRIED = [...SAMPLERS.map(({ levels, resamplings }) => ({ levels, resamplings, skipLast: false })), AUTHORS];

/** For each task, the divergence per target of the true posterior from what the sampler draws with a perfect network. */
export const divergences: Jobs<typeof AUTHORS & { tasks: number; targets: number }, number[]> = defineJobs({
  name: "divergence",
  miniature: (settings) => ({ settings: { ...settings, tasks: 1 }, times: settings.tasks }),
  run: ({ levels, resamplings, skipLast, tasks, targets }, { rng }) =>
    range(tasks).map((i) => {
      const spec = { data: "rbf", xDim: 1, reach: 2, context: 10, targets, batchSize: 1 };
      const [{ truth, context, target }] = processTasks(spec)(rng.split(i));
      const given = [truth as GaussianProcessSettings, context, target.x] as const;
      const sampler = { schedule: cosineDiffusion(levels), resamplings, skipLast, variance: "forward" } as const;
      return normalDivergence(posteriorLaw(...given), repaintLaw(...given, sampler)) / targets;
    }),
});

export const resampling: Experiment<Settings> = {
  id: "resampling",
  title: "Algorithm 3: what resampling does, with a perfect network",
  jobs: (settings, seed) =>
    TRIED.map((sampler) =>
      divergences.plan({ ...sampler, tasks: settings.exactTasks, targets: settings.exactTargets }, seed),
    ),
  report(all) {
    const rows = TRIED.map((sampler): Entry => {
      const { levels, resamplings, skipLast } = sampler;
      return [`${levels} levels, ${resamplings} resamplings${skipLast ? ", without the last level" : ""}`, sampler];
    });
    const table = pivot(all, {
      id: "resampling",
      title: "The error that is the sampler's own, on SE with one input",
      rowName: "sampler",
      rows,
      columns: { "KL(posterior ‖ sampler)": {} },
      unit: "nats per target point, lower is better",
      errorOver: "tasks",
      notes: [
        "This is not in the paper. It is exact algebra, with no samples.",
        "The last row is how the authors' code ends. We added it after the check failed, and the check does not use it.",
      ],
    });
    const found = TRIED.map((sampler) => all.where(sampler));
    const text =
      "With a perfect network, the sampler's divergence is within 50% of 0.12 with no resampling, 0.02 with five, and 0.04 with two on 100 levels.";
    const conditions = [
      { label: "gain from five resamplings", measured: found[0].minus(found[1]), atLeast: 0 },
      ...SAMPLERS.map(({ expected }, i) => ({
        label: rows[i][0],
        measured: found[i],
        atLeast: expected / 2,
        atMost: 1.5 * expected,
      })),
    ];
    return { tables: [table], claims: [check("resampling-helps", text, conditions)] };
  },
};

const STATISTICS: Record<string, (values: number[]) => number> = {
  mean,
  variance: (values) => standardDeviation(values) ** 2,
  median,
};
const SETS = 5;

interface Repeats {
  /** Each statistic of the draws at x = 0, [set of other targets][repeat]. */
  statistics: Record<string, number[][]>;
  curves: Curves[];
}

export const repeats: Jobs<ProblemSpec & { model: string; repeats: number; samples: number }, Repeats> = defineJobs({
  name: "repeat",
  run(settings, { rng, needs }) {
    const { reach, targets, samples } = settings;
    const [task] = processTasks({ ...settings, context: 3, batchSize: 1 }, true)(rng.split("context"));
    const model = needs.length > 0 ? loadRegressor(needs[0].modelPath) : posteriorOf(task);
    const sets = range(SETS).map((set) => {
      const stream = rng.split("inputs").split(set);
      const x = [0, ...range(targets - 1).map(() => stream.uniform(-reach, reach))].sort((a, b) => a - b);
      const drawn = range(settings.repeats).map(() => model.predict(task.context, x).sample(rng, samples));
      const context = { x: task.context.x.flat(), y: task.context.y };
      const shown = curvesOf(`set ${set + 1}`, x, drawn[0].slice(0, 12), context);
      return { shown, atZero: drawn.map((some) => some.map((draw) => draw[x.indexOf(0)])) };
    });
    const statistics = Object.entries(STATISTICS).map(([name, of]) => [name, sets.map(({ atZero }) => atZero.map(of))]);
    return { statistics: Object.fromEntries(statistics), curves: sets.map(({ shown }) => shown) };
  },
  rows: ({ statistics }: Repeats) =>
    Object.entries(statistics).flatMap(([metric, sets]) =>
      sets.map((values, i) => ({ keys: { set: i + 1 }, metric, values })),
    ),
});

/** The sd of a statistic's mean over the sets, with the jackknife's error over the repeats. */
function spreadOverSets({ rows }: Measurements): Estimate {
  const spread = (kept: readonly number[]): number =>
    standardDeviation(rows.map(({ values }) => mean(kept.map((i) => values[i]))));
  return jackknife(range(rows[0].values.length), spread);
}

export const consistency: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2, and Figures 9 and 10: whether other targets move a marginal",
  jobs(settings, seed) {
    const study = regressionStudy(settings, "rbf", 1);
    const shared = { ...specOf(study), repeats: settings.consistencyRepeats, samples: settings.consistencySamples };
    return [
      repeats.plan({ ...shared, model: "GP" }, seed),
      ...planProbe(settings, repeats, { ...shared, model: "NDP" }, study, { seed }),
    ];
  },
  report(all) {
    const table = pivot(all, {
      id: "table-2",
      title: "Table 2: how much the marginal at x = 0 varies",
      rows: "model",
      columns: "metric",
      show: spreadOverSets,
      unit: `sd over ${SETS} sets of other targets`,
      errorOver: "repeats",
      published: TABLE_2,
      notes: ["The GP is consistent, so its row is the noise of sampling alone."],
    });
    const figures = all.levels("metric").map((metric) => {
      const sideBySide = curves(all, { metric, x: "set", lines: "model" }).map(
        (line, i): Series => ({ ...line, x: [...line.x].map((set) => set - 0.1 + i / 5), style: "points" }),
      );
      const x = { title: "set of other targets", ticks: linspace(1, SETS, SETS) };
      return chart(sideBySide, { title: metric, x, y: { title: `${metric} of y at 0, ± s.e.` } });
    });
    const [{ result }] = repeats.among(all.records, { model: "NDP" });
    const shifts = result.statistics.mean.map((own, set, means) => ({
      label: `set ${set + 1}`,
      measured: own.map((value, i) => value - mean(means.map((each) => each[i]))),
      atLeast: -0.1,
      atMost: 0.1,
    }));
    const text = "Changing the other targets moves the NDP's mean at x = 0 by less than 0.1 from its average.";
    return {
      tables: [table],
      figures: {
        "figure-9": curvePanels(result.curves, "Figure 9: the NDP's samples at five sets of inputs", 3),
        "figure-10": panelGrid(figures, "Figure 10: the marginal at x = 0", 3),
      },
      claims: [check("nearly-consistent", text, shifts)],
    };
  },
};
