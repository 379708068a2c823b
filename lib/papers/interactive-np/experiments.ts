import { mean } from "../../math/statistics";
import { panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { check } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { STUDIES } from "./problems";
import {
  bands,
  byScore,
  errorUnit,
  learningCurves,
  patterns,
  picturedOf,
  SCORE_NAMES,
  searchMaps,
  yardsticks,
} from "./reports";
import type { Settings } from "./settings";
import { EXACT, errorsOf, OFFLINE, planStudy, studies, TRIVIAL } from "./studies";

const SCORES = Object.values(SCORE_NAMES);
/** Seed by seed, over the first seeds, which both have. */
const ratios = (a: readonly number[], b: readonly number[]): number[] =>
  a.slice(0, b.length).map((value, i) => value / b[i]);
const isFull = (records: readonly JobRecord[]): boolean => studies.among(records)[0].settings.fullSize;

const comparedSeeds = (settings: Settings): number => settings.otherSeeds + settings.extraOtherSeeds;

function seedsOf(settings: Settings, simulator: string, score: string): number {
  const main = score === "lig" || score === "random";
  if (simulator === "heat") return settings.seeds + (main ? settings.extraHeatSeeds : 0);
  if (simulator !== "seir") return main || score === OFFLINE ? comparedSeeds(settings) : settings.otherSeeds;
  const [forMain, forSpread = 0] = settings.extraSeirSeeds;
  return settings.seeds + (main ? forMain : score === "mean-sd" || score === "max-entropy" ? forSpread : 0);
}

/** Every score, the same model on the whole pool, and the yardsticks for each of LIG's seeds. */
function planActive(settings: Settings, seed: number, simulator: string, model: string): Job[] {
  const pictured = simulator === "seir" ? "lig" : simulator === "heat" ? undefined : OFFLINE;
  return [
    ...[...settings.scores, OFFLINE].flatMap((score) =>
      planStudy(settings, seed, {
        simulator,
        model,
        score,
        seeds: seedsOf(settings, simulator, score),
        pictured: score === pictured,
      }),
    ),
    ...(STUDIES[simulator].stochastic ? [TRIVIAL, EXACT] : [TRIVIAL]).flatMap((yardstick) =>
      planStudy(settings, seed, {
        simulator,
        model: yardstick,
        score: OFFLINE,
        seeds: seedsOf(settings, simulator, "lig"),
      }),
    ),
  ];
}

export const seirActive: Experiment<Settings> = {
  id: "table-5",
  title: "Tables 3 and 5, and Figures 4 and 5: active learning of an epidemic",
  core: true,
  jobs: (settings, seed) => [
    ...planActive(settings, seed, "seir", "NP"),
    ...planStudy(settings, seed, { simulator: "seir", model: "MAF", score: "random", seeds: comparedSeeds(settings) }),
  ],
  report({ records }) {
    const lines = { ...byScore("seir", "NP"), SNL: { simulator: "seir", model: "MAF", score: "random" } };
    const published = lookUpIn([...SCORES, "SNL"], {
      3: [365.87, 435.08, 480.68, 480.22, 427.73],
      5: [236.9, 340.27, 398.33, 314.75, 302.24],
      8: [119.26, 291.15, 244.27, 158.94, 186.88],
      11: [96.73, 261.6, 116.8, 127.36, 146.72, 685.28],
    });
    const notes = [
      "The decoder gives a point, so our EIG is the outputs' separate entropies. Our SNL is a flow on principal components, refitted to random scenarios.",
      "The authors start every search from one fixed pair of scenarios. Our pair changes with the seed, and all the scores of a seed share it.",
    ];
    const { table, figure } = learningCurves(
      records,
      { id: "table-5", title: "Table 5 and Figure 4: SEIR with a neural process", notes },
      lines,
      published,
    );
    const [lig, random] = ["lig", "random"].map((score) => ({ simulator: "seir", model: "NP", score }));
    const overRounds = (where: object): number[] =>
      studies.among(records, where).map(({ result }) => mean(result.rounds.slice(1).map(({ error = 0 }) => error)));
    return {
      tables: [table, ...yardsticks(records, "table-5", "seir", "NP")],
      figures: {
        "figure-4-left": figure,
        "figure-5": searchMaps(picturedOf(records, lig), "Figure 5: where the error is, and where LIG looks"),
      },
      claims: [
        check(
          "learns-from-eleven",
          "With 11 scenarios LIG's error is under 150 people (250 in a short run), and under 0.6 of that with 3.",
          [
            { label: "error", measured: errorsOf(records, lig), atMost: isFull(records) ? 150 : 250 },
            { label: "11 over 3", measured: ratios(errorsOf(records, lig), errorsOf(records, lig, 3)), atMost: 0.6 },
          ],
        ),
        check("no-worse-than-random", "Over the rounds, LIG's error is at most 1.1 times that of random choice.", [
          { label: "ratio", measured: ratios(overRounds(lig), overRounds(random)), atMost: 1.1 },
        ]),
      ],
    };
  },
};

export const seirGp: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6 and Figure 3: the epidemic with a Gaussian process",
  jobs: (settings, seed) => [
    ...["random", "mean-sd", "max-entropy"].flatMap((score) =>
      planStudy(settings, seed, {
        simulator: "seir",
        model: "GP",
        score,
        seeds: settings.seeds,
        pictured: score === "random",
      }),
    ),
    ...planStudy(settings, seed, { simulator: "seir", model: "NP", score: "lig", seeds: 1, pictured: true }),
  ],
  report({ records }) {
    const published = lookUpIn(SCORES.slice(2), {
      3: [663.76, 606.81, 586.25],
      5: [637.12, 619.15, 628.54],
      8: [597.3, 589.72, 568.84],
      11: [519.98, 530.07, 578.34],
    });
    const notes = [
      "The paper does not describe its GP. Ours has one fitted kernel for each principal component, and is scored on one draw as the network is.",
    ];
    const { table, figure } = learningCurves(
      records,
      { id: "table-6", title: "Table 6: SEIR with a Gaussian process", notes },
      byScore("seir", "GP"),
      published,
    );
    const each = ["NP", "GP"].map((model) =>
      bands(picturedOf(records, { model }), model, "infectious", (day) => day < 50),
    );
    return {
      tables: [table],
      figures: {
        "table-6": figure,
        "figure-3-left": panels(each, { title: "Figure 3: a test scenario, at the end of the search" }),
      },
    };
  },
};

