import { panels } from "../../plot/charts";
import { type Condition, check, claim } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { type Entry, entries } from "../../runs/views";
import { finalError, haveLearnt, isFullSize, lead } from "./claims";
import { STAND_IN, STUDIES } from "./problems";
import { ACTIVE, SEIR_SD, TABLE_6 } from "./published";
import { bands, byScore, learningCurves, picturedOf, referenceTables, SCORE_NAMES, searchMaps } from "./reports";
import type { Settings } from "./settings";
import { comparedSeeds, OFFLINE, planActive, planStudy } from "./studies";

/** That LIG leads the best published rival with each number of scenarios. `searches` are those of one model. */
function ligLeads(searches: Measurements, model: string, rivals: Record<number, string>): Condition[] {
  const published = ACTIVE[searches.levels("simulator")[0]];
  const search = (score: string, more: object = {}): Entry => [SCORE_NAMES[score], { model, score, ...more }];
  return [
    ...Object.entries(rivals).map(([count, rival]) => {
      const round = { scenarios: Number(count) };
      return lead(searches, search("lig", round), search(rival, round), published);
    }),
    ...haveLearnt(
      searches,
      [...new Set(["lig", ...Object.values(rivals)])].map((score) => search(score)),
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
  report(all) {
    const { table, figure } = learningCurves(all, [...byScore("NP"), ["SNL", { model: "MAF", score: "random" }]], {
      id: "table-5",
      title: "Table 5 and Figure 4: SEIR with a neural process",
      published: ACTIVE.seir,
      notes: [
        "The decoder gives a point, so our EIG is the outputs' separate entropies. Our SNL is a flow on principal components, refitted to random scenarios.",
        "The authors start every search from one fixed pair of scenarios. Our pair changes with the seed, and all the scores of a seed share it.",
      ],
    });
    const lig = { model: "NP", score: "lig" };
    const error = finalError(all, lig);
    const overRounds = (score: string): Measurements => all.where({ model: "NP", score, first: false }).pooled();
    const offline = all.where({ model: "NP", score: OFFLINE });
    return {
      tables: [table, ...referenceTables(all, "table-5", "NP")],
      figures: {
        "figure-4-left": figure,
        "figure-5": searchMaps(picturedOf(all, lig), "Figure 5: where the error is, and where LIG looks"),
      },
      claims: [
        claim(
          "lig-best-on-seir",
          "On SEIR, LIG is the best score throughout, and 11 scenarios do as well as all 270.",
          [
            ...ligLeads(all, "NP", { 3: "max-entropy", 5: "max-entropy", 8: "mean-sd", 11: "random" }),
            { label: "LIG − the whole pool", measured: error.minus(offline), atMost: SEIR_SD, subjects: ["LIG"] },
          ],
        ),
        check(
          "learns-from-eleven",
          "With 11 scenarios LIG's error is under 150 people (250 in a short run), and under 0.6 of that with 3.",
          [
            { label: "error", measured: error, atMost: isFullSize(all) ? 150 : 250 },
            { label: "11 over 3", measured: error.over(all.where(lig, { scenarios: 3 })), atMost: 0.6 },
          ],
        ),
        check("no-worse-than-random", "Over the rounds, LIG's error is at most 1.1 times that of random choice.", [
          { label: "ratio", measured: overRounds("lig").over(overRounds("random")), atMost: 1.1 },
        ]),
      ],
    };
  },
};

export const seirGp: Experiment<Settings> = {
  id: "table-6",
  title: "Table 6 and Figure 3: the epidemic with a Gaussian process",
  jobs: (settings, seed) =>
    [
      ...["random", "mean-sd", "max-entropy"].map((score) => ({
        model: "GP",
        score,
        seeds: settings.seeds,
        pictured: score === "random",
      })),
      { model: "NP", score: "lig", seeds: 1, pictured: true },
    ].flatMap((planned) => planStudy(settings, seed, { simulator: "seir", ...planned })),
  report(all) {
    const { table, figure } = learningCurves(all, byScore("GP"), {
      id: "table-6",
      title: "Table 6: SEIR with a Gaussian process",
      published: TABLE_6,
      notes: [
        "The paper does not describe its GP. Ours has one fitted kernel for each principal component, and is scored on one draw as the network is.",
      ],
    });
    const each = ["NP", "GP"].map((model) => bands(picturedOf(all, { model }), model, "infectious", (day) => day < 50));
    const title = "Figure 3: a test scenario, at the end of the search";
    return { tables: [table], figures: { "table-6": figure, "figure-3-left": panels(each, { title }) } };
  },
};

function search(simulator: string, id: string, title: string, on: string): Experiment<Settings> {
  const core = simulator === "heat";
  const notes = simulator === "commuting" ? [STAND_IN] : [];
  return {
    id,
    title,
    core,
    data: () => STUDIES[simulator].sets,
    jobs: (settings, seed) => planActive(settings, seed, simulator, "STNP"),
    report(all) {
      const { table, figure } = learningCurves(all, byScore("STNP"), {
        id,
        title,
        notes,
        published: ACTIVE[simulator],
      });
      const [some, whole] = ["lig", OFFLINE].map((score) => finalError(all, { model: "STNP", score }));
      const conditions = ligLeads(all, "STNP", { [STUDIES[simulator].budget]: "random" });
      const enough = "With 60 scenarios of 384, LIG's error is within 1.5 times that of the whole pool.";
      return {
        tables: [table, ...referenceTables(all, id, "STNP")],
        figures: { [id]: figure },
        claims: [
          claim(`lig-best-on-${simulator}`, `With STNP, LIG ends ahead of random choice on ${on}.`, conditions),
          ...(core
            ? [check("sixty-are-enough", enough, [{ label: "ratio", measured: some.over(whole), atMost: 1.5 }])]
            : []),
        ],
      };
    },
  };
}

export const activeStudies: Experiment<Settings>[] = [
  search("heat", "table-4", "Table 4: active learning of heat", "heat"),
  search(
    "reaction",
    "table-7",
    "Table 7 and Figure 4: active learning of reaction and diffusion",
    "reaction and diffusion",
  ),
  search("commuting", "table-8", "Table 8 and Figure 4: active learning on a graph", "a graph (stand-in data)"),
];

const GROUPS = [1, 2, 4, 8];

export const groupSizes: Experiment<Settings> = {
  id: "figure-7",
  title: "Figure 7: LIG in groups of several sizes",
  data: () => STUDIES.heat.sets,
  jobs(settings, seed) {
    const shared = { simulator: "heat", model: "STNP", score: "lig", seeds: settings.otherSeeds };
    return GROUPS.flatMap((batch) => planStudy(settings, seed, { ...shared, batch, budget: STUDIES.heat.start + 8 }));
  },
  report(all) {
    const lines = entries("batch", (batch) => `groups of ${batch}`, GROUPS);
    const { table, figure } = learningCurves(all, lines, {
      id: "figure-7",
      title: "Figure 7: eight more scenarios, in groups",
      notes: ["The paper uses LEAM-US, and we use heat. Smaller groups mean more rounds, and so more training."],
    });
    return { tables: [table], figures: { "figure-7": figure } };
  },
};
