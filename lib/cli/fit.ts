import { existsSync } from "node:fs";
import { InputError } from "../errors";
import { inWords } from "../fit/clock";
import { fitCurve } from "../fit/curve/fit";
import type { CurveFitOptions } from "../fit/curve/study";
import { type EventFitOptions, type EventPredictOptions, fitEvents } from "../fit/events/fit";
import type { EventForecast } from "../fit/events/predict";
import { loadFit } from "../fit/load";
import { fitPoints, type PointFit, type PointFitOptions } from "../fit/points/fit";
import type { PointPredictOptions } from "../fit/points/predict";
import { fitResiduals, type ResidualFitOptions } from "../fit/residuals/fit";
import { fitStates, type StateFitOptions } from "../fit/states/fit";
import { type FitSummary, parameterTable, rankingTable } from "../fit/summary";
import { warn } from "../io/progress";
import type { Dropped } from "../io/tables/raw-table";
import { counted } from "../io/text";
import { significant } from "../math/arrays";
import { formatValue, type Table, tableOf, toCsv, toText } from "../plot/table";
import { tableSaver } from "../plot/table-file";

interface Output {
  json?: boolean;
  out?: string;
  overwrite?: boolean;
}

function warnOf({ dropped, notes }: { dropped: Dropped[]; notes: string[] }): void {
  for (const { reason, count } of dropped) warn(`Dropped ${counted(count, "row")}: ${reason}.`);
  for (const note of notes) warn(note);
}

function printFit(fit: FitSummary, { json, out }: Output): void {
  if (json) {
    warnOf({ ...fit, notes: fit.check.fits === false ? [...fit.notes, fit.check.verdict] : fit.notes });
    console.log(JSON.stringify(fit, null, 2));
  } else console.log([rankingTable(fit), parameterTable(fit)].map(toText).join("\n\n"));
  warn(
    out === undefined
      ? "Nothing was saved; --out DIR keeps the model and writes a report."
      : `The model and report.html are in ${out}.`,
  );
}

export async function events(file: string, options: EventFitOptions & Output): Promise<void> {
  const fit = await fitEvents(file, options);
  printFit(fit, options);
  if (fit.labels && options.out !== undefined) warn("The label of each event is in labels.csv there.");
  else if (fit.labels && !options.json) warn("For the label of each event, give --out DIR or --json.");
  if (fit.clusters && options.out !== undefined) warn("The cluster of each sequence is in clusters.csv there.");
  else if (fit.clusters && !options.json) warn("For the cluster of each sequence, give --out DIR or --json.");
}

export async function curve(file: string, options: CurveFitOptions & Output): Promise<void> {
  printFit(await fitCurve(file, options), options);
}

export async function points(file: string, options: PointFitOptions & Output): Promise<void> {
  printFit(await fitPoints(file, options), options);
}

export async function residuals(file: string, options: ResidualFitOptions & Output): Promise<void> {
  printFit(await fitResiduals(file, options), options);
}

export async function states(file: string, options: StateFitOptions & Output): Promise<void> {
  printFit(await fitStates(file, options), options);
}

function forecastTables({ count, countByMark, sequences, horizon, unit, paths }: EventForecast): Table[] {
  const counts = [
    { of: "all", ...count },
    ...countByMark.map(({ mark, ...rest }) => ({ of: `mark ${mark}`, ...rest })),
  ];
  const detailed = sequences.filter(({ next }) => next);
  const several = sequences.length > 1;
  if (several) counts.push(...detailed.map((each) => ({ of: `sequence ${each.sequence}`, ...each.count })));
  const likeliest = ({ nextMark = [] }: (typeof sequences)[number]): string =>
    nextMark
      .toSorted((a, b) => b.probability - a.probability)
      .slice(0, 3)
      .map(({ mark, probability }) => `${mark} ${Math.round(100 * probability)}%`)
      .join(", ");
  const next = detailed.map((each) => ({
    ...(several && { sequence: each.sequence }),
    "history ends": String(each.from),
    // A time may be far from 0, where four digits would say nothing.
    ...Object.fromEntries(
      (each.next ?? []).map(({ probability, time }) => [
        `${100 * probability}%`,
        typeof time === "number" ? String(significant(time, 10)) : (time ?? "never"),
      ]),
    ),
    ...(each.nextMark && { "likeliest marks": likeliest(each) }),
  }));
  const more =
    detailed.length < sequences.length
      ? [`These are ${detailed.length} of ${sequences.length} sequences; choose another with --only.`]
      : [];
  return [
    {
      ...tableOf(counts, `Events in the next ${inWords(horizon, { unit: unit ?? undefined })}`),
      notes: [`The intervals hold 95% of ${paths} sampled futures, and take the model as true.`],
    },
    { ...tableOf(next, "When the next event comes, by quantile"), notes: more },
  ];
}

