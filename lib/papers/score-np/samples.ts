import { type Curves, curvePanels, curvesOf, NO_CONTEXT } from "../../benchmarks/regression/samples";
import { linspace, range } from "../../math/arrays";
import { correlation, mean, standardDeviation } from "../../math/statistics";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { posteriorOf } from "../../regression/simulators/random-functions";
import { check } from "../../runs/claims";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { crossed, type Entry, entries, pivot } from "../../runs/views";
import { consistencies, consistencyClaim, consistencyTable } from "./consistency";
import { planProbe, seedsOf } from "./fits";
import { functionOf, LABELS } from "./problems";
import type { Settings } from "./settings";

/** A tenth apart. */
const GRID = linspace(-2, 2, 41);
const SHARES = [0, 0.3, 1];

const ranksOf = (values: number[]): number[] => values.map((value) => values.filter((other) => other < value).length);

/** Across the samples, averaged over the pairs of inputs that are so many steps apart. */
function correlationAt(samples: number[][], steps: number): number {
  const at = (i: number): number[] => samples.map((y) => y[i]);
  return mean(range(GRID.length - steps).map((i) => correlation(at(i), at(i + steps))));
}

function measuresOf(samples: number[][]): number[] {
  // Taking each point from another sample gives it a latent path of its own.
  const apart = samples.map((y, k) => y.map((_, i) => samples[(k + i) % samples.length][i]));
  const rising = mean(samples.map((y) => Number(correlation(ranksOf(y), GRID) > 0.9)));
  return [correlationAt(samples, 1), correlationAt(samples, 10), correlationAt(apart, 1), rising];
}

type Prior = { path: Curves[]; measures: number[]; truths: number[] };

export const priors: Jobs<{ family: string; samples: number }, Prior> = defineJobs({
  name: "prior",
  run({ family, samples }, { rng, needs }) {
    const model = (loadRegressor(needs[0].modelPath) as ScoreNp).with({ guidance: 0 });
    const drawn = model.predict(NO_CONTEXT, GRID).sample(rng, samples);
    const inputs = GRID.map((at) => [at]);
    const real = range(16 * samples).map(() => functionOf(family)(rng, inputs).y);
    const path = model
      .samplePath(rng, NO_CONTEXT, GRID, SHARES, 6)
      .map((some, i) => curvesOf(`${LABELS[family]}, τ = ${(1 - SHARES[i]).toFixed(1)}`, GRID, some));
    return { path, measures: measuresOf(drawn), truths: measuresOf(real) };
  },
  rows: ({ measures, truths }: Prior) =>
    Object.entries({ model: measures, simulator: truths }).flatMap(([source, [near, far, apart, rising]]) =>
      rowsOf({ near, far, apart, rising }, { source }),
    ),
});

