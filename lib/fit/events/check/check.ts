import type { EventModel } from "../../../events/model";
import { fitAlike, type Posterior } from "../../../events/models/varying/fit";
import { VARYING_HAWKES } from "../../../events/models/varying/model";
import { countScored, type EventSequence } from "../../../events/sequence";
import { counted } from "../../../io/text";
import type { Rng } from "../../../math/random";
import { chart } from "../../../plot/charts";
import { plotRescaledGaps } from "../../../plot/events";
import { type Clock, inWords, toAxis } from "../../clock";
import type { Comparison } from "../../compare";
import type { Exhibit } from "../../report";
import { type Finding, type FitVerdict, verdictOf } from "../../verdict";
import type { HeldOutEvents } from "../holdout";
import { offspringOf } from "../parameters";
import type { EventTable } from "../read";
import { timeAxis } from "../report/axes";
import { drawSettings, forForecasts } from "../uncertainty/draws";
import { type Backtest, backtest, type Horizon, type Trial } from "./backtest";
import { scoresOf, testForecasts, testGaps, testTotal, toTotal } from "./findings";

export type EventComparison = Comparison<EventModel, HeldOutEvents, EventSequence[]>;

const FEWEST_GAPS = 20;
const DRAWS = 40;

/** Whether the winner cannot match even the gaps that it was fitted to, so that a network is worth its time. */
export function missesGaps({ model }: EventComparison, sequences: EventSequence[]): boolean {
  return testGaps(model.score(sequences)).findings[0].level === "fits badly";
}

/**
 * Each fold's winner. A shorter record may not yet show a trend or a cycle, and it is the winner's form that is on
 * trial. So each fold is fitted in that form, and one that is too short for it is left out, unless all are.
 */
function trialsOf(rng: Rng, { model, leaves, checked }: EventComparison): Trial[] {
  const forms = model.kind === VARYING_HAWKES ? (leaves as Posterior[]) : [];
  const alike = checked.flatMap((fold) => {
    const found = forms.length === 1 ? fitAlike(fold.training, forms[0]) : undefined;
    return found ? [{ ...fold, model: found.model, leaves: found.posteriors }] : [];
  });
  return (alike.length > 0 ? alike : checked).map((fold) => ({
    model: fold.model,
    draws: forForecasts(fold.model, drawSettings(rng, fold.model, fold.training, fold.leaves, DRAWS)),
    sequences: fold.heldOut.sequences,
    trained: countScored(fold.training),
  }));
}

function backtestExhibit({ horizon, windows }: Backtest, clock: Clock, single: boolean): Exhibit {
  const placed = windows.map((window, i) => ({ ...window, x: single ? toAxis(clock, window.origin) : i + 1 }));
  const drawn = placed.flatMap(({ x, count }) => (count ? [{ x, ...count }] : []));
  const [x, y, lower, upper] = (["x", "mean", "lower", "upper"] as const).map((key) => drawn.map((each) => each[key]));
  const came = { x: placed.map((each) => each.x), y: placed.map(({ seen }) => seen) };
  const ahead = inWords(horizon.length, clock);
  return {
    figure: chart(
      [
        { name: "forecast, 95%", x, y, lower, upper },
        { name: "what came", ...came, style: "points", look: "ink" },
      ],
      {
        title: "Forecasts of held-out counts",
        x: single ? timeAxis(clock) : { title: "forecast" },
        y: { title: "events" },
      },
    ),
    caption: `Each forecast looks ${ahead} ahead, and knows none of the events that it counts. About 19 points in 20 should lie in the band.${single ? "" : " Each is the total of some of the sequences."}`,
  };
}

/** Tests each fold's winner on what it had not seen: its gaps, its total, and its forecasts from rolling origins. */
export function checkEvents(
  rng: Rng,
  { sequences, schema: { clock } }: EventTable,
  comparison: EventComparison,
): { check: FitVerdict; exhibits: Exhibit[]; horizon?: Horizon } {
  const { best, model, parameters } = comparison;
  const trials = trialsOf(rng, comparison);
  const heldOut = trials.length > 0;
  if (!heldOut) trials.push({ model, draws: [], sequences, trained: Infinity });
  const scores = trials.map(scoresOf);
  const total = testTotal(trials, scores);
  // An error in a fold's overall rate that the total's test allows is not held against its gaps.
  const gaps = testGaps((total.findings[0].level === "fits" ? scores.map(toTotal) : scores).flat());
  const count = gaps.measures.events;
  const forecasts = heldOut && count >= FEWEST_GAPS ? backtest(rng, trials, clock) : undefined;
  const tested = forecasts?.windows.length ? forecasts : undefined;
  const tests = [gaps, total, ...(tested ? [testForecasts(tested, clock)] : [])];
  const offspring = offspringOf(parameters);
  const explosion: Finding[] =
    offspring < 1
      ? []
      : [{ level: "doubtful", text: `it is explosive, as each event sets off ${offspring.toFixed(2)} others` }];
  const on = heldOut ? counted(count, "held-out event") : `the ${counted(count, "event")} that it was fitted to`;
  const check = verdictOf({
    name: best,
    on,
    findings: [...explosion, ...tests.flatMap(({ findings }) => findings)],
    measures: Object.assign({}, ...tests.map(({ measures }) => measures)),
    tooFew: count < FEWEST_GAPS,
    more: [
      tested
        ? `Forecasts beyond ${inWords(tested.horizon.length, clock)} were not tested${model.marks > 1 ? ", nor were the marks" : ""}.`
        : "Its forecasts were not tested.",
    ],
  });
  const quantiles: Exhibit = {
    figure: plotRescaledGaps({ [best]: gaps.rescaled }, { title: "A QQ plot of the rescaled gaps" }),
    caption: `The gaps of ${on}, measured in expected events. If the model is right, the points follow the diagonal; the last few always wander.`,
  };
  const exhibits = [...(tested ? [backtestExhibit(tested, clock, sequences.length === 1)] : []), quantiles];
  return { check, exhibits, horizon: tested?.horizon };
}
