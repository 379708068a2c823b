import type { Command } from "../kind";

export const command: Command = {
  about: "where things happen: a map of their intensity, and counts in any box",
  flags: [
    ["--x <COL>", "eastward, or the longitude", { required: true }],
    ["--y <COL>", "northward, or the latitude", { required: true }],
    ["--time <COL>", "numbers or dates; with them, self-excitation is tried too"],
    ["--magnitude <COL>", "the size of each point, such as an earthquake's; with --time, adds the model etas"],
    ["--start <T>", "when watching began (default: at the first point)"],
    ["--end <T>", "when watching ended (default: at the last point)"],
    [
      "--window <X0,X1,Y0,Y1|FILE>",
      "where points were looked for: a box, or a polygon as GeoJSON or a table of corners (default: estimated from the points)",
    ],
    ["--sphere", "x and y are degrees on a globe"],
    ["--time-unit <U>", "of rates and horizons (default for dates: seconds)"],
  ],
  examples: [
    "fit points trees.csv --x east --y north --window 0,1000,0,500 --out trees",
    "fit points quakes.csv --x lon --y lat --sphere --time at --magnitude mag --window state.geojson",
  ],
};
