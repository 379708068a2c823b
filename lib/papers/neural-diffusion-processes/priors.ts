import {
  type Curves,
  curveChart,
  curvePanels,
  curvesOf,
  histogram,
  NO_CONTEXT,
  panelGrid,
} from "../../benchmarks/regression/samples";
import { toDecimals, withoutXla } from "../../benchmarks/scoring";
import { argMax, geomspace, linspace, range, softmax, sum } from "../../math/arrays";
import { normalLogDensity } from "../../math/special";
import { mean, median, standardDeviation } from "../../math/statistics";
import { matern32, rbf } from "../../regression/kernels";
import { loadRegressor } from "../../regression/load";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import type { Regressor } from "../../regression/regressor";
import { sampleGaussianProcess } from "../../regression/simulators/gp-benchmark";
import { claim } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly } from "../../runs/summary";
import { entries, pivot } from "../../runs/views";
import { LABELS, planProbe } from "./fits";
import { SCALE_PRIOR, SMALL_NOISE } from "./problems";
import type { Settings } from "./settings";

// What the NDP learns of priors that no single GP has.

const STEP_CONTEXT = { x: [-0.8, -0.4, 0.4, 0.8], y: [0, 0, 1, 1] };
const PLACES = [-0.2, 0, 0.2];

interface Jumps {
  curves: Curves[];
  atZero: number[];
  /** The share of all values within 0.15 of 0 or 1, and then that of ones at each place. */
  shares: number[];
}

export const stepDraws: Jobs<{ model: string; points: number; samples: number }, Jumps> = defineJobs({
  name: "jump",
  run({ model: name, points, samples }, { rng, needs }) {
    const model =
      needs.length > 0
        ? loadRegressor(needs[0].modelPath)
        : gaussianProcess({ kernel: matern32({ lengthscale: 0.7, scale: 0.7 }), noise: 0.01, density: "joint" });
    const x = [...PLACES, ...linspace(-0.99, 0.99, 2 * ((points - 7) >> 1))].sort((a, b) => a - b);
    const prior = model.predict(NO_CONTEXT, x).sample(rng, 12);
    const given = model.predict(STEP_CONTEXT, x).sample(rng, samples);
    const at = (place: number): number[] => given.map((draw) => draw[x.indexOf(place)]);
    const sharp = mean([...prior, ...given].flat().map((y) => Number(Math.min(Math.abs(y), Math.abs(y - 1)) < 0.15)));
    return {
      curves: [
        curvesOf(`${name}: prior`, x, prior),
        curvesOf(`${name}: given four points`, x, given.slice(0, 12), STEP_CONTEXT),
      ],
      atZero: toDecimals(at(0)),
      shares: [sharp, ...PLACES.map((place) => mean(at(place).map((y) => Number(y > 0.5))))],
    };
  },
  rows: ({ shares: [sharp, ...ones] }: Jumps) => [
    { metric: "sharp", values: sharp },
    ...ones.map((values, i) => ({ keys: { place: PLACES[i] }, metric: "ones", values })),
  ],
});

/** The step is equally likely anywhere between the context's 0 at −0.4 and its 1 at 0.4. */
const trueShare = (place: number): number => (place + 0.4) / 0.8;

