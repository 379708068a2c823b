import { linspace, range } from "../../math/arrays";
import { type Estimate, estimate, jackknife, mean, quantiles, standardDeviation } from "../../math/statistics";
import { cosineDiffusion } from "../../nn/generative/schedules";
import { chart } from "../../plot/charts";
import { normalDivergence, posteriorLaw, repaintLaw } from "../../regression/generative/exact";
import { loadRegressor } from "../../regression/load";
import type { GaussianProcessSettings } from "../../regression/models/gaussian-process";
import { posteriorOf } from "../../regression/simulators/random-functions";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { type Curves, curveChart, curvesOf, panelGrid } from "../common/samples";
import { planFit, specOf } from "./fits";
import { type ProblemSpec, processTasks } from "./problems";
import { regressionStudy } from "./regression";
import type { Settings } from "./settings";

/** What exact algebra gave for the paper's tasks when this claim was written. */
const SAMPLERS = [
  { levels: 500, resamplings: 0, expected: 0.12 },
  { levels: 500, resamplings: 5, expected: 0.02 },
  { levels: 100, resamplings: 2, expected: 0.04 },
];

/** Added after the claim failed: the authors' code leaves out the last level, which their Algorithm 3 does not. */
const AUTHORS = { levels: 500, resamplings: 5, skipLast: true };
const TRIED = [...SAMPLERS.map(({ levels, resamplings }) => ({ levels, resamplings, skipLast: false })), AUTHORS];

/** For each task, the divergence per target of the true posterior from what the sampler draws with a perfect network. */
export const divergences: Jobs<typeof AUTHORS & { tasks: number; targets: number }, number[]> = defineJobs({
  name: "divergence",
  miniature: (settings) => ({ settings: { ...settings, tasks: 1 }, times: settings.tasks }),
  run: ({ levels, resamplings, skipLast, tasks, targets }, { rng }) =>
    range(tasks).map((i) => {
      const [{ truth, context, target }] = processTasks({
        data: "rbf",
        xDim: 1,
        reach: 2,
        context: 10,
        targets,
        batchSize: 1,
      })(rng.split(i));
      const given = [truth as GaussianProcessSettings, context, target.x] as const;
      return (
        normalDivergence(
          posteriorLaw(...given),
          repaintLaw(...given, { schedule: cosineDiffusion(levels), resamplings, skipLast, variance: "forward" }),
        ) / targets
      );
    }),
});

export const resampling: Experiment<Settings> = {
  id: "resampling",
  title: "Algorithm 3: what resampling does, with a perfect network",
  jobs: (settings, seed) =>
    TRIED.map((sampler) =>
      divergences.plan({ ...sampler, tasks: settings.exactTasks, targets: settings.exactTargets }, seed),
    ),
  report({ records }) {
    const found = TRIED.map((sampler) => divergences.among(records, sampler)[0].result);
    const rows = TRIED.map(
      ({ levels, resamplings, skipLast }) =>
        `${levels} levels, ${resamplings} resamplings${skipLast ? ", without the last level" : ""}`,
    );
    const cells = cellsOf({
      rows,
      columns: ["KL(posterior ‖ sampler)"],
      unit: "nats per target point, lower is better",
      measured: (row) => found[rows.indexOf(row)],
    });
    return {
      tables: [
        {
          id: "resampling",
          title: "The error that is the sampler's own, on SE with one input",
          rowName: "sampler",
          errorOver: "tasks",
          notes: [
            "This is not in the paper. It is exact algebra, with no samples.",
            "The last row is how the authors' code ends. We added it after the claim failed, and the claim does not use it.",
          ],
          cells,
        },
      ],
      claims: [
        check(
          "resampling-helps",
          "With a perfect network, the sampler's divergence is within 50% of 0.12 with no resampling, 0.02 with five, and 0.04 with two on 100 levels.",
          [
            { label: "gain from five resamplings", measured: differences(found[0], found[1]), atLeast: 0 },
            ...SAMPLERS.map(({ expected }, i) => ({
              label: rows[i],
              measured: found[i],
              atLeast: expected / 2,
              atMost: Number((1.5 * expected).toFixed(2)),
            })),
          ],
        ),
      ],
    };
  },
};

