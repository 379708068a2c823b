import { scoresPerEvent } from "../../events/metrics/likelihood";
import { type PartialSequence, trainWithImputation } from "../../events/neural/imputation";
import { logNormMix } from "../../events/neural/model";
import { type EventSequence, eventSequence, upTo } from "../../events/sequence";
import { benchmarkProcess } from "../../events/simulators/benchmarks";
import { countUpTo, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { LossPoint } from "../../nn/training/checkpoint";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { banded } from "../../plot/series";
import { beats, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, entries, pivot } from "../../runs/views";
import { simulated } from "./data";
import { MODELS, type Settings } from "./settings";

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
    rows({ curve, truth, excessInHole }, { fill }) {
      const nll = curve[curve.length - 1].loss;
      return [
        ...rowsOf({ nll, excess: nll - truth, excessInHole }),
        ...curve.map(({ step, loss }) => ({ keys: { step }, metric: "curve", values: loss - truth })),
        ...(fill === "none" ? rowsOf({ nll: truth }, { fill: "truth" }) : []),
      ];
    },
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

function sequenceWithHole({ times, hole }: ImputationResult): Figure {
  const counted = (removed: boolean): Pick<Series, "x" | "y" | "style"> => {
    const places = range(times.length).filter((i) => (times[i] > hole[0] && times[i] < hole[1]) === removed);
    return { x: places.map((i) => times[i]), y: places.map((i) => i + 1), style: "points" };
  };
  return chart(
    [
      { name: "recorded events", ...counted(false), look: "ink" },
      { name: "removed events", ...counted(true), look: 4 },
    ],
    { title: "The first repeat", x: { title: "time (simulated units)" }, y: { title: "events so far" } },
  );
}

function learningCurves(all: Measurements): Figure {
  const lines = curves(all, { x: "step", lines: entries("fill", FILLS), metric: "curve" });
  return chart(lines.map(banded), {
    title: "The complete sequence: mean ± standard error",
    x: { title: "training step" },
    y: { title: "NLL above the truth (nats per gap)" },
  });
}

export const missingData: Experiment<Settings> = {
  id: "figure-4",
  title: "Figure 4: training through missing data",
  core: true,
  jobs: ({ imputationRepeats: seeds, imputationSteps: steps, imputationWidth: width, fills }, seed) =>
    grid(imputations, { fill: Object.keys(FILLS) as Fill[] }, { seed, seeds, settings: { steps, width, fills } }),
  report(all) {
    const table = pivot(all, {
      id: "figure-4",
      title: "Figure 4: one Hawkes sequence of 100 events, with a third of its time removed",
      rowName: "strategy",
      rows: entries("fill", { truth: MODELS.truth, ...FILLS }),
      columns: entries("metric", {
        nll: "complete sequence",
        excess: "above the truth",
        excessInHole: "above the truth, on the removed gaps",
      }),
      unit: "nats per gap, lower is better",
      notes: [
        "Scores are after the last step, with no early stopping. The complete sequence includes the training gaps, so a model that memorises them can pass the truth; the last column, which is ours, has none of them. The paper draws one run and prints no numbers.",
      ],
    });
    const pictures = [sequenceWithHole(imputations.among(all.records)[0].result), learningCurves(all)];
    const figure = panels(pictures, {
      title: "Figure 4: three ways to train through a hole",
      width: 1040,
      height: 360,
    });
    const gains = (["none", "mean"] as const).map((fill) =>
      beats(all, { fill }, { fill: "sampled" }, { label: `${FILLS[fill]} − sampled`, on: { metric: "nll" } }),
    );
    const text = "Imputing missing events with the model's own samples gives the lowest NLL on the complete sequence.";
    return {
      tables: [table],
      figures: { "figure-4": figure },
      claims: [claim("sampled-imputation-wins", text, gains)],
    };
  },
};