const MODELS = [TRIVIAL, "NP", "SNP", "MAF", "RNN", "DMFAL", "STNP"];

function offline(
  simulator: string,
  name: string,
  id: string,
  models: string[],
  published: Record<string, number[]>,
  notes: string[],
): Experiment<Settings> {
  const title = `${name}: learning from the whole pool`;
  const where = (model: string): object => ({ simulator, model, score: OFFLINE });
  const judged = simulator === "heat";
  return {
    id,
    title,
    core: judged,
    data: () => STUDIES[simulator].sets,
    jobs: (settings, seed) =>
      models.flatMap((model) =>
        planStudy(settings, seed, {
          simulator,
          model,
          score: OFFLINE,
          seeds: judged && ["NP", "STNP"].includes(model) ? settings.seeds : comparedSeeds(settings),
          pictured: !judged && model === "STNP",
        }),
      ),
    report({ records }) {
      const cells = cellsOf({
        rows: models,
        columns: ["error"],
        unit: errorUnit(simulator),
        measured: (model) => errorsOf(records, where(model)),
        published: lookUpIn(["error"], published),
      });
      const [tables, ours] = [
        [{ id, title, rowName: "model", errorOver: "seeds", notes, cells }],
        errorsOf(records, where("STNP")),
      ];
      if (simulator === "reaction")
        return {
          tables,
          figures: {
            "figure-3-middle": patterns(picturedOf(records, where("STNP")), "Figure 3: a test scenario's patterns"),
          } as Record<string, Figure>,
        };
      if (simulator === "commuting") {
        const each = ["infectious", "recovered"].map((output, k) =>
          bands(picturedOf(records, where("STNP")), output, output, (at) => at % 3 === k + 1),
        );
        return {
          tables,
          figures: { "figure-3-right": panels(each, { title: "Figure 3: a test scenario in the whole state" }) },
        };
      }
      const conditions = [
        { label: "STNP over NP", measured: ratios(ours, errorsOf(records, where("NP"))), atMost: 1.05 },
        { label: "error", measured: ours, atMost: isFull(records) ? 0.012 : 0.025 },
      ];
      return {
        tables,
        claims: [
          check(
            "stnp-on-heat",
            "STNP's error is at most 1.05 times NP's, and under 0.012 (0.025 in a short run).",
            conditions,
          ),
        ],
      };
    },
  };
}

const BASIS = "The paper barely describes MAF and DMFAL. Ours predict 12 principal components.";
const STAND_IN =
  "LEAM-US is not public. An SEIR model on the authors' commuting graph stands in for it, so its errors cannot be compared with theirs.";

