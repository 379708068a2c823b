import { existsSync } from "node:fs";
import type { Command } from "commander";
import { InputError } from "../errors";
import { type FitOptions, runFit } from "../fit/kind";
import { type AnyKind, KINDS, kindNamed } from "../fit/kinds";
import { loadFit } from "../fit/load";
import { rankingTable } from "../fit/summary";
import { warn } from "../io/progress";
import type { Dropped } from "../io/tables/raw-table";
import { counted } from "../io/text";
import { toCsv, toText } from "../plot/table";
import { tableSaver } from "../plot/table-file";
import { examples } from "./arguments";
import { optionOf, PREDICT_FLAGS, withFitting } from "./fit-flags";

interface Output {
  json?: boolean;
  out?: string;
  overwrite?: boolean;
}

function warnOf({ dropped, notes }: { dropped: Dropped[]; notes: string[] }): void {
  for (const { reason, count } of dropped) warn(`Dropped ${counted(count, "row")}: ${reason}.`);
  for (const note of notes) warn(note);
}

async function fitAndPrint(kind: AnyKind, file: string, options: FitOptions & Output): Promise<void> {
  const { json, out } = options;
  const fit = await runFit(kind, file, options);
  if (json) {
    warnOf({ ...fit, notes: fit.check.fits === false ? [...fit.notes, fit.check.verdict] : fit.notes });
    console.log(JSON.stringify(fit, null, 2));
  } else console.log([rankingTable(fit), fit.estimates].map(toText).join("\n\n"));
  const files = ["The model", "report.html", ...fit.sideFiles].join(", ").replace(/, ([^,]*)$/, " and $1");
  warn(
    out === undefined
      ? `Nothing was saved; --out DIR keeps ${files.replace("The", "the")}.`
      : `${files} are in ${out}.`,
  );
}

export function addKinds(fit: Command): void {
  for (const name of Object.keys(KINDS)) {
    const kind = kindNamed(name);
    const { about, flags, caveat, examples: lines } = kind.command;
    const command = fit.command(name).description(about);
    for (const flag of flags) command.addOption(optionOf(flag));
    withFitting(command)
      .addHelpText("after", `${caveat ? `\n${caveat}\n` : ""}${examples(...lines)}`)
      .action((file, options) => fitAndPrint(kind, file, options));
  }
}

export function predict(folder: string, file: string | undefined, options: Output): void {
  const { json, out, overwrite = false } = options;
  const save = out === undefined ? undefined : tableSaver(out, { overwrite });
  if (out !== undefined && !overwrite && existsSync(out))
    throw new InputError(`${out} already exists; choose another name, or replace it with --overwrite.`);
  const fit = loadFit(folder);
  const { predictFlags, answer } = kindNamed(fit.kind);
  const stray = PREDICT_FLAGS.map((flag) => optionOf(flag).name()).find(
    (name) => name in options && !predictFlags.includes(name),
  );
  if (stray) throw new InputError(`${folder} holds a fit of the kind ${fit.kind}, which takes no --${stray}.`);
  const { prediction, table, text } = answer(fit, file, options);
  if (fit.check.fits === false) warn(fit.check.verdict);
  warnOf(prediction);
  save?.(table());
  if (json) console.log(JSON.stringify(prediction));
  else if (text) console.log(text());
  else if (!save) process.stdout.write(toCsv(table()));
}
