import { leads } from "../../benchmarks/comparisons";
import { queryRows } from "../../benchmarks/scoring";
import { range, significant } from "../../math/arrays";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { banded } from "../../plot/series";
import { loadRegressor } from "../../regression/load";
import { fitGaussianProcess } from "../../regression/models/gp-fit";
import { contextMoments } from "../../regression/models/pooled/context-moments";
import {
  bayesianOptimisation,
  type OptimisationOptions,
  type SearchModel,
} from "../../regression/optimisation/bayesian-optimisation";
import { hartmann } from "../../regression/optimisation/hartmann";
import { beats, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type JobRecord, type Jobs, matches } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, type Entry, entries, pivot } from "../../runs/views";
import { EPOCH, type FitSettings, fitOf, smallStudy, trainAndScore } from "./fits";
import { shortLabelOf } from "./models";
import type { Settings } from "./settings";

/** The references need no training, and their `regime` is empty. */
type SearchSettings = Pick<Settings, "searches" | "queries" | "generations"> & {
  xDim: number;
  model: string;
  regime: string;
};

const refitted: SearchModel = (observed, rng) => fitGaussianProcess(rng, [observed], { kernel: "matern52" });

/** For each search, the distance from the minimum after each query. */
export const searchHartmann: Jobs<SearchSettings, number[][]> = defineJobs({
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
  rows: (searches) => queryRows("error", searches),
});

/** Hartmann-6 with mixed kernels, on which the claim rests. */
const JUDGED = { xDim: 6, regime: "kernel-multiple" };

function surrogateOf(
  settings: Settings,
  { xDim, regime, model }: Pick<SearchSettings, "xDim" | "regime" | "model">,
): FitSettings {
  const { hartmannSteps: usual, hartmannInputs } = settings;
  const judged = matches({ xDim, regime }, JUDGED) && ["rcnp", "acnp"].includes(model);
  const steps =
    (judged && settings.hartmannLongerSteps) || usual[Math.min(hartmannInputs.indexOf(xDim), usual.length - 1)];
  const study = smallStudy(settings, regime, xDim, { steps, paper: { steps: 500 * EPOCH, width: 256 } });
  return fitOf(settings, study, model);
}

/** The surrogates of one prior, with the references. */
const caseOf = (xDim: number, regime: string): Entry => [`${xDim} inputs, ${regime}`, { xDim, regime: [regime, ""] }];

function searchChart(errors: Measurements, [title, where]: Entry): Figure {
  const models = errors.levels("model");
  const lines = curves(errors, { x: "query", lines: entries("model", shortLabelOf, models), where });
  const series = lines.map(
    (line, i): Series => ({ ...banded(line), look: models[i] === "gp" ? "ink" : Math.min(i, 6) }),
  );
  return chart(series, { title, x: { title: "queries" }, y: { title: "|best − minimum|, mean ± s.e." } });
}

function stepsNote(records: readonly JobRecord[], xDim: number): string {
  const [usual, longer] = trainAndScore.valuesOf(records, "steps", { xDim }).sort((a, b) => a - b);
  const exception = longer ? ` (${longer} for RCNP and ACNP on ${JUDGED.regime})` : "";
  return `${usual} steps with ${xDim} inputs${exception}`;
}

export const optimisation: Experiment<Settings> = {
  id: "figure-2",
  title: "Figures 2, S1 and S2: Bayesian optimisation of Hartmann's functions",
  jobs(settings, seed) {
    const { hartmannInputs: xDim, searches, queries, generations } = settings;
    const shared = { seed, settings: { searches, queries, generations } };
    const learnt = { xDim, regime: settings.regimes, model: settings.surrogates };
    return [
      ...grid(searchHartmann, learnt, {
        ...shared,
        needs: (point) => [trainAndScore.plan(surrogateOf(settings, point), seed)],
      }),
      ...grid(searchHartmann, { xDim, regime: [""], model: ["gp", "random"] }, shared),
    ];
  },
  report(all) {
    const errors = all.where({ metric: "error" });
    const inputs = errors.levels<number>("xDim");
    const regimes = errors.levels("regime").filter(Boolean);
    const widest = inputs.map((xDim) => searchChart(errors, caseOf(xDim, regimes[regimes.length - 1])));
    const figures: Record<string, Figure> = {
      "figure-2": panels(widest, { title: "Figure 2: optimising Hartmann's functions", height: 340 }),
    };
    for (const xDim of inputs) {
      const number = xDim === 3 ? 1 : 2;
      const title = `Figure S${number}: each prior that the surrogates were trained on`;
      const each = regimes.map((regime) => searchChart(errors, caseOf(xDim, regime)));
      figures[`figure-s${number}`] = panels(each, { title, columns: Math.min(2, regimes.length) });
    }
    const [queries] = errors.levels<number>("queries");
    const last = errors.where({ query: queries });
    const trained = inputs.map((xDim) => stepsNote(all.records, xDim)).join(" and ");
    const table = pivot(last, {
      id: "figure-2",
      title: `Figures 2, S1 and S2: the error after ${queries} queries`,
      rowName: "surrogate",
      rows: entries("model", shortLabelOf, last.levels("model")),
      columns: inputs.flatMap((xDim) => regimes.map((regime) => caseOf(xDim, regime))),
      unit: "|best value found − minimum|, lower is better",
      errorOver: `${last.levels("searches")} sets of random starts`,
      notes: [`The paper prints no numbers for this. Each surrogate is trained once, for ${trained}.`],
    });
    const contest = { on: caseOf(JUDGED.xDim, JUDGED.regime)[1], lowerIsBetter: true };
    const ahead = claim(
      "beats-attentive-hartmann",
      "On Hartmann-6, trained on mixed kernels, RCNP finds lower values than ACNP and random search.",
      [
        beats(last, "rcnp", "random", { ...contest, label: "lead of RCNP over random search" }),
        ...leads(last, { ...contest, labelOf: shortLabelOf, trivial: "random" }, [["rcnp", "acnp"]]),
      ],
    );
    return { figures, tables: [table], claims: [ahead] };
  },
};
