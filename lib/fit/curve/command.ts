import type { Command, Flag } from "../kind";

export const OUTPUT_FLAG: Flag = [
  "--output <KIND>",
  "real, positive, zeros (positive or exactly 0), count or binary (default: as the values suggest)",
];

export const command: Command = {
  about: "outputs as a function of inputs, with error bars",
  flags: [
    ["--x <COLS>", "the inputs, with commas: numbers, dates or text", { required: true }],
    ["--y <COLS>", "the outputs, with commas", { required: true }],
    OUTPUT_FLAG,
    ["--task <COL>", "which curve each row belongs to"],
    ["--start <T>", "drop the rows before this date"],
    ["--end <T>", "drop the rows after it"],
  ],
  examples: [
    "fit curve trials.csv --x dose,age --y response --task patient --out trials",
    "fit curve sales.csv --x date --y units --out sales",
  ],
};
