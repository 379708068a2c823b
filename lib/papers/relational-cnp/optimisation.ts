import { distinct, range, significant } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { loadRegressor } from "../../regression/load";
import { fitGaussianProcess } from "../../regression/models/gp-fit";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import {
  bayesianOptimisation,
  type OptimisationOptions,
  type SearchModel,
} from "../../regression/optimisation/bayesian-optimisation";
import { hartmann } from "../../regression/optimisation/hartmann";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { EPOCH, fits, planFits } from "./fits";
import { shortLabelOf } from "./models";
import type { Settings } from "./settings";

type SearchSettings = Pick<Settings, "searches" | "queries" | "generations"> & {
  xDim: number;
  model: string;
  regime: string;
};

const REFERENCES: Record<string, string> = { gp: "GP, refitted", random: "Random search" };
const labelOf = (model: string): string => REFERENCES[model] ?? shortLabelOf(model);
const refitted: SearchModel = (observed, rng) => fitGaussianProcess(rng, [observed], { kernel: "matern52" });

/** For each search, the distance from the minimum after each query. */
export const searches: Jobs<SearchSettings, number[][]> = defineJobs({
  name: "search",
  miniature: (settings) => ({ settings: { ...settings, searches: 1 }, times: settings.searches }),
  run({ xDim, model, searches: count, queries, generations }, { rng, needs }) {
    const { at, bounds, minimum } = hartmann(xDim);
    const surrogate =
      model === "gp" ? refitted : model === "random" ? contextMoments() : loadRegressor(needs[0].modelPath);
    const options: OptimisationOptions =
      model === "random"
        ? { bounds, queries, candidates: 1, refine: false }
        : { bounds, queries, refine: { generations } };
    return range(count).map((search) =>
      bayesianOptimisation(rng.split(search), at, surrogate, options).lowest.map((value) =>
        significant(Math.abs(value - minimum), 4),
      ),
    );
  },
});

function errorsOf(records: readonly JobRecord[], xDim: number, regime: string, model: string): number[][] {
  return searches
    .among(records, { xDim, model, regime: model in REFERENCES ? "" : regime })
    .flatMap(({ result }) => result);
}

export const optimisation: Experiment<Settings> = {
  id: "figure-2",
  title: "Figures 2, S1 and S2: Bayesian optimisation of Hartmann's functions",
  jobs: (settings, seed) =>
    settings.hartmannInputs.flatMap((xDim, i) => {
      const shared = {
        xDim,
        searches: settings.searches,
        queries: settings.queries,
        generations: settings.generations,
      };
      const learnt = settings.regimes.flatMap((regime) =>
        settings.surrogates.map((model) => {
          const judged = xDim === 6 && regime === "kernel-multiple" && ["rcnp", "acnp"].includes(model);
          const study = {
            problem: regime,
            xDim,
            width: settings.otherWidth,
            steps:
              (judged && settings.hartmannLongerSteps) ||
              settings.hartmannSteps[Math.min(i, settings.hartmannSteps.length - 1)],
            paper: { steps: 500 * EPOCH, width: 256 },
          };
          return searches.plan({ ...shared, regime, model }, seed, planFits(settings, seed, study, model, 1));
        }),
      );
      return [
        ...learnt,
        ...Object.keys(REFERENCES).map((model) => searches.plan({ ...shared, regime: "", model }, seed)),
      ];
    }),
  report({ records }) {
    const run = searches.among(records).map(({ settings }) => settings);
    const [inputs, models] = [distinct(run.map(({ xDim }) => xDim)), distinct(run.map(({ model }) => model))];
    const regimes = distinct(run.map(({ regime }) => regime)).filter(Boolean);
    const panel = (xDim: number, regime: string): Figure => {
      const series = models.map((model, look): Series => {
        const curves = errorsOf(records, xDim, regime, model);
        const x = range(curves[0].length);
        const means = x.map((query) => estimate(curves.map((curve) => curve[query])));
        const [lower, y, upper] = [-1, 0, 1].map((z) =>
          means.map(({ value, standardError }) => value + z * (standardError ?? 0)),
        );
        return { name: labelOf(model), x, y, lower, upper, look: model === "gp" ? "ink" : Math.min(look, 6) };
      });
      return chart(series, {
        title: `${xDim} inputs, ${regime}`,
        x: { title: "queries" },
        y: { title: "|best − minimum|, mean ± s.e." },
      });
    };
    const widest = regimes[regimes.length - 1];
    const figures: Record<string, Figure> = {
      "figure-2": panels(
        inputs.map((xDim) => panel(xDim, widest)),
        { title: "Figure 2: optimising Hartmann's functions", height: 340 },
      ),
    };
    for (const xDim of inputs) {
      const name = xDim === 3 ? "S1" : "S2";
      const title = `Figure ${name}: each prior that the surrogates were trained on`;
      figures[`figure-${name.toLowerCase()}`] = panels(
        regimes.map((regime) => panel(xDim, regime)),
        { title, columns: Math.min(2, regimes.length) },
      );
    }
    const columns = Object.fromEntries(
      inputs.flatMap((xDim) => regimes.map((regime) => [`${xDim} inputs, ${regime}`, { xDim, regime }])),
    );
    const names = Object.fromEntries(models.map((model) => [labelOf(model), model]));
    const cells = cellsOf({
      rows: Object.keys(names),
      columns: Object.keys(columns),
      unit: "|best value found − minimum|, lower is better",
      measured: (row, column) =>
        errorsOf(records, columns[column].xDim, columns[column].regime, names[row]).map(
          (curve) => curve[curve.length - 1],
        ),
    });
    const title = `Figures 2, S1 and S2: the error after ${run[0].queries} queries`;
    const trained = inputs.map((xDim) => {
      const [usual, ...longer] = fits.valuesOf(records, "steps", { xDim }).sort((a, b) => a - b);
      const exceptions = longer.map((steps) => {
        const those = fits
          .among(records, { xDim, steps })
          .map(({ settings }) => `${labelOf(settings.model)} on ${settings.problem}`);
        return ` (${steps} for ${those.join(" and ")})`;
      });
      return `${usual} steps with ${xDim} inputs${exceptions.join("")}`;
    });
    const notes = [
      `The paper prints no numbers for this. Each surrogate is trained once, for ${trained.join(" and ")}.`,
    ];
    return {
      figures,
      tables: [
        {
          id: "figure-2",
          title,
          rowName: "surrogate",
          errorOver: `${run[0].searches} sets of random starts`,
          notes,
          cells,
        },
      ],
    };
  },
};
