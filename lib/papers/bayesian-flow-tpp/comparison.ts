import { type Contest, leads, leadsOverAll } from "../../benchmarks/comparisons";
import { type Claim, type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import type { Job } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { planMainFits, references, sizes, testingOf } from "./fits";
import { TABLE_I, TABLE_II, TABLE_IV } from "./published";
import { dataOf, nextEventTable } from "./scores";
import { profiles, type Settings } from "./settings";

function allModels(settings: Settings, seed: number): Job[] {
  const whole = settings.largeModels.length > 0 && { sequences: 0 };
  const trivial = grid(
    references,
    { data: settings.data },
    {
      seed,
      seeds: settings.seeds,
      settings: ({ data }) => ({ ...testingOf(settings, data), ...whole }),
    },
  );
  return [...trivial, ...planMainFits(settings, seed, settings.models)];
}

function splitsNote(all: Measurements): string {
  const [steps, longer] = all.levels<number>("steps").sort((a, b) => a - b);
  if (longer === undefined) return "Every row has the same splits, which differ by more than most models do.";
  const less = all.where({ steps, metric: "crps" }).levels("model");
  return `Trained less, for ${steps} steps on a part of the data with its own splits, and so left out of the claims: ${less.join(", ")}. The other rows share their splits, which differ by more than most models do.`;
}

const BOTH = Object.keys(TABLE_II);

function contestOn(data: string, metric: string): Contest {
  return { name: data, on: { data, metric }, lowerIsBetter: metric !== "accuracy", published: TABLE_II[data] };
}

/** The paper's baselines, but for those that had other data than BMTPP. */
function rivalsOn(all: Measurements, data: string): string[] {
  const [own] = all.where({ data, model: "BMTPP" }).levels<number>("sequences");
  const hasSameData = (model: string): boolean =>
    all.where({ data, model }).rows.every(({ keys }) => keys.sequences === own);
  return profiles.paper.models.filter((model) => model !== "BMTPP" && hasSameData(model));
}

function claims(all: Measurements): Claim[] {
  const of = (model: string, data: string, metric: string): Measurements => all.where({ model, data, metric });
  const over = (contest: Contest, rivals: string[]): Condition[] => leadsOverAll(all, contest, ["BMTPP"], rivals);
  const densities = ["RMTPP", "LogNorm"];
  // In the paper, these have a higher MAPE than no history has here.
  const inMape = (data: string): Contest => ({
    ...contestOn(data, "mape"),
    excused: data === "MOOC" ? densities : ["LogNorm"],
  });
  const behindTcvae = leads(all, inMape("MOOC"), [["BMTPP", "TCVAE", { atLeast: -2.431, published: undefined }]]);
  const mape = [
    ...over(inMape("Stack Overflow"), rivalsOn(all, "Stack Overflow")),
    ...over(
      inMape("MOOC"),
      rivalsOn(all, "MOOC").filter((model) => model !== "TCVAE"),
    ),
    behindTcvae[0],
  ];
  // In the paper, none of the three has a lower CRPS than no history has here.
  const crps = BOTH.flatMap((data) =>
    over({ ...contestOn(data, "crps"), excused: ["BMTPP", ...densities] }, densities),
  );
  const accuracy = BOTH.flatMap((data) => over(contestOn(data, "accuracy"), rivalsOn(all, data)));
  return [
    claim("best-accuracy", "BMTPP predicts the next mark better than every baseline (stand-in data).", accuracy),
    claim("best-mape", "Its MAPE of the next time is the lowest, but for TCVAE's on MOOC (stand-in data).", mape),
    claim("crps", "Its CRPS of the next time is lower than RMTPP's and LogNorm's (stand-in data).", crps),
    check(
      "learns",
      "BMTPP's CRPS is at most 1.05 times that of no history, and its accuracy on MOOC is at least 0.2.",
      [
        ...BOTH.map((data) => ({
          label: `ratio on ${data}`,
          measured: of("BMTPP", data, "crps").over(of("trivial", data, "crps")),
          atMost: 1.05,
        })),
        { label: "accuracy", measured: of("BMTPP", "MOOC", "accuracy"), atLeast: 0.2 },
      ],
    ),
    check(
      "no-leap",
      "BMTPP's accuracy is within 0.03 of a softmax on the same encoder, which is TCVAE's. The paper has it 0.09 to 0.17 above.",
      BOTH.map((data) => ({
        label: data,
        measured: of("BMTPP", data, "accuracy").minus(of("TCVAE", data, "accuracy")),
        atLeast: -0.03,
        atMost: 0.03,
      })),
    ),
  ];
}

export const comparison: Experiment<Settings> = {
  id: "table-2",
  title: "Table II: predicting the next event",
  core: true,
  data: dataOf,
  jobs: allModels,
  report(all) {
    const labels = {
      trivial: "No history",
      "previous-mark": "Previous mark",
      "first-guess": "BMTPP, its guess at flow time 0",
    };
    const rows = entries("model", labels, [...all.where({ metric: "crps" }).levels("model"), "first-guess"]);
    const notes = [
      "Predicting a gap of 0 would score a MAPE of 1, better than any row, so MAPE says little. The published Stack Overflow split has a commoner commonest mark than a random one.",
      "BMTPP's mark is the likeliest over its draws, while most rivals have exact probabilities. Its guess at flow time 0 needs no draws, and has seen only the history.",
    ];
    const tables = all.levels("data").map((data) =>
      nextEventTable(all, "Table II", data, {
        rows,
        published: TABLE_II[data],
        // The headline. It has no unit, and on a part of MOOC our baselines reach the published ones.
        comparable: ({ metric }) => data === "MOOC" && metric === "accuracy",
        notes: [...notes, splitsNote(all.where({ data }))],
      }),
    );
    return { tables, claims: claims(all) };
  },
};

export const likelihoods: Experiment<Settings> = {
  id: "tables-1-4",
  title: "Tables I and IV: the data, and likelihoods or what stands for them",
  data: dataOf,
  jobs: (settings, seed) => [...grid(sizes, { data: settings.data }, { seed }), ...allModels(settings, seed)],
  report: (all) => ({
    tables: [
      pivot(all.where({ job: sizes.name }), {
        id: "table-i",
        title: "Table I: the data that we have",
        rows: "data",
        columns: entries("metric", { meanLength: "mean length" }, [
          "sequences",
          "marks",
          "shortest",
          "meanLength",
          "longest",
        ]),
        unit: "counts",
        published: TABLE_I,
        comparable: () => false,
      }),
      pivot(all, {
        id: "table-iv",
        title: "Table IV: negative log-likelihood",
        rows: "model",
        columns: "data",
        metric: "fit",
        unit: "nats per event",
        published: TABLE_IV,
        comparable: () => false,
        notes: [
          "Do not rank by this table. TCVAE, TCDDM and BMTPP have bounds on the NLL, which depend on an assumed noise, and TCGAN has the Wasserstein distance of its log gaps. Ours are all of the gap in the data's unit, with the mark.",
        ],
      }),
    ],
  }),
};
