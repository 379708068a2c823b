import { trivialModel } from "../../benchmarks/regression/references";
import { histogram, panelGrid } from "../../benchmarks/regression/samples";
import { queryRows, toDecimals } from "../../benchmarks/scoring";
import { lookUp } from "../../errors";
import { linspace, range } from "../../math/arrays";
import { random } from "../../math/random";
import { chart, panels, type Series } from "../../plot/charts";
import type { Ndp } from "../../regression/generative/diffusion/ndp";
import { loadRegressor } from "../../regression/load";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { fitGaussianProcess } from "../../regression/models/gp-fit";
import { bayesianOptimisation, type SearchModel } from "../../regression/optimisation/bayesian-optimisation";
import { hartmann, type TestFunction } from "../../regression/optimisation/hartmann";
import { suggestByInversion } from "../../regression/optimisation/inversion";
import { ackley, rastrigin } from "../../regression/optimisation/test-functions";
import type { Regressor } from "../../regression/regressor";
import { type Rows, toRows } from "../../regression/task";
import { beats, beatsTrivial, type Condition, claim } from "../../runs/claims";
import { combinations } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, entries, pivot } from "../../runs/views";
import { planProbe, type Study } from "./fits";
import type { Settings } from "./settings";

const REGRET = "best value found less the minimum, lower is better";

function objectiveOf(name: string): TestFunction {
  const [family, inputs] = name.split("-");
  return lookUp("objective", family, { hartmann, rastrigin, ackley })(Number(inputs));
}

/** The search shows a surrogate the unit cube, and these were trained on [−1, 1]. */
function centred(model: Regressor): Regressor {
  const moved = (x: Rows): Rows => toRows("x", x).map((row) => Array.from(row, (at) => 2 * at - 1));
  return { ...model, predict: (context, x) => model.predict({ x: moved(context.x), y: context.y }, moved(x)) };
}

const RANDOM = "Random search";
const GP = "GP, refitted";
const NDPS = ["NDP, fixed", "NDP, marginalised"];
const SURROGATES: Record<string, Pick<Study, "data" | "model">> = {
  [NDPS[0]]: { data: "fixed" },
  [NDPS[1]]: { data: "marginalised" },
  ANP: { data: "marginalised", model: "anp" },
  [GP]: { data: "", model: false },
  [RANDOM]: { data: "", model: false },
};

type Search = Record<"objective" | "surrogate", string> & Record<"candidates" | "queries" | "searches", number>;

/** Each search's regret after each query. */
export const searches: Jobs<Search, number[][]> = defineJobs({
  name: "search",
  run(settings, { rng, needs }) {
    const { at, bounds, minimum } = objectiveOf(settings.objective);
    const refitted: SearchModel = (observed, stream) =>
      gaussianProcess({ ...fitGaussianProcess(stream, [observed], { kernel: "matern52" }).settings, density: "joint" });
    // A model that ignores the inputs draws a best candidate at random.
    const untrained = settings.surrogate === RANDOM ? trivialModel(1, 1) : refitted;
    const surrogate = needs.length > 0 ? centred(loadRegressor(needs[0].modelPath)) : untrained;
    const { candidates, queries } = settings;
    const options = { bounds, acquisition: "thompson", candidates, queries } as const;
    return range(settings.searches).map((i) =>
      toDecimals(bayesianOptimisation(rng.split(i), at, surrogate, options).lowest.map((value) => value - minimum)),
    );
  },
  rows: (regrets: number[][]) => queryRows("regret", regrets),
});

function regretConditions(final: Measurements, objective: string): Condition[] {
  const of = (surrogate: string): Measurements => final.where({ objective, surrogate });
  const below = (surrogate: string, rival: string): Condition => {
    const label = `${objective}: ${rival} − ${surrogate}`;
    return { ...beats(final, { surrogate: rival }, { surrogate }, { label, on: { objective } }), subjects: [rival] };
  };
  return [
    ...NDPS.flatMap((ndp) => [
      below(ndp, "ANP"),
      below(ndp, RANDOM),
      { label: `${objective}: ${ndp}, over the GP`, measured: of(ndp).over(of(GP)), atMost: 1.25 },
    ]),
    // Random search is the trivial baseline. For the NDPs, beating it is a part of the claim.
    { ...beatsTrivial(`${objective}: ANP`, of(RANDOM).minus(of("ANP"))), subjects: ["ANP"] },
  ];
}

