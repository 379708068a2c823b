import type { Command } from "../kind";

export const command: Command = {
  about: "when things happen, and of what kind",
  flags: [
    ["--time <COL>", "numbers, dates, or two columns as date,time (EasyTPP's files need no columns named)"],
    ["--layout <KIND>", "lines has a sequence of times on each line", { choices: ["table", "lines"] }],
    ["--mark <COL>", "the kind of each event"],
    ["--numeric-marks", "the decimal numbers in --mark are labels, such as codes"],
    ["--magnitude <COL>", "the size of each event, such as an earthquake's; adds the model etas"],
    ["--sequence <COL>", "which sequence each event belongs to"],
    ["--clusters <N|auto>", "group the sequences into N kinds, or with auto into as many as there are"],
    ["--confidence <COL>", "how sure a detector was of each event; each is then labelled real or noise"],
    ["--start <T>", "when watching began (default: at each sequence's first event)"],
    ["--end <T>", "when watching ended (default: at each sequence's last event)"],
    [
      "--time-unit <U>",
      "of rates and horizons: ms, seconds, minutes, hours, days, weeks, months or years (default for dates: seconds)",
    ],
    ["--resolution <T>", "the step to which times were rounded (default: found from the data)"],
  ],
  examples: [
    "fit events orders.csv --time placed --mark product --time-unit hours --out orders",
    "fit events quakes.csv --time at --magnitude mag --time-unit days --out quakes",
    "fit events beats.csv --time at --model unhap --confidence score --out beats",
  ],
};
