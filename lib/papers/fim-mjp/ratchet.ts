import { entropyProduction, hellingerDistance, rateError } from "../../jumps/observables";
import type { StatePath } from "../../jumps/path";
import type { JumpProcess } from "../../jumps/process";
import { flashingRatchet, ratchetOf } from "../../jumps/simulators/systems";
import { distinct, linspace, range } from "../../math/arrays";
import { estimate, mean } from "../../math/statistics";
import { chart, heatmap, panels, type Series } from "../../plot/charts";
import { type Condition, check, differences } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { smallRow } from "./designs";
import { CLASSICAL, MAIN, rowOf, TRUTH, VARIANTS_NOTE } from "./estimators";
import { type Columns, columnsOf, tableOf } from "./reports";
import type { Settings } from "./settings";
import { planReadings, processesOf, RATCHET_SPAN, readings } from "./systems";

const [system, RATCHET] = ["ratchet", flashingRatchet()];
const ERROR = "root mean square error of the rates";

/** The slowest link that the ratchet has, less the fastest that it lacks. */
function margin({ rates }: JumpProcess): number {
  const among = (present: boolean): number[] =>
    rates.flatMap((row, i) => row.filter((_, j) => i !== j && RATCHET.rates[i][j] > 0 === present));
  return Math.min(...among(true)) - Math.max(...among(false));
}

export const ratchet: Experiment<Settings> = {
  id: "table-1",
  title: "Tables 1 and 16, and Figure 4: the flashing ratchet",
  core: true,
  jobs: (settings, seed) => planReadings(settings, seed, { system }),
  report({ records }) {
    const knobs = columnsOf(["V", "r", "b"], "the ratchet's own units", (process) => Object.values(ratchetOf(process)));
    const columns: Columns = {
      ...knobs,
      "error, all entries": [ERROR, (process) => rateError(process, RATCHET, { diagonal: true })],
      "error, off the diagonal": [ERROR, (process) => rateError(process, RATCHET)],
    };
    const found = processesOf(records, { model: MAIN });
    const [states, times] = [range(6).map(String), linspace(0, RATCHET_SPAN, 40)];
    const matrices = Object.entries({ [TRUTH]: RATCHET, [MAIN]: found[0] }).map(([title, { rates }]) =>
      heatmap(
        rates.map((row) => row.map((rate) => Math.max(0, rate))),
        { title, rows: states, columns: states, colour: "rate", x: { title: "to" }, y: { title: "from" } },
      ),
    );
    const first = range(6).map((state) => Number(state === 2));
    const laws = range(6).map((state) =>
      chart(
        [
          { name: MAIN, x: times, y: times.map((time) => found[0].distribution(time, first)[state]) },
          { name: "truth", x: times, y: times.map((time) => RATCHET.distribution(time, first)[state]), look: "ink" },
        ],
        { title: `state ${state}`, x: { title: "time" }, y: { title: "probability" } },
      ),
    );
    const published = { [MAIN]: [1.11, 0.99, 0.98, 0.0617], NeuralMJP: [1.06, 1.17, 1.14] };
    return {
      tables: [
        tableOf(
          records,
          system,
          { id: "table-1", title: "Table 1: the ratchet", notes: [VARIANTS_NOTE] },
          columns,
          published,
        ),
      ],
      figures: {
        "table-16": panels(matrices, { title: "Table 16: the ratchet's rates", height: 360 }),
        "figure-4-left": panels(laws, {
          title: "Figure 4: the master equation, started in state 2",
          columns: 3,
          height: 240,
        }),
      },
      claims: [
        check(
          "reads-the-ratchet",
          "V, r and b are within 25% of 1, and every absent link is slower than every present one.",
          [
            ...Object.entries(knobs).map(
              ([label, [, read]]): Condition => ({ label, measured: found.map(read), atLeast: 0.75, atMost: 1.25 }),
            ),
            { label: "margin", measured: found.map(margin), atLeast: 0 },
          ],
        ),
      ],
    };
  },
};

/** Below this both ways, a pair of states counts as unlinked. Each of the ratchet's links has a rate of 1 or more one way. */
const THRESHOLD = 0.3;

