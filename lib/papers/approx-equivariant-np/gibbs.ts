import { estimate } from "../../math/statistics";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { gaussianProcess } from "../../regression/models/gaussian-process";
import { type Claim, check, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { EXACT, GIBBS_CENTRES, gibbsPicture, NEAR, SEEN, UNSEEN } from "./benchmarks";
import { fits, type Moments, onContext, planStudy, type Study } from "./fits";
import { isApproximate, lineModels, swept, twinOf } from "./models";
import { TABLE_1_GP, TABLE_3, TABLE_4, TABLE_5 } from "./published";
import {
  deviationTable,
  lead,
  modelsIn,
  overTwins,
  runsOf,
  scoreTable,
  sweepReport,
  trained,
  untrainedNote,
} from "./reports";
import type { Settings } from "./settings";

function study(
  settings: Settings,
  gibbsSteps = settings.gibbsSteps,
  gibbsTokenSteps = settings.gibbsTokenSteps,
): Study {
  const { gibbsBatchSize: batchSize, gibbsTrainingTargets: targets } = settings;
  return {
    benchmark: { name: "gibbs", context: settings.gibbsContext, targets: settings.gibbsTestTargets },
    testTasks: settings.gibbsTestTasks,
    recipe: ({ backbone }) => ({ steps: backbone === "convcnp" ? gibbsSteps : gibbsTokenSteps, batchSize, targets }),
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
  const band = (label: string, { mean, sd }: Moments, look: number): Series => ({
    name: label,
    x,
    y: mean,
    lower: mean.map((centre, i) => centre - 2 * sd[i]),
    upper: mean.map((centre, i) => centre + 2 * sd[i]),
    look,
  });
  const panel = (title: string, bands: Series[]): Figure =>
    chart([...bands, { name: "context", ...context, style: "points", look: "ink" }], {
      title,
      x: { title: "x" },
      y: { title: "y: mean ± 2 sd", range: [-3.5, 3.5] },
    });
  const models = fits.among(records, { pictured: true }).map(({ settings, result }) => {
    const { on, off } = result.pictures[name];
    return panel(settings.model, [...(off ? [band("fixed inputs off", off, 1)] : []), band("model", on, 0)]);
  });
  const exact = panel(EXACT, [band("exact", gaussianProcess(truth).predict(context, x), 2)]);
  return panels([...models, exact], { title: TITLES[name], columns: 3, width: 1100, height: 260 });
}

function claims(records: readonly JobRecord[]): Claim[] {
  const moreNear = modelsIn(records)
    .filter(isApproximate)
    .map((name) => ({
      label: `${name}, further lead near the change`,
      measured: differences(lead(records, name, twinOf(name), NEAR), lead(records, name, twinOf(name), SEEN)),
      atLeast: 0,
    }));
  const overExact = (name: string, condition: string): number => {
    const [ours, exact] = [name, EXACT].map((row) => runsOf(records, row).flatMap((scores) => scores[condition]));
    const { value, standardError } = estimate(differences(ours, exact));
    return value / (standardError ?? Number.NaN);
  };
  return [
    check(
      "gibbs-gain",
      "In distribution, each approximate model beats its strict twin by 0.03 or more, and by more near the change.",
      [...trained(records), ...overTwins(records, SEEN, 0.03), ...moreNear],
    ),
    check(
      "gibbs-outside",
      "Out of distribution, each approximate model is at most 0.05 below its strict twin, and the plain TNP is 0.3 or more below TNP (~T).",
      [
        ...trained(records, modelsIn(records)),
        ...overTwins(records, UNSEEN, -0.05),
        { label: "TNP (~T) over TNP", measured: lead(records, "TNP (~T)", "TNP", UNSEEN), atLeast: 0.3 },
      ],
    ),
    check(
      "gibbs-bound",
      "No model beats the exact GP by more than 3 paired standard errors.",
      [SEEN, UNSEEN].map((condition) => ({
        label: `the best lead ${condition}, in standard errors`,
        measured: Math.max(...modelsIn(records).map((name) => overExact(name, condition))),
        atMost: 3,
      })),
    ),
  ];
}

export const changePoint: Experiment<Settings> = {
  id: "table-1-gp",
  title: "Table 1, left, and Figures 1, 3 and 4: a length scale that changes at one place",
  core: true,
  jobs: allModels,
  report({ records }) {
    const notes = [
      "Tasks near the change are those in distribution whose centre is within 3 of it.",
      "Several published scores are above what the exact GP reaches on the tasks that the paper describes, so some detail of its tasks must differ. Compare the gaps between rows.",
      ...untrainedNote(records),
    ];
    const frame = { id: "table-1-gp", title: "Table 1, left: the Gibbs process", notes, published: TABLE_1_GP };
    return {
      tables: [scoreTable(records, [SEEN, NEAR, UNSEEN], frame)],
      figures: Object.fromEntries(Object.keys(GIBBS_CENTRES).map((name) => [name, predictions(records, name)])),
      claims: claims(records),
    };
  },
};

export const gibbsProbes: Experiment<Settings> = {
  id: "tables-3-4",
  title: "Tables 3 and 4: the Gibbs models on their own context, and how far they are from equivariant",
  jobs: allModels,
  report: ({ records }) => ({
    tables: [
      scoreTable(
        records,
        [SEEN],
        { id: "table-3", title: "Table 3: the Gibbs process, scored on the context", published: TABLE_3 },
        onContext,
        "nats per context point, higher is better",
      ),
      deviationTable(records, "L1", {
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
  jobs: (settings, seed) =>
    ["TNP (~T)", "ConvCNP (~T)"].flatMap((name) =>
      planStudy(
        settings,
        seed,
        study(settings, settings.sweepSteps, settings.sweepTokenSteps),
        swept(lineModels(settings), name, settings.sweep),
        settings.seeds,
      ),
    ),
  report: ({ records }) =>
    sweepReport(records, "On the Gibbs process", {
      id: "table-5",
      title: "Table 5: fixed inputs on the Gibbs process",
      notes: ["For the TNP the number is that of its Fourier features, as in the paper."],
      published: TABLE_5,
    }),
};
