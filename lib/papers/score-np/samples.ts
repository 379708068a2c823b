import { distinct, linspace, range } from "../../math/arrays";
import { correlation, mean, standardDeviation } from "../../math/statistics";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { posteriorOf } from "../../regression/simulators/random-functions";
import { check } from "../../runs/claims";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { type Curves, curveChart, curvesOf, NO_CONTEXT, panelGrid } from "../common/samples";
import { consistencies, consistencyTables } from "./consistency";
import { planFit, seedsOf } from "./fits";
import { functionOf, LABELS } from "./problems";
import type { Settings } from "./settings";

/** A tenth apart. */
const GRID = linspace(-2, 2, 41);
const SHARES = [0, 0.3, 1];

const ranksOf = (values: number[]): number[] => values.map((value) => values.filter((other) => other < value).length);

const MEASURES: Record<string, (samples: number[][], apart: number[][]) => number> = {
  "correlation at 0.1": (samples) => correlationAt(samples, 1),
  "correlation at 1": (samples) => correlationAt(samples, 10),
  "at 0.1, with a latent for each point": (_, apart) => correlationAt(apart, 1),
  "share that rise": (samples) => mean(samples.map((y) => Number(correlation(ranksOf(y), GRID) > 0.9))),
};

/** Across the samples, averaged over the pairs of inputs that are so many steps apart. */
function correlationAt(samples: number[][], steps: number): number {
  const at = (i: number): number[] => samples.map((y) => y[i]);
  return mean(range(GRID.length - steps).map((i) => correlation(at(i), at(i + steps))));
}

export const priors: Jobs<
  { family: string; samples: number },
  { path: Curves[]; measures: number[]; truths: number[] }
> = defineJobs({
  name: "prior",
  run({ family, samples }, { rng, needs }) {
    const model = (loadRegressor(needs[0].modelPath) as ScoreNp).with({ guidance: 0 });
    const drawn = model.predict(NO_CONTEXT, GRID).sample(rng, samples);
    const real = range(16 * samples).map(
      () =>
        functionOf(family)(
          rng,
          GRID.map((at) => [at]),
        ).y,
    );
    // Taking each point from another sample gives it a latent path of its own.
    const measure = (all: number[][]): number[] =>
      Object.values(MEASURES).map((of) =>
        of(
          all,
          all.map((y, k) => y.map((_, i) => all[(k + i) % all.length][i])),
        ),
      );
    const path = model
      .samplePath(rng, NO_CONTEXT, GRID, SHARES, 6)
      .map((some, i) => curvesOf(`${LABELS[family]}, τ = ${(1 - SHARES[i]).toFixed(1)}`, GRID, some));
    return { path, measures: measure(drawn), truths: measure(real) };
  },
});

export const unconditional: Experiment<Settings> = {
  id: "figure-1",
  title: "Figures 1 and 6: samples with no context",
  core: true,
  jobs: (settings, seed) =>
    settings.families.flatMap((family) =>
      range(seedsOf(settings, family)).map((i) =>
        priors.plan({ family, samples: settings.samples }, seed + i, [planFit(settings, family, seed + i)]),
      ),
    ),
  report({ records }) {
    const [families, columns] = [priors.valuesOf(records, "family"), Object.keys(MEASURES)];
    const measured = (family: string, k: number, side: "measures" | "truths" = "measures"): number[] =>
      priors.among(records, { family }).map(({ result }) => result[side][k]);
    const rows = Object.fromEntries(
      ["rbf", "monotonic"].flatMap((family) => [
        [`${LABELS[family]}: scoreNP`, (k: number) => measured(family, k)],
        [`${LABELS[family]}: simulator`, (k: number) => measured(family, k, "truths")],
      ]),
    );
    const cells = cellsOf({
      rows: Object.keys(rows),
      columns,
      unit: "a correlation, or a share",
      measured: (row, column) => rows[row](columns.indexOf(column)),
    });
    const figures = families.flatMap((family) =>
      priors.among(records, { family })[0].result.path.map((curves) => curveChart(curves, [-3.5, 3.5])),
    );
    return {
      figures: {
        "figure-1": panelGrid(figures, "Figures 1 and 6: six samples on their way from noise", SHARES.length),
      },
      tables: [
        {
          id: "figure-1",
          title: "Figure 1: the samples beside the simulator's",
          rowName: "samples",
          errorOver: "seeds",
          notes: ["A sample rises if its rank correlation with x is above 0.9. The paper prints no numbers for this."],
          cells,
        },
      ],
      claims: [
        check("samples-rise", "On Monotonic, at least 90% of the samples rise.", [
          { label: "share", measured: measured("monotonic", 3), atLeast: 0.9 },
        ]),
        check(
          "correlation-through-the-latent",
          "On RBF, samples correlate above 0.7 at a distance of 0.1, and within 0.25 of 0 at 1, or with a latent for each point.",
          [
            { label: columns[0], measured: measured("rbf", 0), atLeast: 0.7 },
            ...[1, 2].map((k) => ({ label: columns[k], measured: measured("rbf", k), atLeast: -0.25, atMost: 0.25 })),
          ],
        ),
      ],
    };
  },
};

