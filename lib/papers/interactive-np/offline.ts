import { panels } from "../../plot/charts";
import { type Claim, check, claim } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Experiment, Report } from "../../runs/paper";
import { type Entry, entries, type Quoted } from "../../runs/views";
import { haveLearnt, isFullSize, lead } from "./claims";
import { STAND_IN, STUDIES } from "./problems";
import { TABLES_1_2 } from "./published";
import { bands, offlineTable, patterns, picturedOf } from "./reports";
import type { Settings } from "./settings";
import { comparedSeeds, EXACT, OFFLINE, planStudy, TRIVIAL } from "./studies";

interface Comparison extends Pick<Experiment, "id"> {
  simulator: string;
  /** In the title, and in the claim. */
  name: string;
  on: string;
  models: string[];
  notes: string[];
  figures?(all: Measurements): Report["figures"];
  checks?(all: Measurements): Claim[];
}

function comparison({ id, simulator, name, on, models, notes, figures, checks }: Comparison): Experiment<Settings> {
  const title = `${name}: learning from the whole pool`;
  const core = simulator === "heat";
  const published: Quoted = (query) => TABLES_1_2({ ...query, simulator });
  const stnp: Entry = ["STNP", { model: "STNP" }];
  const rivals = entries(
    "model",
    String,
    models.filter((model) => ![TRIVIAL, "STNP", EXACT].includes(model)),
  );
  return {
    id,
    title,
    core,
    data: () => STUDIES[simulator].sets,
    jobs: (settings, seed) =>
      models.flatMap((model) => {
        const seeds = core && ["NP", "STNP"].includes(model) ? settings.seeds : comparedSeeds(settings);
        return planStudy(settings, seed, {
          simulator,
          model,
          score: OFFLINE,
          seeds,
          pictured: !core && model === "STNP",
        });
      }),
    report: (all) => ({
      tables: [offlineTable(all, models, { id, title, notes, published })],
      figures: figures?.(all),
      claims: [
        claim(`stnp-best-on-${simulator}`, `Given the whole pool, STNP has the least error on ${on}.`, [
          ...rivals.map((rival) => lead(all, stnp, rival, published)),
          ...haveLearnt(all, [stnp, ...rivals]),
        ]),
        ...(checks?.(all) ?? []),
      ],
    }),
  };
}

const MODELS = [TRIVIAL, "NP", "SNP", "MAF", "RNN", "DMFAL", "STNP"];
const BASIS = "The paper barely describes MAF and DMFAL. Ours predict 12 principal components.";

export const offlineStudies: Experiment<Settings>[] = [
  comparison({
    id: "table-2-heat",
    simulator: "heat",
    name: "Table 2, heat",
    on: "heat",
    models: MODELS,
    notes: [BASIS],
    checks: (all) => [
      check("stnp-on-heat", "STNP's error is at most 1.05 times NP's, and under 0.012 (0.025 in a short run).", [
        { label: "over NP", measured: all.where({ model: "STNP" }).over(all.where({ model: "NP" })), atMost: 1.05 },
        { label: "error", measured: all.where({ model: "STNP" }), atMost: isFullSize(all) ? 0.012 : 0.025 },
      ]),
    ],
  }),
  comparison({
    id: "table-2-reaction",
    simulator: "reaction",
    name: "Table 2, reaction and diffusion",
    on: "reaction and diffusion",
    models: MODELS,
    notes: [BASIS, "The first frame is ours, because the authors' is not published."],
    figures: (all) => ({
      "figure-3-middle": patterns(picturedOf(all, { model: "STNP" }), "Figure 3: a test scenario's patterns"),
    }),
  }),
  comparison({
    id: "table-1-graph",
    simulator: "commuting",
    name: "Table 1, an epidemic on a graph",
    on: "an epidemic on a graph (stand-in data)",
    models: [TRIVIAL, "NP", "SNP", "STNP", EXACT],
    notes: [STAND_IN],
    figures(all) {
      const each = ["infectious", "recovered"].map((output, k) =>
        bands(picturedOf(all, { model: "STNP" }), output, output, (at) => at % 3 === k + 1),
      );
      return { "figure-3-right": panels(each, { title: "Figure 3: a test scenario in the whole state" }) };
    },
  }),
];
