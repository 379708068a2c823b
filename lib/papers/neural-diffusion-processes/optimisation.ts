import { trivialModel } from "../../benchmarks/references";
import { lookUp } from "../../errors";
import { linspace, range } from "../../math/arrays";
import { random } from "../../math/random";
import { type Estimate, estimate } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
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
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { overRuns, withErrors } from "../common/errors";
import { histogram, panelGrid, rounded } from "../common/samples";
import { planFit } from "./fits";
import type { Settings } from "./settings";

function objectiveOf(name: string): TestFunction {
  const [family, inputs] = name.split("-");
  return lookUp("objective", family, { hartmann, rastrigin, ackley })(Number(inputs));
}

/** The search shows a surrogate the unit cube, and these were trained on [−1, 1]. */
function centred(model: Regressor): Regressor {
  const moved = (x: Rows): Rows => toRows("x", x).map((row) => Array.from(row, (at) => 2 * at - 1));
  return { ...model, predict: (context, x) => model.predict({ x: moved(context.x), y: context.y }, moved(x)) };
}

const SURROGATES: Record<string, { data: string; model: string } | null> = {
  "NDP, fixed": { data: "fixed", model: "ndp" },
  "NDP, marginalised": { data: "marginalised", model: "ndp" },
  ANP: { data: "marginalised", model: "anp" },
  "GP, refitted": null,
  "Random search": null,
};

/** Each search's regret after each query. */
export const searches: Jobs<
  { objective: string; surrogate: string; candidates: number; queries: number; searches: number },
  number[][]
> = defineJobs({
  name: "search",
  run(settings, { rng, needs }) {
    const { at, bounds, minimum } = objectiveOf(settings.objective);
    const refitted: SearchModel = (observed, stream) =>
      gaussianProcess({ ...fitGaussianProcess(stream, [observed], { kernel: "matern52" }).settings, density: "joint" });
    // A model that ignores the inputs draws a best candidate at random.
    const untrained = settings.surrogate === "Random search" ? trivialModel(1, 1) : refitted;
    const surrogate = needs.length > 0 ? centred(loadRegressor(needs[0].modelPath)) : untrained;
    const options = {
      bounds,
      acquisition: "thompson",
      candidates: settings.candidates,
      queries: settings.queries,
    } as const;
    return range(settings.searches).map((i) =>
      rounded(bayesianOptimisation(rng.split(i), at, surrogate, options).lowest.map((value) => value - minimum)),
    );
  },
});

export const thompson: Experiment<Settings> = {
  id: "figure-6",
  title: "Figure 6: optimisation by Thompson sampling",
  jobs: (settings, seed) =>
    settings.objectives.flatMap((objective) =>
      Object.entries(SURROGATES).flatMap(([surrogate, trained]) => {
        const { candidates, queries, searchPoints } = settings;
        const study = {
          xDim: objectiveOf(objective).bounds.length,
          targets: candidates,
          context: searchPoints - candidates,
          batchSize: settings.searchBatch,
          steps: settings.searchSteps,
          paper: { depth: 5, levels: 500 },
        };
        return range(settings.searchSeeds).map((i) =>
          searches.plan(
            { objective, surrogate, candidates, queries, searches: settings.searches },
            seed + i,
            trained ? [planFit(settings, { data: trained.data, ...study }, trained.model, seed + i)] : undefined,
          ),
        );
      }),
    ),
  report({ records }) {
    const [objectives, rows] = [searches.valuesOf(records, "objective"), Object.keys(SURROGATES)];
    const { queries } = searches.among(records)[0].settings;
    const regretAt = (surrogate: string, objective: string, query: number): Estimate | undefined =>
      overRuns(
        searches
          .among(records, { surrogate, objective })
          .map(({ result }) => estimate(result.map((curve) => curve[query]))),
      );
    const figures = objectives.map((objective) =>
      chart(
        rows.map((name) => {
          const x = range(queries + 1);
          return { name, x, ...withErrors(x.map((query) => regretAt(name, objective, query))) };
        }),
        { title: objective, x: { title: "queries, after 5 random ones" }, y: { title: "regret, ± s.e." } },
      ),
    );
    const cells = cellsOf({
      rows,
      columns: objectives,
      unit: "best value found less the minimum, lower is better",
      measured: (row, objective) => regretAt(row, objective, queries),
    });
    return {
      figures: {
        "figure-6": panels(figures, { title: "Figure 6: regret", columns: Math.min(2, figures.length), height: 340 }),
      },
      tables: [
        {
          id: "figure-6",
          title: "Figure 6: the regret at the end",
          rowName: "surrogate",
          errorOver: "seeds, or over sets of random starts where there was one seed",
          notes: [
            "The paper prints no numbers for this, and does not say how it scales the outputs. We standardise them.",
          ],
          cells,
        },
      ],
    };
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
        const { aim, places } = suggestByInversion(
          rng,
          model,
          { x, y: x.map(wavy) },
          { bounds: [[-1, 1]], count: search === 0 ? 128 : 1 },
        );
        const round = { x: rounded(x), aim, places: rounded(places.flat()) };
        x.push(places[0][0]);
        return round;
      });
    });
  },
});

export const inversion: Experiment<Settings> = {
  id: "figure-7",
  title: "Figure 7: optimisation by diffusing the inputs",
  jobs(settings, seed) {
    const study = {
      data: "fixed",
      targets: 1,
      context: settings.jointPoints - 1,
      steps: settings.steps,
      diffuseInputs: true,
      paper: { depth: 5, levels: 2000 },
    };
    return [
      inversions.plan({ rounds: 4, searches: 4 * settings.searches }, seed, [planFit(settings, study, "ndp", seed)]),
    ];
  },
  report({ records }) {
    const [{ result }] = inversions.among(records);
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
    const [least, rounds] = [Math.min(...GRID.map(wavy)), result[0].length];
    const regretOf = (x: number[]): number => Math.min(...x.map(wavy)) - least;
    const measured: Record<string, number[]> = {
      "At the start": result.map(([first]) => regretOf(first.x)),
      NDP: result.map((all) => regretOf([...all[0].x, ...all.map(({ places }) => places[0])])),
      "Random search": result.map(([first], i) =>
        regretOf([...first.x, ...range(rounds).map((k) => random(i).split(k).uniform(-1, 1))]),
      ),
    };
    return {
      figures: {
        "figure-7": panelGrid([...states, ...beliefs], "Figure 7: asking where the function has a lower value", rounds),
      },
      tables: [
        {
          id: "figure-7",
          title: `Figure 7: the regret after ${rounds} queries`,
          rowName: "search",
          errorOver: "sets of random starts",
          notes: ["The paper names no function and prints no numbers for this."],
          cells: cellsOf({
            rows: Object.keys(measured),
            columns: ["regret"],
            unit: "best value found less the minimum, lower is better",
            measured: (row) => measured[row],
          }),
        },
      ],
    };
  },
};