interface Guided {
  family: string;
  guidance: number;
  noisyContext: boolean;
  samples: number;
}

const PLACES = [10, 22, 33];
const GUIDED = ["error of the mean", "sd at the context", "distance from the exact mean"];

export const posteriors: Jobs<Guided, { curves: Curves; measures: number[] }> = defineJobs({
  name: "posterior",
  group: ({ guidance }) => String(guidance > 0),
  run({ family, samples, ...options }, { rng, needs }) {
    const model = (loadRegressor(needs[0].modelPath) as ScoreNp).with(options);
    const context = { x: PLACES.map((i) => GRID[i]), y: [1, -1, 0.5] };
    const drawn = model.predict(context, GRID).sample(rng, samples);
    const [centre, sd] = [mean, standardDeviation].map((of) => GRID.map((_, i) => of(drawn.map((y) => y[i]))));
    const { truth } = functionOf(family)(rng, [[0]]);
    const exact = posteriorOf({ context: { x: [], y: [] }, target: { x: [], y: [] }, truth }).predict(
      context,
      GRID,
    ).mean;
    const rootMean = (values: number[]): number => Math.sqrt(mean(values.map((value) => value * value)));
    return {
      curves: curvesOf(nameOf({ family, samples, ...options }), GRID, drawn.slice(0, 10), context),
      measures: [
        rootMean(PLACES.map((i, k) => centre[i] - context.y[k])),
        rootMean(PLACES.map((i) => sd[i])),
        rootMean(centre.map((value, i) => value - exact[i])),
      ],
    };
  },
});

function nameOf({ family, guidance, noisyContext }: Guided): string {
  return `${LABELS[family]}, ${guidance > 0 ? `${guidance}τ` : "no guidance"}${noisyContext ? "" : ", clean"}`;
}

export const guided: Experiment<Settings> = {
  id: "figure-3",
  title: "Figures 3 to 5 and 7: guiding samples to a context",
  core: true,
  jobs(settings, seed) {
    const plan = (family: string, guidance: number, noisyContext: boolean, each: number): Job =>
      posteriors.plan({ family, guidance, noisyContext, samples: settings.samples }, each, [
        planFit(settings, family, each),
      ]);
    return [
      ...range(settings.seeds).flatMap((i) => [
        ...settings.guidances.map((scale) => plan("rbf", scale, true, seed + i)),
        ...settings.guidances.slice(-2).map((scale) => plan("rbf", scale, false, seed + i)),
        consistencies.plan({ guidance: 100, contexts: settings.ownContexts }, seed + i, [
          planFit(settings, "rbf", seed + i),
        ]),
      ]),
      ...settings.families.flatMap((family) =>
        family === "matern"
          ? [plan(family, 100, true, seed)]
          : family === "periodic"
            ? [true, false].map((noisy) => plan(family, 200, noisy, seed))
            : [],
      ),
    ];
  },
  report({ records }) {
    const all = posteriors.among(records);
    const onRbf = posteriors.among(records, { family: "rbf" });
    const measured = (name: string, k: number): number[] =>
      onRbf.flatMap(({ settings, result }) => (nameOf(settings) === name ? [result.measures[k]] : []));
    const cells = cellsOf({
      rows: distinct(onRbf.map(({ settings }) => nameOf(settings))),
      columns: GUIDED,
      unit: "root mean square, in units of y",
      measured: (row, column) => measured(row, GUIDED.indexOf(column)),
    });
    const ratios = (above: string, below: string): number[] =>
      measured(`RBF, ${above}`, 0).map((error, i) => error / measured(`RBF, ${below}`, 0)[i]);
    const shown = all
      .filter(({ seed }) => seed === all[0].seed)
      .map(({ result }) => curveChart(result.curves, [-4, 4]));
    const notes = [
      "The exact posterior's sd at the context is 0.014. Showing the guidance a clean context is our own change. The paper prints no numbers for this.",
    ];
    return {
      figures: {
        "figure-3": panelGrid(
          shown,
          "Figures 3 to 5 and 7: ten samples given three points, by the scale of the guidance",
          3,
        ),
      },
      tables: [
        {
          id: "figure-3",
          title: "Figures 4 and 5: guided samples on RBF",
          rowName: "guidance",
          errorOver: "seeds",
          notes,
          cells,
        },
        ...consistencyTables(records),
      ],
      claims: [
        check(
          "guidance-needs-a-scale",
          "At the context, the mean's error with a scale of 100τ is under half of that with 5τ, which keeps over half of the unguided error.",
          [
            { label: "100τ over 5τ", measured: ratios("100τ", "5τ"), atMost: 0.5 },
            { label: "5τ over no guidance", measured: ratios("5τ", "no guidance"), atLeast: 0.5 },
          ],
        ),
      ],
    };
  },
};
