import { leads } from "../../benchmarks/comparisons";
import { exactGp, TRIVIAL_LABEL, trivialModel } from "../../benchmarks/regression/references";
import { keyOf } from "../../benchmarks/scoring";
import { range } from "../../math/arrays";
import { barChart } from "../../plot/charts";
import type { ScoreNp } from "../../regression/generative/score/score-np";
import { loadRegressor } from "../../regression/load";
import { beats, type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import { type Measurements, rowsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { bars, entries, pivot } from "../../runs/views";
import { planBaseline, planProbe, planTraining, type Scores, scoresOf, seedsOf } from "./fits";
import { LABELS, type ProblemSpec } from "./problems";
import { TABLE_1, UNCONDITIONAL } from "./published";
import type { Settings } from "./settings";

/** A score's job names its model by these, as its `row`. */
const MODELS: Record<string, string> = {
  exact: "Exact GP",
  trivial: TRIVIAL_LABEL,
  gp: "Fitted GP",
  copula: "Copula",
  np: "NP",
  "markov-np": "Markov NP",
  "score-np": "scoreNP",
  "no-ode": "scoreNP, with no ODE",
};
const OURS = "score-np";
const GAUSSIAN = ["rbf", "matern", "periodic"];
const PER_POINT = "nats per point, higher is better";

type ScoreSettings = ProblemSpec & { row: string; testFunctions: number };

/** The ODE's bound for the model that it needs, or with none the trivial score or the exact GP's. */
export const scores: Jobs<ScoreSettings, Scores> = defineJobs<ScoreSettings, Scores>({
  name: "score",
  miniature: (settings) => ({ settings: { ...settings, testFunctions: 16 }, times: settings.testFunctions / 16 }),
  run(settings, { rng, needs }) {
    if (settings.row === MODELS.trivial) return scoresOf(rng, settings, trivialModel(1, 1).logProbs);
    if (settings.row === MODELS.exact) return scoresOf(rng, settings, exactGp("joint").logProbs);
    const guided = loadRegressor(needs[0].modelPath) as ScoreNp;
    const free = guided.with({ guidance: 0 });
    return scoresOf(rng, settings, (tasks) => (tasks[0].context.x.length > 0 ? guided : free).logProbs(tasks));
  },
  rows: (result, { row }) => rowsOf(result, { model: keyOf(MODELS, row) }),
});

/** That scoreNP leads its rivals given a context. A Markov NP that had less training does not count. */
function leadsOn(all: Measurements, families: string[], rivals: string[]): Condition[] {
  const fair = all.where({ metric: "conditional", trainedLess: undefined });
  const contest = { published: TABLE_1, labelOf: (model: string): string => MODELS[model] };
  const matches = rivals.map((rival) => [OURS, rival] as const);
  return families.flatMap((family) => leads(fair, { ...contest, name: LABELS[family], on: { family } }, matches));
}

export const likelihoods: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: six families of functions",
  core: true,
  jobs: (settings, seed) =>
    settings.families.flatMap((family) => {
      const seeds = seedsOf(settings, family);
      const spec = { family, points: settings.points, testFunctions: settings.testFunctions };
      const references = GAUSSIAN.includes(family) ? [MODELS.trivial, MODELS.exact] : [MODELS.trivial];
      return [
        ...planProbe(settings, scores, { ...spec, row: MODELS[OURS] }, { family, seed, seeds }),
        ...grid(scores, { row: references }, { seed, seeds, settings: spec }),
        ...settings.baselines.flatMap((model) => {
          const count = model === "np" ? Math.min(seeds, settings.otherSeeds) : seeds;
          return range(count).map((i) => planBaseline(settings, family, model, seed + i));
        }),
      ];
    }),
  report(all) {
    const shape = { rows: entries("model", MODELS), columns: entries("family", LABELS), unit: PER_POINT };
    const free = all.where({ metric: "unconditional" });
    const lead = (family: string, model: string, bounds: { atMost?: number } = {}): Condition =>
      beats(free, OURS, model, { label: `${LABELS[family]}, less the ${MODELS[model]}`, on: { family }, ...bounds });
    const families = all.levels("family");
    const bounds = [
      ...families.filter((family) => GAUSSIAN.includes(family)).map((family) => lead(family, "exact", { atMost: 0 })),
      ...families
        .filter((family) => !["periodic", "sde"].includes(family))
        .map((family) => ({ label: LABELS[family], measured: free.where({ family, model: OURS }), atMost: 3.19 })),
    ];
    return {
      tables: [
        pivot(all, {
          ...shape,
          id: "table-1",
          title: "Table 1: log-likelihood given a context",
          metric: "conditional",
          published: TABLE_1,
          notes: [
            "As in the paper, the context is among the targets. All the scores are joint, and those of the NP, the Markov NP and scoreNP are lower bounds. A score per point rises with the number of points.",
            "The likelihood's guidance has no scale, as in Appendix D.1, so scoreNP gains nothing from the context. Yet its published 2.532 on RBF is above the 2.34 of the exact GP with no context, which no model that ignores the context can pass.",
            "With noise of sd 0.01 no model can pass 3.19 on fresh points, so the published Monotonic and Convex values above that cannot be matched. The paper's baselines are copied from Xu et al. (2023); we train ours.",
          ],
        }),
        pivot(free, {
          ...shape,
          id: "table-1-unconditional",
          title: "The same with no context",
          published: UNCONDITIONAL,
        }),
      ],
      claims: [
        claim(
          "beats-the-markov-np",
          "With equal training, scoreNP beats the Markov NP on RBF and Matérn.",
          leadsOn(all, ["rbf", "matern"], ["markov-np"]),
        ),
        claim(
          "best-off-the-gps",
          "On Monotonic and SDE, scoreNP beats every rival.",
          leadsOn(all, ["monotonic", "sde"], ["markov-np", "copula", "gp"]),
        ),
        check(
          "bound-is-a-bound",
          "With no context, scoreNP's bound passes neither the exact GP's score, nor 3.19 on data with noise of sd 0.01.",
          bounds,
        ),
        check("beats-the-gp-on-monotonic", "On Monotonic, that bound beats the fitted GP.", [lead("monotonic", "gp")]),
      ],
    };
  },
};

const STAGE_UNITS: Record<string, string> = {
  bounds: PER_POINT,
  divergence: "nats per function",
  spread: "sd over the functions",
};

export const stages: Experiment<Settings> = {
  id: "stages",
  title: "Section 3.2: the two stages of training",
  jobs: (settings, seed) =>
    [true, false].flatMap((staged) =>
      range(settings.seeds).map((i) => planTraining(settings, "monotonic", seed + i, staged)),
    ),
  report(all) {
    const rows = entries("stage", {
      first: "After the first stage",
      both: "After both",
      "second alone": "With no first stage",
    });
    const table = pivot(all, {
      id: "stages",
      title: "The stages, on Monotonic with no context",
      rowName: "training",
      rows,
      columns: entries("metric", {
        bounds: "bound",
        divergence: "encoder's divergence",
        spread: "spread of the codes",
      }),
      unit: ({ metric }) => STAGE_UNITS[String(metric)],
      notes: [
        "The paper prints no numbers, but says that without the first stage the encoder collapses. A collapsed one has no spread. Our pretraining counts as part of the first stage, and the last row has as many steps in all.",
      ],
    });
    const [categories, [{ values, error }]] = bars(all.where({ metric: "bounds" }), {
      categories: rows,
      groups: "metric",
    });
    const frame = {
      title: "The bound that needs no ODE",
      x: { title: "training" },
      y: { title: "nats per point, ± s.e." },
    };
    const [alone, both] = ["second alone", "both"].map((stage) => all.where({ stage, metric: "spread" }));
    return {
      tables: [table],
      figures: { stages: barChart(categories, [{ values, error }], frame) },
      claims: [
        claim("needs-the-first-stage", "Without the first stage of training, the encoder collapses.", [
          { label: "spread of the codes, over that with both stages", measured: alone.over(both), atMost: 0.1 },
        ]),
        check("second-stage-does-no-harm", "The second stage lowers the bound by no more than 0.05.", [
          beats(
            all,
            { stage: "both" },
            { stage: "first" },
            { label: "second − first", on: { metric: "bounds" }, atLeast: -0.05 },
          ),
        ]),
      ],
    };
  },
};
