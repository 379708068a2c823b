import { scoresPerEvent } from "../../events/metrics/likelihood";
import { type PartialSequence, trainWithImputation } from "../../events/neural/imputation";
import { logNormMix } from "../../events/neural/model";
import { type EventSequence, eventSequence, upTo } from "../../events/sequence";
import { benchmarkProcess } from "../../events/simulators/benchmarks";
import { countUpTo, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { estimate } from "../../math/statistics";
import type { LossPoint } from "../../nn/training/checkpoint";
import { chart, panels, type Series } from "../../plot/charts";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { simulated } from "./data";
import type { Settings } from "./settings";

type Fill = "none" | "mean" | "sampled";

const FILLS: Record<Fill, string> = { none: "No imputation", mean: "Mean imputation", sampled: "Sampled imputation" };

interface ImputationResult {
  /** The NLL of the complete sequence as training goes on. */
  curve: LossPoint[];
  truth: number;
  /** How far the last model is behind the truth on the gaps that were removed. */
  excessInHole: number;
  times: number[];
  hole: [from: number, to: number];
}

/** Appendix F.4: from a random event, remove what follows for about a third of the duration. */
function withHole(rng: Rng, { times, start, end }: EventSequence): PartialSequence {
  const all = Array.from(times);
  const third = (end - start) / 3;
  const before = rng.integer(1, Math.max(1, countUpTo(all, end - third) - 1));
  const after = Math.min(all.length - 1, Math.max(before + 2, countUpTo(all, all[before] + third)));
  return { ...eventSequence([...all.slice(0, before + 1), ...all.slice(after)]), holes: [before + 1] };
}

export const imputations: Jobs<{ fill: Fill; steps: number; width: number; fills: number }, ImputationResult> =
  defineJobs({
    name: "imputation",
    async run({ fill, steps, width, fills }, job) {
      const [complete] = simulated(job.rng, "hawkes1", 1, 100);
      const partial = withHole(job.rng.split("hole"), complete);
      const model = logNormMix(job.rng.split("model"), { width, components: width });
      const options = { steps, watch: () => scoresPerEvent(model, complete).timeNll, ...job.training() };
      const { watched } = await (fill === "none"
        ? model.train(partial, options)
        : trainWithImputation(model, [partial], { ...options, fill, fills }));
      job.keep(model);
      const [closing] = partial.holes;
      const process = benchmarkProcess("hawkes1");
      const truth = scoresPerEvent(process, complete).timeNll;
      const removed = { ...upTo(complete, partial.times[closing]), given: closing };
      const excessInHole = scoresPerEvent(model, removed).timeNll - scoresPerEvent(process, removed).timeNll;
      return {
        curve: watched,
        truth,
        excessInHole,
        times: Array.from(complete.times),
        hole: [partial.times[closing - 1], partial.times[closing]],
      };
    },
  });

export const missingData: Experiment<Settings> = {
  id: "figure-4",
  title: "Figure 4: training through missing data",
  core: true,
  jobs: ({ imputationRepeats, imputationSteps: steps, imputationWidth: width, fills }, seed) =>
    range(imputationRepeats).flatMap((repeat) =>
      (Object.keys(FILLS) as Fill[]).map((fill) => imputations.plan({ fill, steps, width, fills }, seed + repeat)),
    ),
  report({ records }) {
    const runs = (fill: Fill): ImputationResult[] => imputations.among(records, { fill }).map(({ result }) => result);
    const final = (fill: Fill): number[] => runs(fill).map(({ curve }) => curve[curve.length - 1].loss);
    const truth = runs("none").map((run) => run.truth);
    const fills = Object.keys(FILLS) as Fill[];
    const columns: Record<string, (fill: Fill) => number[]> = {
      "complete sequence": final,
      "above the truth": (fill) => differences(final(fill), truth),
      "above the truth, on the removed gaps": (fill) => runs(fill).map(({ excessInHole }) => excessInHole),
    };
    const cells = cellsOf({
      rows: ["True model", ...Object.values(FILLS)],
      columns: Object.keys(columns),
      unit: "nats per gap, lower is better",
      measured(row, column) {
        const fill = fills.find((each) => FILLS[each] === row);
        return fill ? columns[column](fill) : column === "complete sequence" ? truth : undefined;
      },
    });

    const [{ times, hole, curve }] = runs("none");
    const count = (keep: (time: number) => boolean): Pick<Series, "x" | "y"> => ({
      x: times.filter(keep),
      y: range(times.length)
        .filter((i) => keep(times[i]))
        .map((i) => i + 1),
    });
    const hidden = (time: number): boolean => time > hole[0] && time < hole[1];
    const sequence = chart(
      [
        { name: "recorded events", ...count((time) => !hidden(time)), style: "points", look: "ink" },
        { name: "removed events", ...count(hidden), style: "points", look: 4 },
      ],
      { title: "The first repeat", x: { title: "time (simulated units)" }, y: { title: "events so far" } },
    );
    const learning = fills.map((fill): Series => {
      const excess = curve.map((_, i) => estimate(runs(fill).map((run) => run.curve[i].loss - run.truth)));
      const shifted = (by: number): number[] =>
        excess.map(({ value, standardError }) => value + by * (standardError ?? 0));
      return {
        name: FILLS[fill],
        x: curve.map(({ step }) => step),
        y: shifted(0),
        lower: shifted(-1),
        upper: shifted(1),
      };
    });
    const curves = chart(learning, {
      title: "The complete sequence: mean ± standard error",
      x: { title: "training step" },
      y: { title: "NLL above the truth (nats per gap)" },
    });
    const beats = (fill: Fill): Parameters<typeof check>[2][number] => ({
      label: `${FILLS[fill]} − sampled`,
      measured: differences(final(fill), final("sampled")),
      atLeast: 0,
    });
    const notes = [
      "Scores are after the last step, with no early stopping. The complete sequence includes the training gaps, so a model that memorises them can pass the truth; the last column, which is ours, has none of them. The paper draws one run and prints no numbers.",
    ];
    return {
      tables: [
        {
          id: "figure-4",
          title: "Figure 4: one Hawkes sequence of 100 events, with a third of its time removed",
          rowName: "strategy",
          errorOver: `${truth.length} repeats`,
          notes,
          cells,
        },
      ],
      figures: {
        "figure-4": panels([sequence, curves], {
          title: "Figure 4: three ways to train through a hole",
          width: 1040,
          height: 360,
        }),
      },
      claims: [
        check("sampled-imputation-wins", "Sampled imputation gives the lowest NLL on the complete sequence.", [
          beats("none"),
          beats("mean"),
        ]),
      ],
    };
  },
};
