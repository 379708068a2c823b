import { OUTPUT_FLAG } from "../curve/command";
import type { Command } from "../kind";

export const command: Command = {
  about: "a correction and error bars for the predictions of any model",
  flags: [
    ["--x <COLS>", "the model's inputs, with commas: numbers, dates or text", { required: true }],
    ["--y <COL>", "what really happened", { required: true }],
    ["--prediction <COL>", "what the model said", { required: true }],
    OUTPUT_FLAG,
    ["--start <T>", "drop the rows before this date"],
    ["--end <T>", "drop the rows after it"],
  ],
  caveat:
    "Predictions made on a model's own training rows give intervals that are too narrow.\nUse rows that it has not seen, or cross-validated predictions.",
  examples: ["fit residuals sales.csv --x area,age --y price --prediction forecast --out sales"],
};