function printPoints(fit: PointFit, options: PointPredictOptions & Output, write: (table: Table) => void): void {
  const prediction = fit.predict(options);
  const { box, horizon, count, rows } = prediction;
  warnOf(prediction);
  write(prediction.table());
  const when = horizon === undefined ? "" : ", within that horizon";
  const sentence = `Expected in the box ${box}${when}: ${formatValue(count.mean)} points, and with 95% probability ${count.lower} to ${count.upper}.`;
  if (options.json) console.log(JSON.stringify(prediction));
  else if (!rows) console.log(sentence);
  else {
    if (options.box !== undefined) warn(sentence);
    if (options.out === undefined) process.stdout.write(toCsv(prediction.table()));
  }
}

export function predict(
  folder: string,
  file: string | undefined,
  options: Partial<EventPredictOptions> & Pick<PointPredictOptions, "box"> & Output,
): void {
  const { json, out, overwrite = false } = options;
  const write = out === undefined ? (): void => {} : tableSaver(out, { overwrite });
  if (out !== undefined && !overwrite && existsSync(out))
    throw new InputError(`${out} already exists; choose another name, or replace it with --overwrite.`);
  const fit = loadFit(folder);
  if (fit.check.fits === false) warn(fit.check.verdict);
  const refuse = (...names: (keyof typeof options)[]): void => {
    const stray = names.find((name) => options[name] !== undefined);
    if (stray) throw new InputError(`${folder} holds a fit of ${fit.kind}, which takes no --${stray}.`);
  };
  if (fit.kind === "points") {
    refuse("start", "end", "only");
    printPoints(fit, { ...options, places: file }, write);
    return;
  }
  if (options.box !== undefined)
    throw new InputError(`--box is for a fit of points, but ${folder} holds one of the kind ${fit.kind}.`);
  if (fit.kind === "events") {
    const forecast = fit.predict({ ...(options as EventPredictOptions), history: file });
    warnOf(forecast);
    write({
      header: ["path", "sequence", "time", "mark"],
      rows: forecast.futures.map(({ path, sequence, time, mark }) => [path, sequence, time, mark]),
    });
    console.log(json ? JSON.stringify(forecast, null, 2) : forecastTables(forecast).map(toText).join("\n\n"));
    return;
  }
  const print = (prediction: { dropped: Dropped[]; notes: string[]; table(): Table }): void => {
    warnOf(prediction);
    write(prediction.table());
    if (json) console.log(JSON.stringify(prediction));
    else if (out === undefined) process.stdout.write(toCsv(prediction.table()));
  };
  if (fit.kind === "states") {
    refuse("paths");
    print(fit.predict({ ...(options as EventPredictOptions), history: file }));
    return;
  }
  const misplaced = (["horizon", "start", "end", "paths", "only"] as const).find((name) => options[name] !== undefined);
  if (file === undefined || misplaced)
    throw new InputError(
      `${folder} holds ${fit.kind === "curve" ? "a curve" : "a correction"}, which takes a FILE of inputs${misplaced ? ` and no --${misplaced}` : ""}.`,
    );
  print(fit.predict(file, options));
}
