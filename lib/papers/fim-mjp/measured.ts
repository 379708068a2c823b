import { angleStates, levelStates } from "../../jumps/coarse-graining";
import { loadDipeptide, loadIonChannel } from "../../jumps/data";
import { passageTimes, stationaryLaw, timeScales } from "../../jumps/observables";
import { foldingRadii } from "../../jumps/simulators/systems";
import { range } from "../../math/arrays";
import { random } from "../../math/random";
import { chart, type Series } from "../../plot/charts";
import type { Figure, Frame } from "../../plot/figure";
import { plotRates } from "../../plot/jumps";
import { type Condition, check } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { MAIN, NOISY, VARIANTS_NOTE } from "./estimators";
import { columnsOf, pairsOf, tableOf } from "./reports";
import type { Settings } from "./settings";
import { planReadings, processesOf, ROWS, readings } from "./systems";

const SHARE = "share of the time in the long run";
const LEVELS = ["bottom", "middle", "top"];

const planned =
  (...systems: string[]): Experiment<Settings>["jobs"] =>
  (settings, seed) =>
    systems.flatMap((system) => planReadings(settings, seed, { system }));

const sharesOf = (records: readonly JobRecord[], system: string): number[][] =>
  readings.among(records, { system, model: MAIN }).map(({ result }) => result.shares);

/** Points in the colour of their state. */
function byState(points: number[][], labels: number[], names: string[], frame: Frame): Figure {
  const series = names.map((name, state): Series => {
    const own = points.filter((_, i) => labels[i] === state);
    return { name, x: own.map(([x]) => x), y: own.map(([, y]) => y), style: "points" };
  });
  return chart(series, frame);
}

async function channelFigure(): Promise<Figure> {
  const current = await loadIonChannel();
  const points = current.slice(0, 2500).map((value, i) => [i, value]);
  const frame = {
    title: "Figures 1 and 10: the channel's current, and its states",
    x: { title: "sample" },
    y: { title: "current" },
  };
  return byState(points, levelStates(random(0), current, 3), LEVELS, frame);
}

export const channel: Experiment<Settings> = {
  id: "table-3",
  title: "Tables 3 and 13 to 15: an ion channel",
  core: true,
  data: () => ["ion-channel"],
  jobs: planned("channel", "simulated-channel"),
  report({ records }) {
    const shares = columnsOf(LEVELS, SHARE, stationaryLaw);
    const real = [
      "The paper's recording is not public. Another channel's stands in, cut into 100 windows of 100 samples.",
    ];
    const notes = [
      "We simulate the paper's 50 windows at 5 kHz from NeuralMJP's published rates, which are the truth here. The published values are from the real recording.",
    ];
    const [found] = processesOf(records, { system: "channel", model: MAIN });
    const simulated = "simulated-channel";
    return {
      tables: [
        tableOf(
          records,
          "channel",
          { id: "table-3", title: "Table 3: a real ion channel", notes: real },
          {
            ...shares,
            ...pairsOf(LEVELS, "jumps per 1,000 samples", ({ rates }) =>
              rates.map((row) => row.map((rate) => 1000 * rate)),
            ),
          },
        ),
        tableOf(
          records,
          simulated,
          { id: "table-14", title: "Table 14: the paper's channel, simulated", notes },
          shares,
          {
            [MAIN]: [0.18224, 0.10156, 0.71621],
            [NOISY]: [0.14229, 0.2309, 0.62682],
            NeuralMJP: [0.17672, 0.09472, 0.72856],
            SDiff: [0.17961, 0.14987, 0.67052],
          },
        ),
        tableOf(
          records,
          simulated,
          { id: "table-13", title: "Table 13: its rates" },
          pairsOf(LEVELS, "jumps per second", ({ rates }) => rates),
          {
            [MAIN]: [62.25, 2.4, 110.55, 223.5, 0.78, 31.53],
            [NOISY]: [85.83, 6.79, 49.31, 92.4, 2.86, 32.72],
          },
        ),
        tableOf(
          records,
          simulated,
          { id: "table-15", title: "Table 15: its passage times" },
          pairsOf(LEVELS, "seconds, on average", passageTimes),
          {
            [MAIN]: [0.017, 0.027, 0.068, 0.012, 0.098, 0.031],
            [NOISY]: [0.013, 0.026, 0.063, 0.016, 0.086, 0.029],
            SDiff: [0.068, 0.054, 0.133, 0.033, 0.181, 0.092],
          },
        ),
      ],
      rawFigures: { "figure-10": channelFigure },
      claims: [
        check(
          "reads-the-channel",
          "Its populations are within 0.08 of the labels' shares, and the two main rates within 1.5 times the counted ones.",
          [
            ...sharesOf(records, "channel")[0].map(
              (share, i): Condition => ({
                label: `${LEVELS[i]}, off by`,
                measured: Math.abs(stationaryLaw(found)[i] - share),
                atMost: 0.08,
              }),
            ),
            ...[0.0137, 0.0132].map((rate, i): Condition => {
              const ratio = found.rates[i][1 - i] / rate;
              return {
                label: `${LEVELS[i]} → ${LEVELS[1 - i]}, off by a factor of`,
                measured: Math.max(ratio, 1 / ratio),
                atMost: 1.5,
              };
            }),
          ],
        ),
      ],
    };
  },
};

