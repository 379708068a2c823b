import { leadCell, leads, type Match, modelsOf, trailsByAtMost, trainedPremises } from "../../benchmarks/comparisons";
import { PER_TARGET } from "../../benchmarks/scoring";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { band, observed } from "../../plot/series";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { GIBBS_CENTRES, gibbsPicture } from "./benchmarks";
import { type Moments, planStudy, type Study, TESTS, trainAndScore } from "./fits";
import { LABELS, lineModels, withFixedInputs } from "./models";
import { TABLE_1_GP, TABLE_3, TABLE_4, TABLE_5 } from "./published";
import { CONVOLUTIONAL, contestsOf, deviationTable, modelTable, overTwins, sweepReport } from "./reports";
import type { Settings } from "./settings";

function study(settings: Settings, steps = settings.gibbsSteps, tokenSteps = settings.gibbsTokenSteps): Study {
  const { gibbsBatchSize: batchSize, gibbsTrainingTargets: targets } = settings;
  return {
    benchmark: { name: "gibbs", context: settings.gibbsContext, targets: settings.gibbsTestTargets },
    testTasks: settings.gibbsTestTasks,
    recipe: ({ backbone }) => ({ steps: backbone === "convcnp" ? steps : tokenSteps, batchSize, targets }),
  };
}

const allModels: Experiment<Settings>["jobs"] = (settings, seed) =>
  planStudy(settings, seed, study(settings), lineModels(settings), settings.seeds);

const TITLES: Record<string, string> = {
  "figure-1": "Figure 1: a context across the change at x = 0",
  "figure-3": "Figure 3: a context on the rough side",
  "figure-4": "Figure 4: a context on the smooth side",
};

function predictions(records: readonly JobRecord[], name: string): Figure {
  const { context, truth, x: inputs } = gibbsPicture(GIBBS_CENTRES[name]);
  const x = inputs as number[];
  const line = (name: string, { mean, sd }: Moments, look: number): Series => ({ name, ...band(x, mean, sd, 2), look });
  const panel = (title: string, bands: Series[]): Figure =>
    chart([...bands, observed("context", context)], {
      title,
      x: { title: "x" },
      y: { title: "y: mean ± 2 sd", range: [-3.5, 3.5] },
    });
  const models = trainAndScore.among(records, { pictured: true }).map(({ settings, result }) => {
    const { on, off } = result.pictures[name];
    return panel(settings.model, [...(off ? [line("fixed inputs off", off, 1)] : []), line("model", on, 0)]);
  });
  const exact = panel(LABELS.exact, [line("exact", gaussianProcess(truth).predict(context, x), 2)]);
  return panels([...models, exact], { title: TITLES[name], columns: 3, width: 1100, height: 260 });
}

const APPROXIMATE = ["tnp-approx", ...CONVOLUTIONAL];

function claimsOf(all: Measurements): Claim[] {
  const { seen, unseen } = contestsOf(TABLE_1_GP);
  const premises = trainedPremises(all, seen, modelsOf(all, trainAndScore));
  const outside = (deficit: number, overPlain?: Match[2]): Condition[] =>
    leads(all, unseen, [...overTwins(APPROXIMATE, trailsByAtMost(deficit)), ["tnp-approx", "tnp", overPlain]]);
  const belowExact = [seen, unseen].flatMap(({ name, on }) =>
    modelsOf(all, trainAndScore).map((model) =>
      beats(all, model, "exact", { label: `${LABELS[model]}, ${name}`, on, atMost: 0 }),
    ),
  );
  return [
    claim(
      "gibbs-gain",
      "On Gibbs tasks in distribution, each approximately equivariant model beats its strict twin.",
      leads(all, seen, overTwins(APPROXIMATE)),
    ),
    claim(
      "nothing-lost",
      "Nothing is lost: TNP (~T) keeps up with the plain TNP in distribution and beats it outside, where each model keeps up with its strict twin.",
      [
        ...leads(all, { ...seen, trainedIn: seen }, [["tnp-approx", "tnp", trailsByAtMost(0.011)]]),
        ...outside(0.02),
        ...premises,
      ],
    ),
    check(
      "gibbs-outside",
      "Out of distribution, each approximate model is at most 0.05 below its strict twin, and the plain TNP is 0.3 or more below TNP (~T).",
      [...outside(0.05, { atLeast: 0.3, published: undefined }), ...premises],
    ),
    check("gibbs-bound", "No model beats the exact GP.", belowExact),
  ];
}

export const LEAD = "lead over the strict model, in distribution";

export const changePoint: Experiment<Settings> = {
  id: "table-1-gp",
  title: "Table 1, left, and Figures 1, 3 and 4: a length scale that changes at one place",
  core: true,
  jobs: allModels,
  report(all) {
    const table = modelTable(all, Object.keys(TESTS), {
      id: "table-1-gp",
      title: "Table 1, left: the Gibbs process",
      published: TABLE_1_GP,
      notes: [
        "Tasks near the change are those in distribution whose centre is within 3 of it.",
        "Several published scores are above what the exact GP reaches on the tasks that the paper describes, so some detail of its tasks must differ. Compare the leads.",
      ],
    });
    const compared: Match[] = [["tnp", "tnp-strict"], ...overTwins(APPROXIMATE)];
    const margins = compared.flatMap((match) =>
      leadCell(all, contestsOf(TABLE_1_GP).seen, match, { row: LABELS[match[0]], column: LEAD, unit: PER_TARGET }),
    );
    return {
      tables: [{ ...table, cells: [...table.cells, ...margins] }],
      figures: Object.fromEntries(Object.keys(GIBBS_CENTRES).map((name) => [name, predictions(all.records, name)])),
      claims: claimsOf(all),
    };
  },
};

export const gibbsProbes: Experiment<Settings> = {
  id: "tables-3-4",
  title: "Tables 3 and 4: the Gibbs models on their own context, and how far they are from equivariant",
  jobs: allModels,
  report: (all) => ({
    tables: [
      modelTable(all, ["seen"], {
        id: "table-3",
        title: "Table 3: the Gibbs process, scored on the context",
        metric: "contextScore",
        published: TABLE_3,
        comparable: () => true,
      }),
      deviationTable(all, "L1", {
        id: "table-4",
        title: "Table 4: equivariance deviation on the Gibbs process",
        published: TABLE_4,
      }),
    ],
  }),
};

export const gibbsSweep: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5: the number of fixed inputs, on the Gibbs process",
  jobs(settings, seed) {
    const designs = ["tnp-approx", "conv-approx"].flatMap((model) =>
      withFixedInputs(lineModels(settings), model, settings.sweep),
    );
    const shorter = study(settings, settings.sweepSteps, settings.sweepTokenSteps);
    return planStudy(settings, seed, shorter, designs, settings.seeds);
  },
  report: (all) =>
    sweepReport(all, "On the Gibbs process", {
      id: "table-5",
      title: "Table 5: fixed inputs on the Gibbs process",
      notes: ["For the TNP the number is that of its Fourier features, as in the paper."],
      published: TABLE_5,
    }),
};