const STATISTICS: Record<string, (values: number[]) => number> = {
  mean,
  variance: (values) => standardDeviation(values) ** 2,
  median: (values) => quantiles(values, [0.5])[0],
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
      const curves = curvesOf(`set ${set + 1}`, x, drawn[0].slice(0, 12), {
        x: task.context.x.flat(),
        y: task.context.y,
      });
      return { curves, atZero: drawn.map((some) => some.map((draw) => draw[x.indexOf(0)])) };
    });
    const statistics = Object.entries(STATISTICS).map(([name, of]) => [name, sets.map(({ atZero }) => atZero.map(of))]);
    return { statistics: Object.fromEntries(statistics), curves: sets.map(({ curves }) => curves) };
  },
});

const TABLE_2 = lookUpIn(Object.keys(STATISTICS), {
  GP: [0.005687, 0.001491, 0.005245],
  NDP: [0.019796, 0.002985, 0.018961],
});

export const consistency: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2, and Figures 9 and 10: whether other targets move a marginal",
  jobs(settings, seed) {
    const study = regressionStudy(settings, "rbf", 1);
    const shared = { ...specOf(study), repeats: settings.consistencyRepeats, samples: settings.consistencySamples };
    return [
      repeats.plan({ ...shared, model: "GP" }, seed),
      repeats.plan({ ...shared, model: "NDP" }, seed, [planFit(settings, study, "ndp", seed)]),
    ];
  },
  report({ records }) {
    const found = Object.fromEntries(repeats.among(records).map(({ settings, result }) => [settings.model, result]));
    const spreadOf = (bySet: number[][]): Estimate =>
      jackknife(range(bySet[0].length), (kept) => standardDeviation(bySet.map((all) => mean(kept.map((i) => all[i])))));
    const cells = cellsOf({
      rows: Object.keys(found),
      columns: Object.keys(STATISTICS),
      unit: `sd over ${SETS} sets of other targets`,
      measured: (row, name) => spreadOf(found[row].statistics[name]),
      published: TABLE_2,
    });
    const figures = Object.keys(STATISTICS).map((name) =>
      chart(
        Object.entries(found).map(([model, { statistics }], i) => ({
          name: model,
          x: linspace(0.9 + i / 5, SETS - 0.1 + i / 5, SETS),
          ...withErrors(statistics[name].map(estimate)),
          style: "points" as const,
        })),
        {
          title: name,
          x: { title: "set of other targets", ticks: linspace(1, SETS, SETS) },
          y: { title: `${name} of y at 0, ± s.e.` },
        },
      ),
    );
    const means = found.NDP.statistics.mean;
    const shifts = means.map((own, set) => ({
      label: `set ${set + 1}`,
      measured: own.map((value, i) => value - mean(means.map((all) => all[i]))),
      atLeast: -0.1,
      atMost: 0.1,
    }));
    return {
      tables: [
        {
          id: "table-2",
          title: "Table 2: how much the marginal at x = 0 varies",
          rowName: "model",
          errorOver: "repeats",
          notes: ["The GP is consistent, so its row is the noise of sampling alone."],
          cells,
        },
      ],
      figures: {
        "figure-9": panelGrid(
          found.NDP.curves.map((curves) => curveChart(curves, [-3.5, 3.5])),
          "Figure 9: the NDP's samples at five sets of inputs",
          3,
        ),
        "figure-10": panelGrid(figures, "Figure 10: the marginal at x = 0", 3),
      },
      claims: [
        check(
          "nearly-consistent",
          "Changing the other targets moves the NDP's mean at x = 0 by less than 0.1 from its average.",
          shifts,
        ),
      ],
    };
  },
};