export const offlineStudies: Experiment<Settings>[] = [
  offline(
    "heat",
    "Table 2, heat",
    "table-2-heat",
    MODELS,
    { NP: [0.0105], SNP: [0.00962], MAF: [0.021], RNN: [0.032], DMFAL: [0.0135], STNP: [0.00736] },
    [BASIS],
  ),
  offline(
    "reaction",
    "Table 2, reaction and diffusion",
    "table-2-reaction",
    MODELS,
    { NP: [3.37], SNP: [3.11], MAF: [7.22], RNN: [3.44], DMFAL: [4.1], STNP: [2.84] },
    [BASIS, "The first frame is ours, because the authors' is not published."],
  ),
  offline(
    "commuting",
    "Table 1, an epidemic on a graph",
    "table-1-graph",
    [TRIVIAL, "NP", "SNP", "STNP", EXACT],
    { NP: [24_200], SNP: [21_800], STNP: [6300] },
    [STAND_IN],
  ),
];

function active(
  simulator: string,
  id: string,
  title: string,
  published: Record<string, number[]>,
  notes?: string[],
): Experiment<Settings> {
  const judged = simulator === "heat";
  return {
    id,
    title,
    core: judged,
    data: () => STUDIES[simulator].sets,
    jobs: (settings, seed) => planActive(settings, seed, simulator, "STNP"),
    report({ records }) {
      const { table, figure } = learningCurves(
        records,
        { id, title, notes },
        byScore(simulator, "STNP"),
        lookUpIn(SCORES, published),
      );
      const [some, all] = ["lig", OFFLINE].map((score) => errorsOf(records, { model: "STNP", score }));
      const claim = check(
        "sixty-are-enough",
        "With 60 scenarios of 384, LIG's error is within 1.5 times that of the whole pool.",
        [{ label: "ratio", measured: ratios(some, all), atMost: 1.5 }],
      );
      return {
        tables: [table, ...yardsticks(records, id, simulator, "STNP")],
        figures: { [id]: figure },
        claims: judged ? [claim] : [],
      };
    },
  };
}

export const activeStudies: Experiment<Settings>[] = [
  active("heat", "table-4", "Table 4: active learning of heat", {
    20: [0.0155, 0.0164, 0.0174, 0.0177, 0.0183],
    30: [0.0133, 0.0156, 0.0149, 0.016, 0.0158],
    40: [0.0102, 0.0138, 0.0123, 0.013, 0.0161],
    50: [0.0093, 0.0105, 0.0114, 0.0127, 0.0146],
    60: [0.0067, 0.0108, 0.0105, 0.0117, 0.0143],
  }),
  active("reaction", "table-7", "Table 7 and Figure 4: active learning of reaction and diffusion", {
    10: [4.562, 4.861, 5.325, 5.264, 4.826],
    20: [3.841, 4.59, 4.179, 4.157, 4.084],
    30: [3.165, 4.162, 3.602, 3.675, 3.694],
    40: [2.415, 3.993, 3.14, 3.339, 3.302],
    // biome-ignore lint/suspicious/noApproximativeNumericConstant: a published error, and not ln 10
    50: [2.302, 3.714, 2.561, 2.791, 2.912],
  }),
  active(
    "commuting",
    "table-8",
    "Table 8 and Figure 4: active learning on a graph",
    { 43: [11_704, 16_372, 13_418, 16_092, 30_496], 115: [6008, 8596, 6719, 7533, 7431] },
    [STAND_IN],
  ),
];

const GROUPS = [1, 2, 4, 8];

export const groupSizes: Experiment<Settings> = {
  id: "figure-7",
  title: "Figure 7: LIG in groups of several sizes",
  data: () => STUDIES.heat.sets,
  jobs: (settings, seed) =>
    GROUPS.flatMap((batch) =>
      planStudy(settings, seed, {
        simulator: "heat",
        model: "STNP",
        score: "lig",
        seeds: settings.otherSeeds,
        batch,
        budget: STUDIES.heat.start + 8,
      }),
    ),
  report({ records }) {
    const lines = Object.fromEntries(GROUPS.map((batch) => [`groups of ${batch}`, { simulator: "heat", batch }]));
    const notes = ["The paper uses LEAM-US, and we use heat. Smaller groups mean more rounds, and so more training."];
    const { table, figure } = learningCurves(
      records,
      { id: "figure-7", title: "Figure 7: eight more scenarios, in groups", notes },
      lines,
    );
    return { tables: [table], figures: { "figure-7": figure } };
  },
};
