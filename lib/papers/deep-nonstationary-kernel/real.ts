import { leads } from "../../benchmarks/comparisons";
import { PER_EVENT } from "../../benchmarks/events/units";
import { beats, type Claim, check, claim } from "../../runs/claims";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { exactly } from "../../runs/summary";
import { crossed, entries } from "../../runs/views";
import { BARRIER, planFits } from "./fits";
import { SETS } from "./problems";
import { ATLANTA, EARTHQUAKES, TABLE_3 } from "./published";
import { byModel, intensityMaps, kernelsInSpace } from "./reports";
import type { Settings } from "./settings";

const UNITS: Record<string, string> = {
  logLikelihood: PER_EVENT,
  ownLogLikelihood: PER_EVENT,
  negativeShare: "share of time and space",
  "next.timeMae": "days, for the last event of each sequence",
  "next.placeMae": "half-widths of the region",
  "next.timeRmse": "mean gaps, for the last event of each sequence",
};
const unit = ({ metric }: Query): string => UNITS[metric as string] ?? "as published";

const DIAGNOSTICS = entries("metric", { ownLogLikelihood: "by its own integral", negativeShare: "λ is negative" });
const ON_A_MAP =
  "Time is in days, and places are scaled to [−1, 1]². RMTPP, NH and THP place their events by the map of the second row; the others' background is flat, as in the paper.";

/** One fit with a negative intensity refutes it, so it counts those fits. */
function staysPositive(all: Measurements, data: string): Claim {
  const shares = all.where({ model: BARRIER, metric: "negativeShare" }).bySeed();
  const measured = shares.length > 0 ? exactly(shares.filter(Boolean).length) : undefined;
  return claim(
    `non-negative-${data}`,
    `The log-barrier keeps the intensity from going negative on ${data} (stand-in data).`,
    [{ label: `fits, of ${shares.length}, whose λ is negative somewhere on the test grid`, measured, atMost: 0 }],
  );
}

export const earthquakes: Experiment<Settings> = {
  id: "table-4-earthquakes",
  title: "Table 4: earthquakes",
  core: true,
  data: () => [SETS.earthquakes],
  jobs: (settings, seed) => planFits(settings, seed, "earthquakes", [BARRIER]),
  report(all) {
    const scores = entries("metric", {
      logLikelihood: "log-likelihood",
      "next.timeMae": "time MAE",
      "next.placeMae": "place MAE",
    });
    const table = byModel(all, {
      id: "table-4-earthquakes",
      title: "Table 4: earthquakes",
      columns: [...scores, ...DIAGNOSTICS],
      unit,
      published: EARTHQUAKES,
      notes: [
        "The San Jacinto fault zone, in windows of 30 days, stands in for the paper's catalogue, so compare only the rows.",
        ON_A_MAP,
        "PHP+exp's kernel is narrower than the test grid, so its own integral is the right one for it.",
      ],
    });
    const kernel = kernelsInSpace(
      all,
      "earthquakes",
      "The kernel of an earthquake in the middle of the region; lags are in days",
    );
    const on = { metric: "logLikelihood" };
    const claims = [
      claim(
        "earthquakes",
        "DNSK gives earthquakes a higher likelihood than THP and an exponential Hawkes process do (stand-in data).",
        leads(all, { on, trivial: "Poisson", published: EARTHQUAKES }, [
          [BARRIER, "THP"],
          [BARRIER, "PHP+exp"],
        ]),
      ),
      staysPositive(all, "earthquakes"),
      check("beats-poisson", "DNSK beats a constant rate by 0.3 nats per event.", [
        beats(all, BARRIER, "Poisson", { label: "gain", on, atLeast: 0.3 }),
      ]),
    ];
    return { tables: [table], figures: { "earthquake-kernel": kernel }, claims };
  },
};

export const crime: Experiment<Settings> = {
  id: "table-4-crime",
  title: "Table 4 and Figure 3: crime",
  data: () => [SETS.shootings],
  jobs: (settings, seed) => planFits(settings, seed, "shootings", []),
  report: (all) => ({
    tables: [
      byModel(all, {
        id: "table-4-crime",
        title: "Table 4: crime",
        columns: [
          ["Chicago shootings", { metric: "logLikelihood" }],
          ...DIAGNOSTICS,
          ...entries("data", { robbery: "Atlanta robbery", burglary: "Atlanta burglary" }),
        ],
        unit,
        published: ATLANTA,
        comparable: () => true,
        notes: [
          "The Atlanta data are not public. Shootings in Chicago, in windows of 10 days, stand in for them.",
          ON_A_MAP,
        ],
      }),
    ],
    figures: {
      "figure-3-kernel": kernelsInSpace(
        all,
        "shootings",
        "Figure 3: the kernel of a shooting in the middle; lags are in days",
      ),
      "figure-3": intensityMaps(all, "shootings", "Figure 3: the intensity in a test window"),
    },
    claims: [staysPositive(all, "shootings")],
  }),
};

export const vectors: Experiment<Settings> = {
  id: "table-4-text",
  title: "Table 4 and Figure A.4: marks that are vectors, on a stand-in",
  jobs: (settings, seed) => planFits(settings, seed, "vectors", []),
  report: (all) => ({
    tables: [
      byModel(all, {
        id: "table-4-text",
        title: "Table 4: marks that are vectors",
        columns: { simulated: { metric: "logLikelihood" }, "Atlanta reports": { data: "reports" } },
        unit,
        published: ATLANTA,
        comparable: () => true,
        notes: [
          "The reports are not public. Our events follow kernel (vi) and carry five bits, which an event mostly copies from one just before it.",
        ],
      }),
    ],
    figures: {
      "figure-a4": intensityMaps(all, "vectors", "Figure A.4: the intensity of all marks, on a test sequence"),
    },
  }),
};

const MARKED = { orders: "Financial", badges: "StackOverflow" };

export const marked: Experiment<Settings> = {
  id: "table-3",
  title: "Table 3: events with marks",
  data: () => Object.keys(MARKED).map((data) => SETS[data]),
  jobs: (settings, seed) => Object.keys(MARKED).flatMap((data) => planFits(settings, seed, data, [])),
  report(all) {
    const scoresAll = all.levels("revision").length > 0;
    const accuracy = scoresAll
      ? "share of the marks of all test events, each given its time"
      : "share of those events' marks";
    const scores = entries("metric", { logLikelihood: "", "next.timeRmse": " RMSE", "next.accuracy": " accuracy" });
    const table = byModel(all, {
      id: "table-3",
      title: "Table 3: events with marks",
      columns: crossed(entries("data", MARKED), scores, ""),
      unit: ({ metric }) => UNITS[metric as string] ?? accuracy,
      published: (query) => TABLE_3[query.data as string](query),
      notes: [
        "The paper's cuts and units of time are unknown, so at most its accuracies can be compared. We take runs of at most 50 events, in units of the mean gap.",
      ],
    });
    const conditions = Object.entries(MARKED).flatMap(([data, name]) =>
      leads(all, { name, on: { data, metric: "next.accuracy" }, trivial: "Poisson", published: TABLE_3[data] }, [
        [BARRIER, "NH"],
      ]),
    );
    const text = "DNSK predicts marks more accurately than the neural Hawkes process (stand-in data).";
    return { tables: [table], claims: [claim("marks", text, conditions)] };
  },
};
