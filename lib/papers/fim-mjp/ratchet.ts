import { hellingerDistance } from "../../jumps/observables";
import type { StatePath } from "../../jumps/path";
import { type JumpProcess, jumpProcess } from "../../jumps/process";
import { flashingRatchet } from "../../jumps/simulators/systems";
import { distinct, linspace, range } from "../../math/arrays";
import { chart, heatmap, panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { beats, type Condition, check, claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { exactly } from "../../runs/summary";
import { crossed, curves, entries, pivot, swept } from "../../runs/views";
import { CLASSICAL, estimatorOf, MAIN, smallEstimator, TRUTH, VARIANTS_NOTE } from "./estimators";
import { entropyOf, RATCHET, RATCHET_SPAN, THRESHOLD } from "./observables";
import { TABLE_1, TABLE_8 } from "./published";
import { haveLearnt, systemTable } from "./reports";
import type { Settings } from "./settings";
import { planReadings, readings } from "./systems";

const system = "ratchet";
const ERROR = "root mean square error of the rates";
const PARAMETERS = entries("metric", { potential: "V", switching: "r", free: "b" });
const SIMULATIONS = "simulations of the data";

function ratchetFigures(found: JumpProcess): Record<string, Figure> {
  const states = range(6).map(String);
  const matrices = Object.entries({ [TRUTH]: RATCHET, [MAIN]: found }).map(([title, { rates }]) =>
    heatmap(
      rates.map((row) => row.map((rate) => Math.max(0, rate))),
      { title, rows: states, columns: states, colour: "rate", x: { title: "to" }, y: { title: "from" } },
    ),
  );
  const x = linspace(0, RATCHET_SPAN, 40);
  const first = range(6).map((state) => Number(state === 2));
  const probabilities = range(6).map((state) =>
    chart(
      [
        { name: MAIN, x, y: x.map((time) => found.distribution(time, first)[state]) },
        { name: "truth", x, y: x.map((time) => RATCHET.distribution(time, first)[state]), look: "ink" },
      ],
      { title: `state ${state}`, x: { title: "time" }, y: { title: "probability" } },
    ),
  );
  const title = "Figure 4: the master equation, started in state 2";
  return {
    "table-16": panels(matrices, { title: "Table 16: the ratchet's rates", height: 360 }),
    "figure-4-left": panels(probabilities, { title, columns: 3, height: 240 }),
  };
}

export const ratchet: Experiment<Settings> = {
  id: "table-1",
  title: "Tables 1 and 16, and Figure 4: the flashing ratchet",
  core: true,
  jobs: (settings, seed) => planReadings(settings, seed, { system }),
  report(all) {
    const ours = all.where({ model: MAIN });
    const nearOne = (slack: number): Condition[] =>
      PARAMETERS.map(([label, query]) => ({
        label,
        measured: ours.where(query),
        atLeast: 1 - slack,
        atMost: 1 + slack,
      }));
    const own = "the ratchet's own units";
    const table = systemTable(all, {
      id: "table-1",
      title: "Table 1: the ratchet",
      system,
      columns: [
        ...PARAMETERS,
        ...entries("metric", { errorOfAll: "error, all entries", error: "error, off the diagonal" }),
      ],
      units: { potential: own, switching: own, free: own, error: ERROR, errorOfAll: ERROR },
      published: TABLE_1,
      comparable: all.levels("metric"),
      notes: [VARIANTS_NOTE],
    });
    const margin = { label: "slowest present link − fastest absent link", measured: ours.where({ metric: "margin" }) };
    return {
      tables: [table],
      figures: ratchetFigures(jumpProcess(readings.among(all.records, { model: MAIN })[0].result)),
      claims: [
        claim(
          "matches-on-the-ratchet",
          "It reads the ratchet's parameters as well as NeuralMJP, and finds its links.",
          [
            ...nearOne(0.17),
            { ...margin, atLeast: 0, published: 0.19 },
            ...haveLearnt(all, system, [MAIN]).map((premise) => ({ ...premise, subjects: undefined })),
          ],
        ),
        check("reads-the-ratchet", "V, r and b are within 25% of 1.", nearOne(0.25)),
      ],
    };
  },
};

const exactEntropy = (potential: number): number => entropyOf(flashingRatchet({ potential }));

export const entropy: Experiment<Settings> = {
  id: "figure-4-right",
  title: "Figure 4: entropy production",
  core: true,
  jobs(settings, seed) {
    const estimators = [MAIN, CLASSICAL].map((model) => estimatorOf(settings, seed, model));
    return settings.potentials.flatMap((potential) =>
      planReadings(settings, seed, { system, potential, histograms: 0 }, estimators),
    );
  },
  report(all) {
    const produced = all.where({ metric: "entropy" });
    const ours = produced.where({ model: MAIN });
    const title = "Figure 4: the ratchet's entropy production";
    const table = pivot(produced, {
      id: "figure-4-right",
      title,
      rowName: "V",
      rows: "potential",
      columns: entries("model", String, [MAIN, CLASSICAL, TRUTH]),
      show: (found, { model, potential }) => (model === TRUTH ? exactly(exactEntropy(Number(potential))) : found),
      unit: "nats in 2.5 units of time",
      errorOver: SIMULATIONS,
      notes: [
        `A pair of states with both rates under ${THRESHOLD} counts as unlinked. Above V = 1.4 the fastest rate is beyond the prior.`,
      ],
    });
    const x = produced.levels<number>("potential");
    const figure = chart(
      [
        ...curves(produced, { x: "potential", lines: "model" }),
        { name: TRUTH, x, y: x.map(exactEntropy), look: "ink" },
      ],
      { title, x: { title: "potential V" }, y: { title: "entropy produced (nats)" } },
    );
    // Table 1's error in V, plus its sd.
    const nearExact = [0.5, 1, 1.5, 2, 2.5].map((potential) => ({
      label: `V = ${potential}`,
      measured: ours.where({ potential }),
      atLeast: exactEntropy(potential - 0.18),
      atMost: exactEntropy(potential + 0.18),
    }));
    const rises = [1, 1.5].map((high) =>
      beats(ours, { potential: high }, { potential: high - 0.5 }, { label: `at ${high} less at ${high - 0.5}` }),
    );
    return {
      tables: [table],
      figures: { "figure-4-right": figure },
      claims: [
        claim("estimates-entropy", "It estimates the ratchet's entropy production, from V = 0.5 to 2.5.", nearExact),
        check("entropy-rises", "The entropy production rises over V = 0.5, 1 and 1.5.", rises),
      ],
    };
  },
};

const POOLED = { "Variant, learnt queries": {}, "Variant, self-attention": { pooling: "self-attention" } } as const;

export const manyPaths: Experiment<Settings> = {
  id: "table-8",
  title: "Table 8: more paths than it was trained on",
  jobs(settings, seed) {
    const prior = { points: Math.min(100, 2 * settings.ablationPoints) };
    const estimators = [
      estimatorOf(settings, seed, MAIN),
      ...Object.entries(POOLED).map(([model, changes]) => smallEstimator(settings, seed, model, changes, prior)),
    ];
    return settings.testedPaths.flatMap((atOnce) =>
      planReadings(settings, seed, { system, atOnce, histograms: 0 }, estimators),
    );
  },
  report: (all) => ({
    tables: [
      pivot(all, {
        id: "table-8",
        title: "Table 8: the ratchet on a regular grid",
        rowName: "paths at once",
        rows: "atOnce",
        columns: crossed(
          entries("model", String, all.levels("model")),
          entries("metric", { error: "error", expectedError: "expected" }),
          ": ",
        ),
        unit: ({ metric }) => (metric === "error" ? ERROR : "root of the mean predicted variance, for one batch"),
        errorOver: SIMULATIONS,
        published: (query) => TABLE_8[String(query.model)]?.(query),
        notes: ["The error is of the mean over at most 50 batches, from at most 5,000 paths.", VARIANTS_NOTE],
      }),
    ],
  }),
};

/** The distance from samples of the ratchet at V = 1 to samples at another V. No model takes part. */
export const gauges: Jobs<{ potential: number; paths: number; histograms: number }, number[]> = defineJobs({
  name: "gauge",
  run({ potential, paths, histograms }, { rng }) {
    const drawn = (process: JumpProcess): StatePath[] =>
      range(paths).map(() => process.sample(rng, linspace(0, RATCHET_SPAN, 50)));
    const target = drawn(RATCHET);
    return range(histograms).map(() => hellingerDistance(target, drawn(flashingRatchet({ potential }))));
  },
});

export const gauge: Experiment<Settings> = {
  id: "figure-8",
  title: "Figure 8: what the Hellinger distance can tell",
  jobs({ potentials, histograms, dataShare }, seed) {
    const paths = distinct([100, 1000].map((count) => Math.ceil(count * dataShare)));
    return grid(gauges, { paths, potential: potentials }, { seed, settings: { histograms } });
  },
  report(all) {
    const title = "Figure 8: exact samples against the ratchet at V = 1";
    const lines = swept(all, "paths", (paths) => `${paths} paths`);
    const unit = "Hellinger distance, averaged over time";
    const frame = { title, x: { title: "potential V" }, y: { title: "Hellinger distance" } };
    return {
      tables: [
        pivot(all, {
          id: "figure-8",
          title,
          rowName: "V",
          rows: "potential",
          columns: lines,
          unit,
          errorOver: "sets of samples",
        }),
      ],
      figures: { "figure-8": chart(curves(all, { x: "potential", lines }), frame) },
    };
  },
};