export const stepFunctions: Experiment<Settings> = {
  id: "figure-4",
  title: "Figures 4 and 12: a step at a random place",
  core: true,
  jobs(settings, seed) {
    const { points, stepSamples: samples, priorSeeds: seeds } = settings;
    const study = { data: "step", targets: points, steps: settings.stepSteps, levels: 1000 };
    return [
      ...planProbe(settings, stepDraws, { points, samples, model: "NDP" }, study, { seed, seeds }),
      ...planProbe(settings, stepDraws, { points, samples, model: "GP" }, { ...study, model: false }, { seed, seeds }),
    ];
  },
  report(all) {
    const figures = ["NDP", "GP"].flatMap((model) => {
      const { curves, atZero } = stepDraws.among(all.records, { model })[0].result;
      return [
        ...curves.map((each) => curveChart(each, [-1, 2])),
        histogram({ "samples at 0": atZero }, [-0.55, 1.55], 21, { title: `${model}: at x = 0`, x: { title: "y" } }),
      ];
    });
    const table = pivot(all, {
      id: "figure-4",
      title: "Figure 4: given a 0 at −0.4 and a 1 at 0.4",
      rows: entries("model", String, ["Truth", "NDP", "GP"]),
      columns: [
        ["within 0.15 of 0 or 1", { metric: "sharp" }],
        ...entries("place", (place) => `ones at ${place}`, PLACES),
      ],
      show: (found, { model, place }) =>
        model === "Truth" ? exactly(place === undefined ? 1 : trueShare(Number(place))) : found,
      unit: "share of the sampled values",
      notes: ["The paper prints no numbers for this."],
    });
    const conditions = [
      { label: "within 0.15 of 0 or 1", measured: all.where({ model: "NDP", metric: "sharp" }), atLeast: 0.9 },
      ...PLACES.map((place) => ({
        label: `ones at ${place}`,
        measured: all.where({ model: "NDP", place }),
        atLeast: trueShare(place) - 0.15,
        atMost: trueShare(place) + 0.15,
      })),
    ];
    return {
      tables: [table],
      figures: { "figure-4": panelGrid(figures, "Figures 4 and 12: a step function", 3) },
      claims: [claim("draws-steps", "The NDP draws the bimodal posterior of a step function.", conditions)],
    };
  },
};

const SCALES = geomspace(0.05, 5, 61);
const CONTEXTS = [0, 3, 10];
const gpAt = (lengthscale: number): Regressor =>
  gaussianProcess({ kernel: matern32({ lengthscale }), noise: SMALL_NOISE });
const evidences = (x: number[], y: number[]): number[] =>
  SCALES.map((lengthscale) => gpAt(lengthscale).evidence?.({ x, y }) as number);

/** For one context: the log of the likeliest length scale of each sample, and the exact posterior's median of that log. */
type Scales = { curves: Curves; logs: number[]; exact: number };

export const scales: Jobs<{ points: number; samples: number }, Scales[]> = defineJobs({
  name: "scale",
  run({ points, samples }, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath);
    const grid = linspace(-1, 1, points);
    const order = rng.shuffled(range(points));
    const whole = sampleGaussianProcess(rng, { kernel: matern32({ lengthscale: 0.3 }), noise: SMALL_NOISE }, grid);
    const logPrior = SCALES.map((scale) => normalLogDensity(Math.log(scale), SCALE_PRIOR.mean, SCALE_PRIOR.sd));
    return CONTEXTS.map((count) => {
      const seen = order.slice(0, count);
      const asked = order.slice(count);
      const context = { x: seen.map((i) => grid[i]), y: seen.map((i) => whole[i]) };
      const targets = asked.map((i) => grid[i]);
      const sampled = model.predict(context, targets).sample(rng, samples);
      const drawn = sampled.map((draw) => whole.map((known, i) => draw[asked.indexOf(i)] ?? known));
      const weights = softmax(evidences(context.x, context.y).map((log, k) => log + logPrior[k]));
      return {
        curves: curvesOf(`${count} points`, grid, drawn.slice(0, 12), context),
        logs: toDecimals(drawn.map((y) => Math.log(SCALES[argMax(evidences(grid, y))]))),
        exact: Math.log(SCALES[weights.findIndex((_, k) => sum(weights.slice(0, k + 1)) >= 0.5)]),
      };
    });
  },
  rows: (all: Scales[]) =>
    all.flatMap(({ logs, exact }, k) =>
      rowsOf({ sd: standardDeviation(logs), median: median(logs), exact }, { seen: CONTEXTS[k] }),
    ),
});

