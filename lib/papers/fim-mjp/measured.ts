import { jumpProcess } from "../../jumps/process";
import { range } from "../../math/arrays";
import { plotRates } from "../../plot/jumps";
import { type Condition, check, claim } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { type Entry, entries, pivot } from "../../runs/views";
import { CLASSICAL, MAIN, VARIANTS_NOTE } from "./estimators";
import { channelFigure, FOLDS, foldingFigure, LEVELS, NUMERALS, peptideFigure } from "./pictures";
import { CHANNEL, DIPEPTIDE, FOLDING, SWITCHING, TABLE_2 } from "./published";
import { columnsOf, haveLearnt, pairsOf, systemTable } from "./reports";
import type { Settings } from "./settings";
import { ESTIMATORS, planReadings, readings } from "./systems";

const planned =
  (...systems: string[]): Experiment<Settings>["jobs"] =>
  (settings, seed) =>
    systems.flatMap((system) => planReadings(settings, seed, { system }));

/** That FIM-MJP's populations are near the classical fit's. */
function populationsAgree(all: Measurements, system: string, columns: Entry[], tolerance: number): Condition[] {
  return columns.map(([state, query]) => ({
    label: `population of ${state}, less the classical fit's`,
    measured: all.where(query, { system, model: MAIN }).minus(all.where(query, { system, model: CLASSICAL })),
    atLeast: -tolerance,
    atMost: tolerance,
    subjects: [system],
  }));
}

export const channel: Experiment<Settings> = {
  id: "table-3",
  title: "Tables 3 and 13 to 15: an ion channel",
  core: true,
  data: () => ["ion-channel"],
  jobs: planned("channel", "simulated-channel"),
  report(all) {
    const system = "simulated-channel";
    const populations = columnsOf("population", LEVELS);
    const rates = columnsOf("rate", pairsOf(LEVELS));
    const real = (metric: string, entry: number): Measurements =>
      all.where({ system: "channel", model: MAIN, metric, entry });
    return {
      tables: [
        systemTable(all, {
          id: "table-3",
          title: "Table 3: a real ion channel",
          system: "channel",
          columns: [...populations, ...rates],
          show: (found, { metric }) => found.map((value) => (metric === "rate" ? 1000 * value : value)),
          units: { rate: "jumps per 1,000 samples" },
          notes: [
            "The paper's recording is not public. Another channel's stands in, cut into 100 windows of 100 samples.",
          ],
        }),
        systemTable(all, {
          id: "table-14",
          title: "Table 14: the paper's channel, simulated",
          system,
          columns: populations,
          published: CHANNEL.populations,
          notes: [
            "We simulate the paper's 50 windows at 5 kHz from NeuralMJP's published rates, which are the truth here. The published values are from the real recording.",
          ],
        }),
        systemTable(all, {
          id: "table-13",
          title: "Table 13: its rates",
          system,
          columns: rates,
          units: { rate: "jumps per second" },
          published: CHANNEL.rates,
        }),
        systemTable(all, {
          id: "table-15",
          title: "Table 15: its passage times",
          system,
          columns: columnsOf("passage", pairsOf(LEVELS)),
          units: { passage: "seconds, on average" },
          published: CHANNEL.passageTimes,
        }),
      ],
      rawFigures: { "figure-10": channelFigure },
      claims: [
        claim(
          "matches-on-the-channel",
          "On an ion channel, it finds the populations that a fitted model finds (stand-in data).",
          [...populationsAgree(all, system, populations, 0.02), ...haveLearnt(all, system, [MAIN, CLASSICAL])],
        ),
        check(
          "reads-the-channel",
          "Its populations are within 0.08 of the labels' shares, and the two main rates within 1.5 times the counted ones.",
          [
            ...LEVELS.map((level, state) => ({
              label: `${level}, off by`,
              measured: real("overLabels", state),
              atLeast: -0.08,
              atMost: 0.08,
            })),
            ...Object.entries({ 0: 0.0137, 2: 0.0132 }).map(([pair, counted]) => ({
              label: `${rates[Number(pair)][0]}, over the counted rate`,
              measured: real("rate", Number(pair)).map((rate) => rate / counted),
              atLeast: 1 / 1.5,
              atMost: 1.5,
            })),
          ],
        ),
      ],
    };
  },
};

const timeScales = (count: number): Entry[] =>
  columnsOf(
    "timeScale",
    range(count).map((i) => `scale ${i + 1}`),
  );