const NUMERALS = ["I", "II", "III", "IV", "V", "VI"];
const scales = (count: number): string[] => range(count).map((i) => `scale ${i + 1}`);

async function peptideFigure(): Promise<Figure> {
  const angles = (await Promise.all([1, 2, 3, 4].map(loadDipeptide))).flat();
  const shown = <T>(all: T[]): T[] => all.filter((_, i) => i % 10 === 0);
  const frame = {
    title: "Figure 9: the dipeptide's states, by k-means",
    x: { title: "φ (radians)" },
    y: { title: "ψ (radians)" },
  };
  return byState(shown(angles), shown(angleStates(random(0), angles, 4)), NUMERALS.slice(0, 4), frame);
}

export const peptide: Experiment<Settings> = {
  id: "table-4",
  title: "Tables 4 and 10 to 12: alanine dipeptide",
  core: true,
  data: () => ["alanine-dipeptide"],
  jobs: planned("peptide", "simulated-peptide"),
  report({ records }) {
    const real = [
      "The paper's simulation is not public. Four runs of 10 ns stand in, with four states, in windows of 20 ps. These labels are not Markov, so the time scales are for a lag of 1 ps.",
    ];
    const notes = [
      "We simulate the paper's 9,600 windows from NeuralMJP's published rates, which are the truth here. The published values are from the molecule.",
    ];
    const [found, simulated] = [processesOf(records, { system: "peptide", model: MAIN }), "simulated-peptide"];
    return {
      tables: [
        tableOf(
          records,
          "peptide",
          { id: "table-4", title: "Table 4: a real simulation of the dipeptide", notes: real },
          {
            ...columnsOf(NUMERALS.slice(0, 4), SHARE, stationaryLaw),
            ...columnsOf(scales(3), "picoseconds", timeScales),
          },
        ),
        tableOf(
          records,
          simulated,
          { id: "table-11", title: "Table 11: the paper's dipeptide, simulated", notes },
          columnsOf(NUMERALS, SHARE, stationaryLaw),
          {
            [MAIN]: [0.28, 0.28, 0.24, 0.07, 0.1, 0.03],
            [NOISY]: [0.3, 0.3, 0.31, 0.06, 0.01, 0.02],
            NeuralMJP: [0.3, 0.31, 0.23, 0.1, 0.05, 0.01],
            VAMPnets: [0.3, 0.24, 0.2, 0.15, 0.11, 0.01],
          },
        ),
        tableOf(
          records,
          simulated,
          { id: "table-12", title: "Table 12: its time scales" },
          columnsOf(scales(5), "nanoseconds", timeScales),
          {
            [MAIN]: [0.008, 0.009, 0.079, 0.118, 0.611],
            [NOISY]: [0.007, 0.011, 0.019, 0.038, 0.091],
            NeuralMJP: [0.009, 0.009, 0.043, 0.069, 0.774],
            VAMPnets: [0.008, 0.009, 0.055, 0.065, 1.92],
            GMVAE: [0.003, 0.003, 0.033, 0.065, 1.43],
          },
        ),
      ],
      figures: {
        "table-10": plotRates(found[0], {
          title: "Table 10: the real dipeptide's rates, per picosecond",
          names: NUMERALS,
        }),
      },
      rawFigures: { "figure-9": peptideFigure },
      claims: [
        check(
          "reads-the-dipeptide",
          "Its populations are within 0.1 of the labels' shares, and the slowest time scale is over 3 times the next.",
          [
            ...range(4).map(
              (i): Condition => ({
                label: `${NUMERALS[i]}, off by`,
                measured: found.map((process, k) => stationaryLaw(process)[i] - sharesOf(records, "peptide")[k][i]),
                atLeast: -0.1,
                atMost: 0.1,
              }),
            ),
            {
              label: "slowest over the next",
              measured: found.map(timeScales).map(([, next, slowest]) => slowest / next),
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
  report({ records }) {
    const [rng, folds] = [random(0), ["folded", "unfolded"]];
    const radii = foldingRadii(rng, { points: 1500 });
    const frame = {
      title: "Figure 11: the folding model, and its states",
      x: { title: "step" },
      y: { title: "distance from the origin" },
    };
    return {
      tables: [
        tableOf(
          records,
          "folding",
          {
            id: "table-17",
            title: "Tables 17 and 18: folding",
            notes: ["The paper does not give its unit of time. Ours is that of the diffusion, in which a step is 0.1."],
          },
          {
            ...pairsOf(folds, "jumps per unit of time", ({ rates }) => rates),
            ...columnsOf(folds, SHARE, stationaryLaw),
          },
          {
            [MAIN]: [0.054, 0.154, 0.7, 0.3],
            [NOISY]: [0.05, 0.093, 0.65, 0.35],
            NeuralMJP: [0.028, 0.085, 0.74, 0.26],
          },
        ),
        tableOf(
          records,
          "switching",
          {
            id: "table-19",
            title: "Table 19: a switching diffusion",
            notes: ["The paper does not give its times. Ours are even, over 20 units."],
          },
          pairsOf(["bottom", "top"], "jumps per unit of time", ({ rates }) => rates),
          { [MAIN]: [0.43, 0.25], [NOISY]: [0.23, 0.15], NeuralMJP: [0.19, 0.36], SDiff: [0.64, 0.63] },
        ),
      ],
      figures: {
        "figure-11": byState(
          radii.map((radius, i) => [i, radius]),
          levelStates(rng, radii, 2),
          folds,
          frame,
        ),
      },
    };
  },
};

const COMPARED = { ratchet: "ratchet", "ion channel": "channel", dipeptide: "peptide", folding: "folding" };

export const distances: Experiment<Settings> = {
  id: "table-2",
  title: "Tables 2 and 9: simulating from the estimate",
  data: () => ["ion-channel", "alanine-dipeptide"],
  jobs: planned(...Object.values(COMPARED)),
  report({ records }) {
    const columns = Object.keys(COMPARED);
    const published = lookUpIn(columns, {
      [MAIN]: [0.27, 0.41, 1.39, 0.014],
      [NOISY]: [0.28, 1.78, 1.35, 0.024],
      NeuralMJP: [0.3, 0.48, 1.38, 0.015],
    });
    const notes = [
      "The truth's row is what sampling alone leaves. The published values are far below that in H, so we set them beside H². The channel has no held-out part, and two of the systems are stand-ins.",
      VARIANTS_NOTE,
    ];
    const tables = ["H", "H²"].map((name, k) => ({
      id: k ? "table-2" : "table-2-root",
      title: `Table 2: the Hellinger distance, as ${name}`,
      rowName: "model",
      errorOver: "simulations or splits of the data",
      notes: k ? notes : [],
      cells: cellsOf({
        rows: [...ROWS, "NeuralMJP"],
        columns,
        unit: `hundredths of ${name}, averaged over time`,
        measured: (model, column) =>
          readings
            .among(records, { model, system: COMPARED[column as keyof typeof COMPARED] })
            .map(({ result }) => 100 * (result.distances as number[])[k]),
        published: k ? published : undefined,
      }),
    }));
    return { tables };
  },
};