export const lengthscales: Experiment<Settings> = {
  id: "figure-3",
  title: "Figure 3: marginalising the length scale",
  core: true,
  jobs(settings, seed) {
    const { points, steps, scaleSamples: samples, priorSeeds: seeds } = settings;
    const study = { data: "scales", targets: points, steps, levels: 1000 };
    return planProbe(settings, scales, { points, samples }, study, { seed, seeds });
  },
  report(all) {
    const [{ result }] = scales.among(all.records);
    const x = { title: "log length scale (the truth is −1.2)" };
    const figures = [
      ...result.map(({ curves }) => curveChart(curves)),
      ...result.map(({ logs, curves: { title } }) =>
        histogram({ "likeliest scale of a sample": logs }, [-3.1, 1.7], 16, { title, x }),
      ),
    ];
    const table = pivot(all, {
      id: "figure-3",
      title: "Figure 3: the length scales of the samples",
      rowName: "context",
      rows: entries("seen", (seen) => `${seen} points`, CONTEXTS),
      columns: entries("metric", { sd: "sd over the samples", median: "median", exact: "exact posterior's median" }),
      unit: "log length scale",
      errorOver: "seeds, each with its own function",
      notes: [
        "Each sample gets the length scale with the highest marginal likelihood. The paper prints no numbers for this.",
      ],
    });
    const of = (metric: string, seen: number): Measurements => all.where({ metric, seen });
    const factor = Math.log(1.5);
    return {
      tables: [table],
      figures: { "figure-3": panelGrid(figures, "Figure 3: the samples' length scales as the context grows", 3) },
      claims: [
        claim("finds-the-length-scale", "The NDP marginalises the length scale, and narrows it as the context grows.", [
          { label: "fall in the sd of the log", measured: of("sd", 0).minus(of("sd", 10)), atLeast: 0 },
          {
            label: "log of its median over the exact one",
            measured: of("median", 10).minus(of("exact", 10)),
            atLeast: -factor,
            atMost: factor,
          },
        ]),
      ],
    };
  },
};

const SHORT = { kernel: rbf({ lengthscale: 0.2 }), noise: 0.01 };

const labelOf = (model: string): string => LABELS[model] ?? "GP";
const roughnessOf = (y: number[]): number =>
  Math.sqrt(mean(y.slice(2).map((next, i) => (next - 2 * y[i + 1] + y[i]) ** 2)));

/** Samples as more of one function is seen. */
export const growths: Jobs<{ model: string; points: number }, Curves[]> = defineJobs({
  name: "growth",
  run({ model: name, points }, { rng, needs }) {
    const model =
      needs.length > 0 ? loadRegressor(needs[0].modelPath) : gaussianProcess({ ...SHORT, density: "joint" });
    const places = [-0.3, 0.6, -0.75, 0.1, 0.85, -0.5];
    const values = sampleGaussianProcess(rng.split("function"), SHORT, places);
    const x = linspace(-1, 1, points);
    return [1, 3, 6].map((count) => {
      const context = { x: places.slice(0, count), y: values.slice(0, count) };
      const samples = withoutXla(() => model.predict(context, x).sample(rng, 10));
      return curvesOf(`${labelOf(name)}, ${count} seen`, x, samples, context);
    });
  },
  rows: ([, { samples }]: Curves[]) => [{ metric: "roughness", values: samples.map(roughnessOf) }],
});

export const firstLook: Experiment<Settings> = {
  id: "figure-1",
  title: "Figures 1 and 11: samples of a GP, an ANP and an NDP",
  jobs(settings, seed) {
    const { points } = settings;
    const study = { data: "short", targets: points, context: 8, steps: settings.otherSteps, levels: 1000 };
    return ["gp", "anp", "ndp"].flatMap((model) =>
      planProbe(settings, growths, { model, points }, { ...study, model: model !== "gp" && model }, { seed }),
    );
  },
  report(all) {
    const table = pivot(all, {
      id: "figure-1",
      title: "Figure 1: how rough the samples are, given three points",
      rows: entries("model", labelOf, all.levels("model")),
      columns: "metric",
      unit: "root mean square second difference",
      errorOver: "samples",
      notes: ["The GP's row is the truth. The paper prints no numbers for this."],
    });
    const drawn = growths.among(all.records).flatMap(({ result }) => result);
    const figure = curvePanels(drawn, "Figures 1 and 11: samples as the context grows", 3);
    return { tables: [table], figures: { "figure-1": figure } };
  },
};