export const thompson: Experiment<Settings> = {
  id: "figure-6",
  title: "Figure 6: optimisation by Thompson sampling",
  jobs: (settings, seed) =>
    combinations({ objective: settings.objectives, surrogate: Object.keys(SURROGATES) }).flatMap((point) => {
      const {
        candidates,
        queries,
        searchPoints,
        searchBatch: batchSize,
        searchSteps: steps,
        searchSeeds: seeds,
      } = settings;
      const size = {
        xDim: objectiveOf(point.objective).bounds.length,
        targets: candidates,
        context: searchPoints - candidates,
      };
      const study = { ...SURROGATES[point.surrogate], ...size, batchSize, steps, levels: 500 };
      return planProbe(settings, searches, { ...point, candidates, queries, searches: settings.searches }, study, {
        seed,
        seeds,
      });
    }),
  report(all) {
    const objectives = all.levels("objective");
    const final = all.where({ query: all.levels<number>("queries") });
    const figures = objectives.map((objective) => {
      const lines = curves(all.where({ objective }), { x: "query", lines: "surrogate" });
      return chart(
        lines.map((line): Series => ({ ...line, style: "line" })),
        { title: objective, x: { title: "queries, after 5 random ones" }, y: { title: "regret, ± s.e." } },
      );
    });
    const table = pivot(final, {
      id: "figure-6",
      title: "Figure 6: the regret at the end",
      rows: "surrogate",
      columns: "objective",
      unit: REGRET,
      notes: ["The paper prints no numbers for this, and does not say how it scales the outputs. We standardise them."],
    });
    const figure = panels(figures, { title: "Figure 6: regret", columns: Math.min(2, figures.length), height: 340 });
    const text = "In Bayesian optimisation the NDP beats an ANP and random search, and almost matches a refitted GP.";
    const conditions = objectives.flatMap((objective) => regretConditions(final, objective));
    return { tables: [table], figures: { "figure-6": figure }, claims: [claim("optimises-well", text, conditions)] };
  },
};

/** The paper does not name its function. This one has two dips, of which the deeper is near −0.4. */
const wavy = (x: number): number => Math.sin(3.5 * x) + 0.5 * x * x - 0.4 * Math.exp(-(((x - 0.9) / 0.3) ** 2));
const GRID = linspace(-1, 1, 201);

interface Round {
  x: number[];
  aim: number;
  places: number[];
}

export const inversions: Jobs<{ rounds: number; searches: number }, Round[][]> = defineJobs({
  name: "inversion",
  run(settings, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath) as Ndp;
    return range(settings.searches).map((search) => {
      const x = range(2).map(() => rng.uniform(-1, 1));
      return range(settings.rounds).map(() => {
        const options = { bounds: [[-1, 1]] as [number, number][], count: search === 0 ? 128 : 1 };
        const { aim, places } = suggestByInversion(rng, model, { x, y: x.map(wavy) }, options);
        const round = { x: toDecimals(x), aim, places: toDecimals(places.flat()) };
        x.push(places[0][0]);
        return round;
      });
    });
  },
  rows(all: Round[][]) {
    const regretOf = (x: number[]): number => Math.min(...x.map(wavy)) - Math.min(...GRID.map(wavy));
    const atRandom = (rounds: Round[], i: number): number[] => rounds.map((_, k) => random(i).split(k).uniform(-1, 1));
    return rowsOf({
      start: all.map(([first]) => regretOf(first.x)),
      ndp: all.map((rounds) => regretOf([...rounds[0].x, ...rounds.map(({ places }) => places[0])])),
      random: all.map((rounds, i) => regretOf([...rounds[0].x, ...atRandom(rounds, i)])),
    });
  },
});

export const inversion: Experiment<Settings> = {
  id: "figure-7",
  title: "Figure 7: optimisation by diffusing the inputs",
  jobs(settings, seed) {
    const { jointPoints, steps } = settings;
    const study = { data: "fixed", targets: 1, context: jointPoints - 1, steps, diffuseInputs: true, levels: 2000 };
    return planProbe(settings, inversions, { rounds: 4, searches: 4 * settings.searches }, study, { seed });
  },
  report(all) {
    const [{ result, settings }] = inversions.among(all.records);
    const states = result[0].map(({ x, aim, places }, round) =>
      chart(
        [
          { name: "function", x: GRID, y: GRID.map(wavy), look: "ink" },
          { name: "seen", x, y: x.map(wavy), style: "points", look: 0 },
          { name: "aim", x: [-1, 1], y: [aim, aim], look: 2 },
          { name: "next query", x: [places[0]], y: [aim], style: "points", look: 3 },
        ],
        { title: `round ${round + 1}`, x: { title: "x" }, y: { title: "y" } },
      ),
    );
    const beliefs = result[0].map(({ places }) =>
      histogram({ "where the aim is met": places }, [-1.05, 1.05], 21, { x: { title: "x" } }),
    );
    const table = pivot(all, {
      id: "figure-7",
      title: `Figure 7: the regret after ${settings.rounds} queries`,
      rowName: "search",
      rows: entries("metric", { start: "At the start", ndp: "NDP", random: RANDOM }),
      columns: { regret: {} },
      unit: REGRET,
      errorOver: "sets of random starts",
      notes: ["The paper names no function and prints no numbers for this."],
    });
    const title = "Figure 7: asking where the function has a lower value";
    return { tables: [table], figures: { "figure-7": panelGrid([...states, ...beliefs], title, settings.rounds) } };
  },
};
