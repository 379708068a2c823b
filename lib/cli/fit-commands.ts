import { type Command, Option } from "commander";
import { examples, number } from "./arguments";

const actions = (): Promise<typeof import("./fit")> => import("./fit");

function withReading(command: Command): Command {
  return command
    .optionsGroup("Reading the file (each is needed only when the file is ambiguous):")
    .addOption(
      new Option("--date-format <NAME>", "how to read dates such as 03/04/2021, or large numbers").choices([
        "dmy",
        "mdy",
        "ymd",
        "unix-s",
        "unix-ms",
        "unix-us",
        "unix-ns",
        "number",
      ]),
    )
    .option("--time-zone <NAME>", "of dates that name none, such as Europe/Paris (default: UTC)")
    .addOption(new Option("--decimal <MARK>", "the decimal mark").choices(["point", "comma"]))
    .option("--delimiter <TEXT>", "what splits the columns: a character, tab or space")
    .option("--encoding <NAME>", "of a file that is not Unicode, such as windows-1251")
    .option("--sheet <NAME>", "of a workbook, or the file in a zip");
}

function withFitting(command: Command): Command {
  return withReading(
    command
      .argument(
        "<FILE>",
        "CSV or other text, JSON, JSON Lines, Parquet or xlsx, or - for standard input; up to 20 million rows",
      )
      .option("--model <NAMES>", "one, a list with commas, or all (default: a few that suit the data)")
      .option("--holdout <SHARE>", "the share kept for scoring; 0 fits all", number, 0.2)
      .option("--seed <N>", "fixes every random choice", number, 0)
      .option("--jobs <N>", "how many models train at once (default: one for each core)", number)
      .option("--out <DIR>", "save the model and report.html there")
      .option("--overwrite", "replace a fit that is already in DIR")
      .option("--json", "print JSON"),
  );
}