export const unconditional: Experiment<Settings> = {
  id: "figure-1",
  title: "Figures 1 and 6: samples with no context",
  core: true,
  jobs: (settings, seed) =>
    settings.families.flatMap((family) => {
      const seeds = seedsOf(settings, family);
      return planProbe(settings, priors, { family, samples: settings.samples }, { family, seed, seeds });
    }),
  report(all) {
    const columns = entries("metric", {
      near: "correlation at 0.1",
      far: "correlation at 1",
      apart: "at 0.1, with a latent for each point",
      rising: "share that rise",
    });
    const sources = entries("source", { model: "scoreNP", simulator: "simulator" });
    const table = pivot(all, {
      id: "figure-1",
      title: "Figure 1: the samples beside the simulator's",
      rowName: "samples",
      rows: crossed(entries("family", LABELS, ["rbf", "monotonic"]), sources, ": "),
      columns,
      unit: "a correlation or a share",
      notes: ["A sample rises if its rank correlation with x is above 0.9. The paper prints no numbers for this."],
    });
    const paths = all.levels("family").flatMap((family) => priors.among(all.records, { family })[0].result.path);
    const [rbf, monotonic] = ["rbf", "monotonic"].map((family) => all.where({ family, source: "model" }));
    const [near, far, apart] = columns.map(([label, query]) => ({ label, measured: rbf.where(query) }));
    return {
      tables: [table],
      figures: {
        "figure-1": curvePanels(paths, "Figures 1 and 6: six samples on their way from noise", SHARES.length),
      },
      claims: [
        check("samples-rise", "On Monotonic, at least 90% of the samples rise.", [
          { label: "share", measured: monotonic.where({ metric: "rising" }), atLeast: 0.9 },
        ]),
        check(
          "correlation-through-the-latent",
          "On RBF, samples correlate above 0.7 at a distance of 0.1, and within 0.25 of 0 at 1, or with a latent for each point.",
          [{ ...near, atLeast: 0.7 }, ...[far, apart].map((each) => ({ ...each, atLeast: -0.25, atMost: 0.25 }))],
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

export const posteriors: Jobs<Guided, { curves: Curves; measures: number[] }> = defineJobs<
  Guided,
  { curves: Curves; measures: number[] }
>({
  name: "posterior",
  group: ({ guidance }) => String(guidance > 0),
  run({ family, samples, ...options }, { rng, needs }) {
    const model = (loadRegressor(needs[0].modelPath) as ScoreNp).with(options);
    const context = { x: PLACES.map((i) => GRID[i]), y: [1, -1, 0.5] };
    const drawn = model.predict(context, GRID).sample(rng, samples);
    const [centre, sd] = [mean, standardDeviation].map((of) => GRID.map((_, i) => of(drawn.map((y) => y[i]))));
    const { truth } = functionOf(family)(rng, [[0]]);
    const gp = posteriorOf({ context: { x: [], y: [] }, target: { x: [], y: [] }, truth });
    const exact = gp.predict(context, GRID).mean;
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
  rows: ({ measures: [error, sd, distance] }) => rowsOf({ error, sd, distance }),
});

function nameOf({ family, guidance, noisyContext }: Guided): string {
  return `${LABELS[family]}, ${guidance > 0 ? `${guidance}τ` : "no guidance"}${noisyContext ? "" : ", clean"}`;
}

export const guided: Experiment<Settings> = {
  id: "figure-3",
  title: "Figures 3 to 5 and 7: guiding samples to a context",
  core: true,
  jobs(settings, seed) {
    const { samples, guidances, seeds } = settings;
    const plan = (family: string, guidance: number, noisyContext: boolean): Job[] =>
      planProbe(
        settings,
        posteriors,
        { family, guidance, noisyContext, samples },
        { family, seed, seeds: family === "rbf" ? seeds : 1 },
      );
    const own = { guidance: 100, contexts: settings.ownContexts };
    return [
      ...guidances.flatMap((scale) => plan("rbf", scale, true)),
      ...guidances.slice(-2).flatMap((scale) => plan("rbf", scale, false)),
      ...planProbe(settings, consistencies, own, { family: "rbf", seed, seeds }),
      ...(settings.families.includes("matern") ? plan("matern", 100, true) : []),
      ...(settings.families.includes("periodic") ? [true, false].flatMap((noisy) => plan("periodic", 200, noisy)) : []),
    ];
  },
  report(all) {
    const [{ seed }] = posteriors.among(all.records);
    const first = posteriors.among(all.records).filter((record) => record.seed === seed);
    const onRbf = all.where({ family: "rbf" });
    const table = pivot(onRbf, {
      id: "figure-3",
      title: "Figures 4 and 5: guided samples on RBF",
      rowName: "guidance",
      rows: first.map(({ settings }): Entry => [nameOf(settings), { ...settings }]),
      columns: entries("metric", {
        error: "error of the mean",
        sd: "sd at the context",
        distance: "distance from the exact mean",
      }),
      unit: "root mean square, in units of y",
      notes: [
        "The exact posterior's sd at the context is 0.014. Showing the guidance a clean context is our own change. The paper prints no numbers for this.",
      ],
    });
    const error = (guidance: number): Measurements => onRbf.where({ guidance, noisyContext: true, metric: "error" });
    const ownContexts = all.where({ job: consistencies.name });
    const shown = first.map(({ result }) => result.curves);
    const title = "Figures 3 to 5 and 7: ten samples given three points, by the scale of the guidance";
    return {
      tables: [table, consistencyTable(ownContexts)].filter(({ cells }) => cells.length > 0),
      figures: { "figure-3": curvePanels(shown, title, 3, [-4, 4]) },
      claims: [
        consistencyClaim(ownContexts),
        check(
          "guidance-needs-a-scale",
          "At the context, the mean's error with a scale of 100τ is under half of that with 5τ, which keeps over half of the unguided error.",
          [
            { label: "100τ over 5τ", measured: error(100).over(error(5)), atMost: 0.5 },
            { label: "5τ over no guidance", measured: error(5).over(error(0)), atLeast: 0.5 },
          ],
        ),
      ],
    };
  },
};
