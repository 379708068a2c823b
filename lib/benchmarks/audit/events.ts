import { hostKey, type Key } from "../../engine";
import type { EventModel } from "../../events/model";
import type { NeuralEventModel } from "../../events/neural/model";
import { eventObjective } from "../../events/neural/objective";
import { type EventSequence, eventSequence, firstEvents, gapsOf } from "../../events/sequence";
import { linspace, range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import {
  type AuditFinding,
  agreeing,
  cumulative,
  following,
  type Outcome,
  skipped,
  tryRules,
  unitMass,
} from "./findings";
import { rightGradients } from "./gradients";

/** Sequences whose gaps are log-normal, in some unit of time. */
export function trialSequences(marks: number, unit: number = 1): EventSequence[] {
  const rng = random(0);
  return [12, 30, 30, 30, 30, 30].map((length) => {
    let time = 0;
    const times = range(length).map(() => {
      time += unit * Math.exp(rng.normal());
      return time;
    });
    return eventSequence(times, marks > 1 ? { marks: times.map((_, i) => (i + rng.integer(0, 1)) % marks) } : {});
  });
}

const HISTORY = 5;
const UNIT = 1000;

/** `inUnit` builds and trains the same model on the trial sequences in another unit. */
export function auditEventModel(
  model: EventModel,
  inUnit?: (unit: number) => Promise<EventModel>,
): Promise<AuditFinding[]> {
  const [short, long, other] = trialSequences(model.marks);
  const { network } = model as Partial<NeuralEventModel>;
  const termsOf = (sequences: EventSequence[], at: number, count: number = Infinity): number[] => {
    const { logTime, logMark } = model.score(sequences)[at];
    return [...logTime.slice(0, count), ...logMark.slice(0, count)];
  };
  const history = firstEvents(short, HISTORY);
  const continued = (times: number[], marks: number[]): EventSequence =>
    eventSequence(
      [...Array.from(history.times), ...times],
      history.marks && { marks: [...Array.from(history.marks), ...marks] },
    );
  const ifDensity = (test: () => Outcome | Promise<Outcome>) => (): Outcome | Promise<Outcome> =>
    network?.generative ? skipped("It has no density.") : test();
  const logWaits = linspace(-25, 25, 600);
  let tabulated: number[] | undefined;
  const integral = (): number[] => {
    const marks = range(model.marks);
    const trials = logWaits.flatMap((log) => marks.map((mark) => continued([history.end + Math.exp(log)], [mark])));
    tabulated ??= ((scores) =>
      cumulative(
        logWaits,
        logWaits.map((log, i) =>
          sum(
            marks
              .map((mark) => scores[i * marks.length + mark])
              .map(({ logTime, logMark }) => Math.exp(log + logTime[HISTORY - 1] + logMark[HISTORY - 1]) || 0),
          ),
        ),
      ))(model.score(trials));
    return tabulated;
  };
  return tryRules({
    "The density integrates to 1": ifDensity(() => {
      const mass = integral()[logWaits.length - 1];
      return model.improper && mass < 1
        ? skipped(`Its mass is ${mass.toFixed(3)}, as it declares: ${model.improper}`)
        : unitMass(mass);
    }),
    "Samples follow the density": ifDensity(() => {
      const futures = model.sample(random(3), history, { events: 1, paths: 600 });
      const draws = futures.flatMap(({ times }) => (times.length > 0 ? [Math.log(times[0] - history.end)] : []));
      return following(draws, logWaits, integral());
    }),
    "The future does not leak": ifDensity(() => {
      let time = history.end;
      const later = Array.from(gapsOf(other).slice(0, 7), (gap) => {
        time += gap;
        return time;
      });
      const changed = continued(
        later,
        later.map((_, i) => ((short.marks?.[HISTORY + i] ?? 0) + 1) % model.marks),
      );
      return agreeing(
        termsOf([short], 0, HISTORY - 1),
        termsOf([changed], 0, HISTORY - 1),
        "An event's score depends on later events.",
      );
    }),
    "Padding changes nothing": ifDensity(() =>
      agreeing(termsOf([short], 0), termsOf([long, short], 1), "A sequence's score depends on its batch."),
    ),
    "The order of the sequences changes nothing": ifDensity(() =>
      agreeing(
        termsOf([short, long], 0),
        termsOf([long, short], 1),
        "A sequence's score depends on its place in the batch.",
      ),
    ),
    "Units convert": ifDensity(async () => {
      if (!inUnit) return skipped("That needs the function that builds the model.");
      const [{ logTime }] = (await inUnit(UNIT)).score(trialSequences(model.marks, UNIT).slice(0, 1));
      const fault = "In another unit of time, its likelihood does not move by just the Jacobian.";
      return agreeing(
        model.score([short])[0].logTime,
        logTime.map((log) => log + Math.log(UNIT)),
        fault,
      );
    }),
    "Gradients are right": ifDensity(() => {
      if (!network) return skipped("It is not made by neuralEvents.");
      const { batch, loss } = eventObjective(network, [short, long], { steps: 1 });
      return rightGradients<{ rows: Parameters<typeof loss>[0]; key: Key }>(
        network,
        ({ rows, key }) => loss(rows, key),
        {
          rows: batch(random(0), 0),
          key: hostKey(random(0)),
        },
      );
    }),
  });
}
