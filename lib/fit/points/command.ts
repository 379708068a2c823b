import type { Command } from "../kind";

export const command: Command = {
  about: "where things happen: a map of their intensity, and counts in any box",
  flags: [
    ["--x <COL>", "eastward, or the longitude", { required: true }],
    ["--y <COL>", "northward, or the latitude", { required: true }],
    ["--time <COL>", "numbers or dates; with them, self-excitation is tried too"],
    ["--start <T>", "when watching began (default: at the first point)"],
    ["--end <T>", "when watching ended (default: at the last point)"],
    ["--window <X0,X1,Y0,Y1>", "where points were looked for (default: the smallest box around them)"],
    ["--sphere", "x and y are degrees on a globe, and the default window is all of it"],
    ["--time-unit <U>", "of rates and horizons (default for dates: seconds)"],
  ],
  examples: ["fit points trees.csv --x east --y north --window 0,1000,0,500 --out trees"],
};
