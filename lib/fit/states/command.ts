import type { Command } from "../kind";

export const command: Command = {
  about: "how fast things move between a few states, and how long they stay",
  flags: [
    ["--time <COL>", "numbers or dates, at any spacing", { required: true }],
    ["--state <COL>", "the state at that time", { required: true }],
    ["--sequence <COL>", "whose state it is"],
    ["--start <T>", "drop the rows before this time"],
    ["--end <T>", "drop the rows after it"],
    [
      "--record <KIND>",
      "whether rows are looks at the state or its every change (default: found from the data)",
      { choices: ["snapshots", "changes"] },
    ],
    [
      "--exact <STATE|none>",
      "final states whose rows give the very time of entry, as for a death (default: found from the gaps)",
    ],
    ["--allow <MOVES>", "the only moves that can happen, in quotes: 'well>ill,ill>dead' (default: all)"],
    ["--time-unit <U>", "of rates and horizons (default for dates: seconds)"],
  ],
  examples: [
    "fit states visits.csv --time date --state stage --sequence patient --time-unit days --out visits",
    "fit states visits.csv --time year --state stage --sequence patient --exact dead --allow 'well>ill,ill>dead'",
  ],
};
