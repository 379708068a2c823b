import type { Command } from "../kind";

export const command: Command = {
  about: "outputs as a function of inputs, with error bars",
  flags: [
    ["--x <COLS>", "the inputs, with commas: numbers or dates", { required: true }],
    ["--y <COLS>", "the outputs, with commas", { required: true }],
    ["--task <COL>", "which curve each row belongs to"],
    ["--start <T>", "drop the rows before this date"],
    ["--end <T>", "drop the rows after it"],
  ],
  examples: ["fit curve trials.csv --x dose,age --y response --task patient --out trials"],
};