export const peptide: Experiment<Settings> = {
  id: "table-4",
  title: "Tables 4 and 10 to 12: alanine dipeptide",
  core: true,
  data: () => ["alanine-dipeptide"],
  jobs: planned("peptide", "simulated-peptide"),
  report(all) {
    const system = "simulated-peptide";
    const populations = columnsOf("population", NUMERALS);
    const real = all.where({ system: "peptide", model: MAIN });
    const [{ result }] = readings.among(all.records, { system: "peptide", model: MAIN });
    const title = "Table 10: the real dipeptide's rates, per picosecond";
    return {
      tables: [
        systemTable(all, {
          id: "table-4",
          title: "Table 4: a real simulation of the dipeptide",
          system: "peptide",
          columns: [...populations, ...timeScales(3)],
          units: { timeScale: "picoseconds" },
          notes: [
            "The paper's simulation is not public. Four runs of 10 ns stand in, with four states, in windows of 20 ps. These labels are not Markov, so the time scales are for a lag of 1 ps.",
          ],
        }),
        systemTable(all, {
          id: "table-11",
          title: "Table 11: the paper's dipeptide, simulated",
          system,
          columns: populations,
          published: DIPEPTIDE.populations,
          notes: [
            "We simulate the paper's 9,600 windows from NeuralMJP's published rates, which are the truth here. The published values are from the molecule.",
          ],
        }),
        systemTable(all, {
          id: "table-12",
          title: "Table 12: its time scales",
          system,
          columns: timeScales(5),
          units: { timeScale: "nanoseconds" },
          published: DIPEPTIDE.timeScales,
        }),
      ],
      figures: { "table-10": plotRates(jumpProcess(result), { title, names: NUMERALS }) },
      rawFigures: { "figure-9": peptideFigure },
      claims: [
        claim(
          "matches-on-the-dipeptide",
          "On the dipeptide, it finds a fitted model's populations and time scales (stand-in data).",
          [
            ...populationsAgree(all, system, populations, 0.05),
            ...timeScales(5).map(([name, query]) => ({
              label: `time ${name}, over the classical fit's`,
              measured: all.where(query, { system, model: MAIN }).over(all.where(query, { system, model: CLASSICAL })),
              atLeast: 1 / 1.84,
              atMost: 1.84,
              subjects: [system],
            })),
            ...haveLearnt(all, system, [MAIN, CLASSICAL]),
          ],
        ),
        check(
          "reads-the-dipeptide",
          "Its populations are within 0.1 of the labels' shares, and the slowest time scale is over 3 times the next.",
          [
            ...columnsOf("overLabels", NUMERALS.slice(0, 4)).map(([state, query]) => ({
              label: `${state}, off by`,
              measured: real.where(query),
              atLeast: -0.1,
              atMost: 0.1,
            })),
            {
              label: "slowest over the next",
              measured: real
                .where({ metric: "timeScale", entry: 2 })
                .over(real.where({ metric: "timeScale", entry: 1 })),
              atLeast: 3,
            },
          ],
        ),
      ],
    };
  },
};

export const twoStates: Experiment<Settings> = {
  id: "tables-17-19",
  title: "Tables 17 to 19: folding and switching",
  jobs: planned("folding", "switching"),
  report: (all) => ({
    tables: [
      systemTable(all, {
        id: "table-17",
        title: "Tables 17 and 18: folding",
        system: "folding",
        columns: [...columnsOf("rate", pairsOf(FOLDS)), ...columnsOf("population", FOLDS)],
        units: { rate: "jumps per unit of time" },
        published: FOLDING,
        comparable: ["population"],
        notes: ["The paper does not give its unit of time. Ours is that of the diffusion, in which a step is 0.1."],
      }),
      systemTable(all, {
        id: "table-19",
        title: "Table 19: a switching diffusion",
        system: "switching",
        columns: columnsOf("rate", pairsOf(["bottom", "top"])),
        units: { rate: "jumps per unit of time" },
        published: SWITCHING,
        comparable: ["rate"],
        notes: ["The paper does not give its times. Ours are even, over 20 units."],
      }),
    ],
    figures: { "figure-11": foldingFigure() },
  }),
};

const COMPARED = { ratchet: "ratchet", channel: "ion channel", peptide: "dipeptide", folding: "folding" };

export const distances: Experiment<Settings> = {
  id: "table-2",
  title: "Tables 2 and 9: simulating from the estimate",
  data: () => ["ion-channel", "alanine-dipeptide"],
  jobs: planned(...Object.keys(COMPARED)),
  report(all) {
    const shape = {
      rows: entries("model", String, [...ESTIMATORS, "NeuralMJP"]),
      columns: entries("system", COMPARED),
      errorOver: "simulations or splits of the data, or by the jackknife over tenths of the channel's recording",
    };
    // NeuralMJP's distance plus its sd.
    const conditions = Object.entries({ ratchet: 0.36, folding: 0.03 }).flatMap(([system, atMost]) => [
      {
        label: `${system}, hundredths of H²`,
        measured: all.where({ system, model: MAIN, metric: "squaredHellinger" }),
        atMost,
        subjects: [system],
      },
      ...haveLearnt(all, system, [MAIN]),
    ]);
    return {
      tables: [
        pivot(all, {
          ...shape,
          id: "table-2-root",
          title: "Table 2: the Hellinger distance, as H",
          metric: "hellinger",
          unit: "hundredths of H, averaged over time",
        }),
        pivot(all, {
          ...shape,
          id: "table-2",
          title: "Table 2: the Hellinger distance, as H²",
          metric: "squaredHellinger",
          unit: "hundredths of H², averaged over time",
          published: TABLE_2,
          comparable: ({ system }) => system === "ratchet" || system === "folding",
          notes: [
            "The truth's row is what sampling alone leaves. The published values are far below that in H, so we set them beside H². The channel has no held-out part, and two of the systems are stand-ins.",
            VARIANTS_NOTE,
          ],
        }),
      ],
      claims: [
        claim("simulates-well", "Paths drawn from its estimate are as near the data as NeuralMJP's.", conditions),
      ],
    };
  },
};
