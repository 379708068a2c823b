import { hawkes } from "../../events/models/hawkes";
import { sampleSpeculatively } from "../../events/speculative/speculative";
import { range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { crossed, curves, type Entry, pivot, swept } from "../../runs/views";
import type { Settings } from "./settings";

type Case = Record<"marks" | "sparsity" | "decay" | "runs" | "events", number> & {
  strengths: number[];
  /** Of each mark. The default is 1. */
  baseline?: number;
};

/** For each strength, the mean step of each run. A run keeps its links across the strengths and the sparsities. */
export const hawkesSteps: Jobs<Case, number[][]> = defineJobs({
  name: "hawkes",
  rows: (result, { strengths, baseline = 1 }) =>
    strengths.flatMap((strength, i) =>
      result[i].map((values, run) => ({ keys: { strength, baseline }, metric: "step", values, run })),
    ),
  run: ({ marks, sparsity, decay, runs, events, strengths, baseline = 1 }, { rng }) =>
    strengths.map((strength) =>
      range(runs).map((run) => {
        const stream = rng.split(run);
        const branching = range(marks).map(() =>
          range(marks).map(() => strength * stream.uniform() * Number(stream.uniform() >= sparsity)),
        );
        const process = hawkes({ baseline: range(marks).map(() => baseline), branching, decay });
        return mean(
          sampleSpeculatively(stream, process, { times: [], start: 0, end: 0 }, { events, repair: false }).rounds[0],
        );
      }),
    ),
});

/** That the step falls from each value of a key to the next, on average over the other keys. */
function falls(all: Measurements, levels: readonly Entry[]): Condition[] {
  return levels.slice(1).map(([label, query], i) => ({
    label: `fall from ${levels[i][0]} to ${label}`,
    measured: all.where(levels[i][1]).pooled().minus(all.where(query).pooled()),
    atLeast: 0,
  }));
}

export const interactions: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3: the step on Hawkes processes",
  core: true,
  jobs(settings, seed) {
    const { hawkesDecays: decay, hawkesMarks: marks, hawkesSparsities: sparsity, hawkesBaselines: baseline } = settings;
    const shared = { runs: settings.hawkesRuns, events: settings.hawkesEvents, strengths: settings.hawkesStrengths };
    return grid(
      hawkesSteps,
      { decay, marks, sparsity, baseline },
      {
        seed,
        settings: ({ baseline, ...point }) => ({ ...point, ...shared, ...(baseline !== 1 && { baseline }) }),
      },
    );
  },
  report(all) {
    const baselines = all.levels<number>("baseline");
    const first = all.where({ baseline: baselines[0] });
    const sizes = swept(all, "marks", (marks) => `${marks} marks`);
    const strengths = swept(all, "strength", (strength) => `strongest link ${strength}`);
    const sparsities = swept(all, "sparsity", (share) => `${100 * share}% of links at 0`);
    const tables = baselines.map((baseline, i) =>
      pivot(all, {
        id: i === 0 ? "figure-3" : `figure-3-baseline-${i + 1}`,
        title: "The step on Hawkes processes",
        rowName: "share of links at 0",
        rows: swept(all, "sparsity"),
        columns: strengths,
        where: { baseline },
        show: (found) => found.pooled(),
        unit: "events kept in a round of 5, over all the sizes and decays",
        errorOver: "runs",
        notes: [`Each mark's baseline is ${baseline}; the paper gives none.`],
      }),
    );
    const decays = swept(all, "decay", (decay) => `decay ${decay}`);
    const figures = crossed(decays, sparsities).map(([title, where]) =>
      chart(curves(first, { x: "strength", lines: sizes, where }), {
        title,
        x: { title: "strongest link" },
        y: { title: "events kept of 5", range: [1, 5.1] },
      }),
    );
    const figure = panels(figures, {
      title: "Figure 3: the mean step",
      columns: sparsities.length,
      width: 1000,
      height: 270,
    });
    const linked = first.where({ strength: all.levels<number>("strength").filter(Boolean) });
    const claims = [
      claim(
        "hawkes",
        "On Hawkes processes, the step falls as the marks grow more, and their links denser and stronger.",
        [...falls(linked, sizes), ...falls(linked, sparsities.toReversed()), ...falls(first, strengths)],
      ),
      check("no-links", "With no links, every proposal is kept.", [
        { label: "step", measured: first.where({ strength: 0 }).pooled(), atLeast: 5, atMost: 5 },
      ]),
    ];
    return { tables, figures: { "figure-3": figure }, claims };
  },
};
