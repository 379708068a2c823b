import { hawkes } from "../../events/models/hawkes";
import { sampleSpeculatively } from "../../events/speculative/speculative";
import { distinct, range } from "../../math/arrays";
import { estimate, mean } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, type ResultTable } from "../../runs/tables";
import { withErrors } from "../common/errors";
import type { Settings } from "./settings";

type Case = Record<"marks" | "sparsity" | "decay" | "runs" | "events", number> & {
  strengths: number[];
  /** Of each mark. The default is 1. */
  baseline?: number;
};

/** For each strength, the mean step of each run. A run keeps its links across the strengths and the sparsities. */
export const hawkesSteps: Jobs<Case, number[][]> = defineJobs({
  name: "hawkes",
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

export const interactions: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3: the step on Hawkes processes",
  core: true,
  jobs: (
    {
      hawkesMarks,
      hawkesSparsities,
      hawkesDecays,
      hawkesRuns: runs,
      hawkesEvents: events,
      hawkesStrengths: strengths,
      hawkesBaselines,
    },
    seed,
  ) =>
    hawkesDecays.flatMap((decay) =>
      hawkesMarks.flatMap((marks) =>
        hawkesSparsities.flatMap((sparsity) =>
          hawkesBaselines.map((baseline) =>
            hawkesSteps.plan(
              { marks, sparsity, decay, runs, events, strengths, ...(baseline !== 1 && { baseline }) },
              seed,
            ),
          ),
        ),
      ),
    ),
  report({ records }) {
    const all = hawkesSteps.among(records);
    const values = (field: "marks" | "sparsity" | "decay"): number[] =>
      distinct(all.map(({ settings }) => settings[field])).sort((a, b) => a - b);
    const { strengths, runs } = all[0].settings;
    const baselines = hawkesSteps.valuesOf(records, "baseline");
    /** For each run, the mean over the cases that match and over some of the strengths. */
    const average = (where: Partial<Case>, places: number[]): number[] =>
      range(runs).map((run) =>
        mean(
          hawkesSteps
            .among(records, { baseline: baselines[0], ...where })
            .flatMap(({ result }) => places.map((place) => result[place][run])),
        ),
      );
    const figures = values("decay").flatMap((decay) =>
      values("sparsity").map((sparsity) =>
        chart(
          values("marks").map((marks) => {
            const found = strengths.map((_, i) => estimate(average({ marks, sparsity, decay }, [i])));
            return {
              name: `${marks} marks`,
              x: strengths,
              ...withErrors(found),
              style: "both" as const,
            };
          }),
          {
            title: `decay ${decay}, ${100 * sparsity}% of links at 0`,
            x: { title: "strongest link" },
            y: { title: "events kept of 5", range: [1, 5.1] },
          },
        ),
      ),
    );
    const [sparsities, linked] = [values("sparsity"), range(strengths.length).filter((i) => strengths[i] > 0)];
    const tableAt = (baseline: number | undefined, i: number): ResultTable => ({
      id: i === 0 ? "figure-3" : `figure-3-baseline-${i + 1}`,
      title: "The step on Hawkes processes",
      rowName: "share of links at 0",
      errorOver: "runs",
      notes: [`Each mark's baseline is ${baseline ?? 1}; the paper gives none.`],
      cells: cellsOf({
        rows: sparsities.map(String),
        columns: strengths.map((strength) => `strongest link ${strength}`),
        unit: "events kept in a round of 5, over all the sizes and decays",
        measured: (row, column) =>
          average({ sparsity: Number(row), baseline }, [strengths.indexOf(Number(column.slice(15)))]),
      }),
    });
    return {
      tables: baselines.map(tableAt),
      figures: {
        "figure-3": panels(figures, {
          title: "Figure 3: the mean step",
          columns: sparsities.length,
          width: 1000,
          height: 270,
        }),
      },
      claims: [
        check("hawkes", "The step falls as the links grow stronger or more, and is exactly 5 with none.", [
          { label: "with no links", measured: mean(average({}, [strengths.indexOf(0)])), atLeast: 5, atMost: 5 },
          ...strengths.slice(1).map((strength, i) => ({
            label: `fall to ${strength}`,
            measured: differences(average({}, [i]), average({}, [i + 1])),
            atLeast: 0,
          })),
          ...sparsities.slice(1).map((sparsity, i) => ({
            label: `rise to ${sparsity} at 0`,
            measured: differences(average({ sparsity }, linked), average({ sparsity: sparsities[i] }, linked)),
            atLeast: 0,
          })),
        ]),
      ],
    };
  },
};
