import { type EventModel, ExplosionError } from "../../events/model";
import { lastEvents } from "../../events/sequence";
import { random } from "../../math/random";
import { inWords } from "../clock";
import type { Conclusion } from "../kind";
import type { Exhibit } from "../report";
import { type Horizon, roundHorizon } from "./check/backtest";
import { checkEvents, type EventComparison } from "./check/check";
import { explosionOf } from "./parameters";
import { type FittedEvents, forecastTable, meanRate } from "./predict";
import type { EventTable } from "./read";
import { backgroundExhibits } from "./report/background";
import { descriptionOf, estimatesOf } from "./report/estimates";
import { branchingExhibits, intensityExhibits } from "./report/exhibits";
import { drawSettings, forForecasts } from "./uncertainty/draws";
import { intervalsOf } from "./uncertainty/intervals";

const DRAWS = 400;

/** A small forecast of the longest sequence. An explosive fit may have none. */
function forecastExhibits(fitted: FittedEvents, { schema, sequences }: EventTable, horizon: Horizon): Exhibit[] {
  const longest = sequences.reduce((a, b) => (b.times.length > a.times.length ? b : a));
  const table = { schema, sequences: [lastEvents(longest, 50_000)], names: [""], dropped: [], notes: [] };
  const paths = fitted.draws.length > 0 ? 400 : 80;
  try {
    const { count, figure } = forecastTable(fitted, table, { horizon: horizon.length, paths }, { brief: true });
    const whose = sequences.length > 1 ? " in the longest sequence" : "";
    const caption = `In the next ${inWords(horizon.length, schema.clock)}, expect about ${Math.round(count.mean)} events${whose}, and with 95% chance ${count.lower} to ${count.upper}.`;
    return [{ figure: figure(), caption, answers: true }];
  } catch (error) {
    if (error instanceof ExplosionError) return [];
    throw error;
  }
}

/** The winner's intervals, check and report, and what its forecasts need. It adds to the table's notes. */
export function concludeEvents(
  table: EventTable,
  comparison: EventComparison,
  seed: number,
): Omit<Conclusion<EventModel, never>, "schema" | "data"> & { draws: object[]; tested?: number } {
  const { best, model, parameters, leaves } = comparison;
  const { schema, sequences, notes } = table;
  const rng = random(seed).split("conclusion");
  const drawn = drawSettings(rng.split("draws"), model, sequences, leaves, DRAWS);
  const draws = forForecasts(model, drawn);
  const intervals = intervalsOf(model, sequences, parameters, drawn);
  const { check, exhibits, horizon: tested } = checkEvents(rng.split("check"), table, comparison);
  const explosion = explosionOf(parameters);
  if (explosion) notes.push(explosion);
  if (draws.length === 0) notes.push(`The forecasts of ${best} take its parameters as true.`);
  const rate = meanRate(sequences);
  const typical = sequences.reduce((most, { start, end }) => Math.max(most, end - start), 0);
  const horizon = tested ?? roundHorizon(Math.min(typical / 10, 40 / rate), schema.clock);
  const all = [
    ...forecastExhibits({ model, draws, sequences, parameters }, table, horizon),
    ...backgroundExhibits(model, drawn, { parameters, intervals }, schema),
    ...branchingExhibits(parameters, schema.marks),
    ...exhibits,
    ...intensityExhibits(table, comparison),
  ];
  return {
    check,
    description: descriptionOf(best, parameters),
    exhibits: all,
    estimates: estimatesOf(best, parameters, intervals, schema, rate),
    predictWith: `--horizon ${horizon.text}`,
    intervals,
    draws,
    tested: tested?.length,
  };
}
