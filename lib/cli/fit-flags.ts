import { type Command, Option } from "commander";
import type { Flag } from "../fit/kind";
import { number } from "./arguments";

export function optionOf([spelling, help, { required = false, choices } = {}]: Flag): Option {
  const option = new Option(spelling, help).makeOptionMandatory(required);
  if (spelling.endsWith("<N>")) option.argParser(number);
  if (spelling.endsWith("<N|auto>")) option.argParser((text) => (text === "auto" ? text : number(text)));
  return choices ? option.choices(choices) : option;
}

/** The flags of predict that only some kinds take. */
export const PREDICT_FLAGS: Flag[] = [
  ["--box <X0,X1,Y0,Y1>", "points: where to count (default: the whole window)"],
  ["--horizon <T>", "how far to look ahead, in the fit's unit or with one, as in 7d or 6mo"],
  ["--start <T>", "events and states: when watching began in FILE"],
  ["--end <T>", "events and states: when watching ended in FILE (default: at its last event)"],
  ["--only <LABEL>", "events and states: forecast one sequence"],
  ["--paths <N>", "events and points: how many futures to draw (default: up to 4,000)"],
];

export function withReading(command: Command): Command {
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

export function withFitting(command: Command): Command {
  return withReading(
    command
      .argument(
        "<FILE>",
        "CSV or other text, JSON, JSON Lines, Parquet or xlsx, or - for standard input; up to 20 million rows",
      )
      .option("--model <NAMES>", "one, a list with commas, or all (default: a few that suit the data)")
      .option("--holdout <SHARE>", "score on this one share; 0 fits all (default: cross-validate)", number)
      .option("--seed <N>", "fixes every random choice", number, 0)
      .option("--jobs <N>", "how many models train at once (default: one for each core)", number)
      .option("--out <DIR>", "save the model and report.html there")
      .option("--overwrite", "replace a fit that is already in DIR")
      .option("--json", "print JSON"),
  );
}
