import { type Quoted, quoted } from "../../runs/views";

// Wu and others (2023): mean absolute errors.

const SCORES = ["lig", "eig", "random", "mean-sd", "max-entropy"];
const byRound = (rows: Record<number, number[]>, scores: string[] = SCORES): Quoted =>
  quoted(["scenarios", "score"], scores, rows);

const TABLE_5 = byRound({
  3: [365.87, 435.08, 480.68, 480.22, 427.73],
  5: [236.9, 340.27, 398.33, 314.75, 302.24],
  8: [119.26, 291.15, 244.27, 158.94, 186.88],
  11: [96.73, 261.6, 116.8, 127.36, 146.72],
});
const SNL = byRound({ 11: [685.28] }, ["random"]);

/** The sd of LIG's error with 11 scenarios. */
export const SEIR_SD = 17;

/** Tables 5, 4, 7 and 8, by their simulator. */
export const ACTIVE: Record<string, Quoted> = {
  seir: (query) => (query.model === "MAF" ? SNL : TABLE_5)(query),
  heat: byRound({
    20: [0.0155, 0.0164, 0.0174, 0.0177, 0.0183],
    30: [0.0133, 0.0156, 0.0149, 0.016, 0.0158],
    40: [0.0102, 0.0138, 0.0123, 0.013, 0.0161],
    50: [0.0093, 0.0105, 0.0114, 0.0127, 0.0146],
    60: [0.0067, 0.0108, 0.0105, 0.0117, 0.0143],
  }),
  reaction: byRound({
    10: [4.562, 4.861, 5.325, 5.264, 4.826],
    20: [3.841, 4.59, 4.179, 4.157, 4.084],
    30: [3.165, 4.162, 3.602, 3.675, 3.694],
    40: [2.415, 3.993, 3.14, 3.339, 3.302],
    // biome-ignore lint/suspicious/noApproximativeNumericConstant: a published error, and not ln 10
    50: [2.302, 3.714, 2.561, 2.791, 2.912],
  }),
  commuting: byRound({ 43: [11_704, 16_372, 13_418, 16_092, 30_496], 115: [6008, 8596, 6719, 7533, 7431] }),
};

export const TABLE_6: Quoted = byRound(
  {
    3: [663.76, 606.81, 586.25],
    5: [637.12, 619.15, 628.54],
    8: [597.3, 589.72, 568.84],
    11: [519.98, 530.07, 578.34],
  },
  SCORES.slice(2),
);

export const TABLES_1_2: Quoted = quoted(["simulator", "model"], ["NP", "SNP", "MAF", "RNN", "DMFAL", "STNP"], {
  heat: [0.0105, 0.00962, 0.021, 0.032, 0.0135, 0.00736],
  reaction: [3.37, 3.11, 7.22, 3.44, 4.1, 2.84],
  commuting: [24_200, 21_800, Number.NaN, Number.NaN, Number.NaN, 6300],
});