export const entropy: Experiment<Settings> = {
  id: "figure-4-right",
  title: "Figure 4: entropy production",
  core: true,
  jobs: (settings, seed) =>
    settings.potentials.flatMap((potential) =>
      planReadings(
        settings,
        seed,
        { system, potential, histograms: 0 },
        [MAIN, CLASSICAL].map((model) => rowOf(settings, seed, model)),
      ),
    ),
  report({ records }) {
    const [models, potentials] = [[MAIN, CLASSICAL, TRUTH], readings.valuesOf(records, "potential") as number[]];
    const produced = (model: string, potential: number): number[] =>
      (model === TRUTH ? [flashingRatchet({ potential })] : processesOf(records, { model, potential })).map((process) =>
        entropyProduction(process, { until: RATCHET_SPAN, threshold: THRESHOLD }),
      );
    const cells = cellsOf({
      rows: potentials.map(String),
      columns: models,
      unit: "nats in 2.5 units of time",
      measured: (row, model) => produced(model, Number(row)),
    });
    const series = models.map((name): Series => {
      const found = potentials.map((potential) => estimate(produced(name, potential)));
      const { y, error } = withErrors(found);
      return { name, x: potentials, y, ...(name === TRUTH ? { look: "ink" } : { error, style: "both" }) };
    });
    const notes = [
      `A pair of states with both rates under ${THRESHOLD} counts as unlinked. Above V = 1.4 the fastest rate is beyond the prior.`,
    ];
    const title = "Figure 4: the ratchet's entropy production";
    return {
      tables: [{ id: "figure-4-right", title, rowName: "V", errorOver: "simulations of the data", notes, cells }],
      figures: {
        "figure-4-right": chart(series, {
          title,
          x: { title: "potential V" },
          y: { title: "entropy produced (nats)" },
        }),
      },
      claims: [
        check(
          "entropy-rises",
          "The entropy production rises over V = 0.5, 1 and 1.5.",
          [1, 1.5].map((high) => ({
            label: `at ${high} less at ${high - 0.5}`,
            measured: differences(produced(MAIN, high), produced(MAIN, high - 0.5)),
            atLeast: 0,
          })),
        ),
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
    const rows = [
      rowOf(settings, seed, MAIN),
      ...Object.entries(POOLED).map(([model, changes]) => smallRow(settings, seed, model, changes, prior)),
    ];
    return settings.testedPaths.flatMap((atOnce) =>
      planReadings(settings, seed, { system, atOnce, histograms: 0 }, rows),
    );
  },
  report({ records }) {
    const [models, counts] = [[MAIN, ...Object.keys(POOLED)], readings.valuesOf(records, "atOnce").map(String)];
    const columns = models.flatMap((model) => [`${model}: error`, `${model}: expected`]);
    const published = lookUpIn([columns[0], columns[1], columns[4], columns[5]], {
      1: [0.548, 0.838, 0.579, 0.898],
      30: [0.074, 0.263, 0.075, 0.264],
      100: [0.061, 0.143, 0.06, 0.142],
      300: [0.056, 0.089, 0.059, 0.085],
      500: [0.053, 0.069, 0.074, 0.061],
      1000: [0.067, 0.037, 0.229, 0.029],
      5000: [0.818, 0, 2.135, 0],
    });
    const cells = cellsOf({
      rows: counts,
      columns,
      unit: (column) => (column.endsWith("error") ? ERROR : "root of the mean predicted variance, for one batch"),
      measured: (row, column) =>
        readings
          .among(records, { atOnce: Number(row), model: column.split(":")[0] })
          .map(({ result }) =>
            column.endsWith("error") ? rateError(result, RATCHET) : Math.sqrt(result.variance ?? 0),
          ),
      published,
    });
    const notes = ["The error is of the mean over at most 50 batches, from at most 5,000 paths.", VARIANTS_NOTE];
    return {
      tables: [
        {
          id: "table-8",
          title: "Table 8: the ratchet on a regular grid",
          rowName: "paths at once",
          errorOver: "simulations of the data",
          notes,
          cells,
        },
      ],
    };
  },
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
  jobs: ({ potentials, histograms, dataShare }, seed) =>
    distinct([100, 1000].map((paths) => Math.ceil(paths * dataShare))).flatMap((paths) =>
      potentials.map((potential) => gauges.plan({ potential, paths, histograms }, seed)),
    ),
  report({ records }) {
    const series = gauges.valuesOf(records, "paths").map((paths): Series => {
      const own = gauges.among(records, { paths });
      return {
        name: `${paths} paths`,
        x: own.map(({ settings }) => settings.potential),
        y: own.map(({ result }) => mean(result)),
        style: "both",
      };
    });
    const cells = cellsOf({
      rows: gauges.valuesOf(records, "potential").map(String),
      columns: series.map(({ name }) => name as string),
      unit: "Hellinger distance, averaged over time",
      measured: (row, column) =>
        gauges.among(records, { potential: Number(row), paths: Number.parseInt(column, 10) })[0].result,
    });
    const title = "Figure 8: exact samples against the ratchet at V = 1";
    return {
      tables: [{ id: "figure-8", title, rowName: "V", errorOver: "sets of samples", cells }],
      figures: {
        "figure-8": chart(series, { title, x: { title: "potential V" }, y: { title: "Hellinger distance" } }),
      },
    };
  },
};