export function addFitCommands(program: Command): void {
  const fit = program
    .command("fit")
    .description("compare models on your own table, check the best, and save it")
    .addHelpText(
      "after",
      examples(
        "fit events orders.csv --time placed --out orders",
        "fit curve trials.csv --x dose --y response --out trials",
      ),
    );

  withFitting(
    fit
      .command("events")
      .description("when things happen, and of what kind")
      .option("--time <COL>", "numbers, dates, or two columns as date,time (EasyTPP's files need no columns named)")
      .addOption(
        new Option("--layout <KIND>", "lines has a sequence of times on each line").choices(["table", "lines"]),
      )
      .option("--mark <COL>", "the kind of each event")
      .option("--sequence <COL>", "which sequence each event belongs to")
      .option("--clusters <K>", "group the sequences into K kinds, or with auto into as many as there are", (text) =>
        text === "auto" ? text : number(text),
      )
      .option("--confidence <COL>", "how sure a detector was of each event; each is then labelled real or noise")
      .option("--start <T>", "when watching began (default: at each sequence's first event)")
      .option("--end <T>", "when watching ended (default: at each sequence's last event)")
      .option(
        "--time-unit <U>",
        "of rates and horizons: ms, seconds, minutes, hours, days, weeks, months or years (default for dates: seconds)",
      )
      .option("--resolution <T>", "the step to which times were rounded (default: found from the data)"),
  )
    .addHelpText(
      "after",
      examples(
        "fit events orders.csv --time placed --mark product --time-unit hours --out orders",
        "fit events beats.csv --time at --model unhap --confidence score --out beats",
      ),
    )
    .action(async (file, options) => (await actions()).events(file, options));

  withFitting(
    fit
      .command("curve")
      .description("outputs as a function of inputs, with error bars")
      .requiredOption("--x <COLS>", "the inputs, with commas: numbers or dates")
      .requiredOption("--y <COLS>", "the outputs, with commas")
      .option("--task <COL>", "which curve each row belongs to")
      .option("--start <T>", "drop the rows before this date")
      .option("--end <T>", "drop the rows after it"),
  )
    .addHelpText("after", examples("fit curve trials.csv --x dose,age --y response --task patient --out trials"))
    .action(async (file, options) => (await actions()).curve(file, options));

  withFitting(
    fit
      .command("points")
      .description("where things happen: a map of their intensity, and counts in any box")
      .requiredOption("--x <COL>", "eastward, or the longitude")
      .requiredOption("--y <COL>", "northward, or the latitude")
      .option("--time <COL>", "numbers or dates; with them, self-excitation is tried too")
      .option("--start <T>", "when watching began (default: at the first point)")
      .option("--end <T>", "when watching ended (default: at the last point)")
      .option("--window <X0,X1,Y0,Y1>", "where points were looked for (default: the smallest box around them)")
      .option("--sphere", "x and y are degrees on a globe, and the default window is all of it")
      .option("--time-unit <U>", "of rates and horizons (default for dates: seconds)"),
  )
    .addHelpText("after", examples("fit points trees.csv --x east --y north --window 0,1000,0,500 --out trees"))
    .action(async (file, options) => (await actions()).points(file, options));

  withFitting(
    fit
      .command("residuals")
      .description("a correction and error bars for the predictions of any model")
      .requiredOption("--x <COLS>", "the model's inputs, with commas: numbers or dates")
      .requiredOption("--y <COL>", "what really happened")
      .requiredOption("--prediction <COL>", "what the model said")
      .option("--start <T>", "drop the rows before this date")
      .option("--end <T>", "drop the rows after it"),
  )
    .addHelpText(
      "after",
      `\nPredictions made on a model's own training rows give intervals that are too narrow.\nUse rows that it has not seen, or cross-validated predictions.\n${examples("fit residuals sales.csv --x area,age --y price --prediction forecast --out sales")}`,
    )
    .action(async (file, options) => (await actions()).residuals(file, options));

  withFitting(
    fit
      .command("states")
      .description("how fast things move between a few states, and how long they stay")
      .requiredOption("--time <COL>", "numbers or dates, at any spacing")
      .requiredOption("--state <COL>", "the state at that time")
      .option("--sequence <COL>", "whose state it is")
      .option("--start <T>", "drop the rows before this time")
      .option("--end <T>", "drop the rows after it")
      .addOption(
        new Option(
          "--record <KIND>",
          "whether rows are looks at the state or its every change (default: found from the data)",
        ).choices(["snapshots", "changes"]),
      )
      .option("--time-unit <U>", "of rates and horizons (default for dates: seconds)"),
  )
    .addHelpText(
      "after",
      examples("fit states visits.csv --time date --state stage --sequence patient --time-unit days --out visits"),
    )
    .action(async (file, options) => (await actions()).states(file, options));

  withReading(
    program
      .command("predict")
      .description("forecast events or states, count points, or predict at new inputs, from a saved fit")
      .argument("<DIR>", "what fit --out wrote")
      .argument(
        "[FILE]",
        "for a curve or residuals, the inputs; for points, places; for events or states, another history",
      )
      .option("--box <X0,X1,Y0,Y1>", "points: where to count (default: the whole window)")
      .option(
        "--horizon <T>",
        "events, states and points: how far to look ahead, in the fit's unit or with one, as in 7d or 6mo",
      )
      .option("--start <T>", "events and states: when watching began in FILE")
      .option("--end <T>", "events and states: when watching ended in FILE (default: at its last event)")
      .option("--only <LABEL>", "events and states: forecast one sequence")
      .option("--paths <N>", "events: how many futures to draw (default: up to 4,000)", number)
      .option("--seed <N>", "fixes the futures", number, 0)
      .option("--out <FILE>", "write the predictions, or a few sampled futures, as .csv, .tsv, .json or .xlsx")
      .option("--overwrite", "replace that file")
      .option("--json", "print JSON"),
  )
    .addHelpText(
      "after",
      examples("predict orders --horizon 7d", "predict trials new-doses.csv", "predict trees --box 0,100,0,100"),
    )
    .action(async (folder, file, options) => (await actions()).predict(folder, file, options));
}
