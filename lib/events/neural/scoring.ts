import { type HostArray, hostFloats, hostIntegers, hostKey, type Key, type OnHost, type Tensor } from "../../engine";
import { InputError } from "../../errors";
import { chunks, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { compileModel } from "../../nn/module";
import { type EventModel, emptyScore, type Outlook } from "../model";
import type { EventSequence } from "../sequence";
import type { EventGenerator } from "./generators/generator";
import { type Context, repeatRow } from "./history";
import type { EventNetwork } from "./network";
import { padRows, type RowBatch, type Rows, type RowWindow, readRows, scalingOf, toRows } from "./rows";

// Sequences of any length are read in windows that carry the encoder's state, so only these shapes are compiled.
const [ONE, MANY] = [
  [1, 256],
  [32, 64],
];
const WAITS_AT_ONCE = 64;

export interface Scoring extends Pick<EventModel, "score" | "outlooks"> {
  /** The encoder's state once it has read a whole sequence: [1, stateWidth]. */
  stateAfter(sequence: EventSequence): HostArray;
}

/** Feeds a group of sequences to `read` one window at a time, and returns the last state. */
function sweep(
  network: EventNetwork,
  group: readonly Rows[],
  shape: number[],
  read: (state: HostArray, batch: OnHost<RowBatch>, lastSteps: HostArray, windows: RowWindow[]) => HostArray,
): HostArray {
  let state = hostFloats([shape[0], network.history.stateWidth]);
  const longest = Math.max(...group.map(({ logWait }) => logWait.length));
  for (let from = 0; from < longest; from += shape[1]) {
    const windows = group.map((rows) => ({ rows, from, to: Math.min(from + shape[1], rows.logWait.length) }));
    const lastSteps = hostIntegers([shape[0]]);
    lastSteps.values.set(windows.map(({ to }) => Math.max(0, to - from - 1)));
    state = read(state, padRows(network, windows, shape), lastSteps, windows);
  }
  return state;
}

export function scoring(network: EventNetwork): Scoring {
  const scoreWindow = compileModel(network, (state: Tensor, batch: RowBatch, lastSteps: Tensor) => {
    const { context, stateAt } = readRows(network, batch, state);
    const [law, z] = [network.next(context), batch.z.flatten()];
    const marks = law.marks(z);
    const marked = marks && { logMark: marks.logProb(batch.mark.flatten()), likeliest: marks.logProbs.argMax(1) };
    return { state: stateAt(lastSteps), logDensity: law.logDensity(z), logSurvival: law.logSurvival(z), marked };
  });
  const encodeWindow = compileModel(network, (state: Tensor, batch: RowBatch, lastSteps: Tensor) => {
    const { context, stateAt } = readRows(network, batch, state);
    const law = network.next(context);
    const logMarks = network.thinned ? undefined : law.marks(batch.z.flatten())?.logProbs;
    return { state: stateAt(lastSteps), context, logMean: law.logMean?.(), logMarks };
  });
  const evaluate = compileModel(network, (context: Context, z: Tensor) => {
    const law = network.next(repeatRow(context, z.size));
    return { logDensity: law.logDensity(z), logSurvival: law.logSurvival(z) };
  });
  const marksAfter = compileModel(network, (context: Context, z: Tensor) => network.next(context).marks(z)?.logProbs);
  const generate = compileModel(network, (context: Context, key: Key, count: number) => {
    const law = network.next(repeatRow(context, count));
    const { z, logits } = (law.generator as EventGenerator).draw(key);
    return { z, marks: (logits ?? law.marks(z)?.logProbs)?.softmax().mean(0) };
  });

  const score: Scoring["score"] = (sequences) => {
    const logSpread = Math.log(scalingOf(network).spread);
    const all = sequences.map((sequence) => toRows(network, sequence));
    const scores = new Map(all.map((rows) => [rows, emptyScore(rows.logWait.length - 1 - rows.first)]));
    const shape = all.length > 3 ? MANY : ONE;
    for (const group of chunks(
      all.toSorted((a, b) => b.logWait.length - a.logWait.length),
      shape[0],
    )) {
      sweep(network, group, shape, (state, batch, lastSteps, windows) => {
        const result = scoreWindow(state, batch, lastSteps);
        windows.forEach(({ rows, from, to }, b) => {
          const found = scores.get(rows) ?? emptyScore(0);
          for (let r = Math.max(from, rows.first); r < to; r++) {
            const [at, i] = [b * shape[1] + r - from, r - rows.first];
            if (batch.censored.values[at]) found.tail = -result.logSurvival.values[at];
            if (!batch.observed.values[at]) continue;
            // p(τ) = p(z) / (spread · τ)
            found.logTime[i] = result.logDensity.values[at] - logSpread - rows.logWait[r];
            found.compensator[i] = -result.logSurvival.values[at];
            found.logMark[i] = result.marked?.logMark.values[at] ?? 0;
            found.likeliestMark[i] = result.marked?.likeliest.values[at] ?? 0;
          }
        });
        return result.state;
      });
    }
    return [...scores.values()];
  };

  /** `logMarks` is given if the marks do not depend on the wait. */
  const outlookOf = (context: OnHost<Context>, logMarks?: HostArray, logMean?: number): Outlook => {
    const { centre, spread } = scalingOf(network);
    // A wait of 0 has no logarithm, and stands for the limit from above.
    const logOf = (wait: number): number => Math.min(Math.max(Math.log(wait), centre - 40), centre + 200);
    return {
      at(waits) {
        const logs = Array.from(waits, logOf);
        const [logIntensity, compensator]: number[][] = [[], []];
        for (const some of chunks(logs, WAITS_AT_ONCE)) {
          const z = hostFloats([WAITS_AT_ONCE]);
          z.values.set(some.map((log) => (log - centre) / spread));
          const { logDensity, logSurvival } = evaluate(context, z);
          logIntensity.push(
            ...some.map((log, i) => logDensity.values[i] - logSurvival.values[i] - Math.log(spread) - log),
          );
          compensator.push(...some.map((_, i) => -logSurvival.values[i]));
        }
        return { logIntensity, compensator };
      },
      marks(wait) {
        if (network.settings.marks === 1) return [1];
        const z = { shape: [1], values: Float32Array.of((logOf(wait) - centre) / spread) };
        const found = logMarks ?? marksAfter(context, z);
        if (!found) throw new InputError("This decoder draws its marks with their gaps; use the outlook's draw.");
        return Array.from(found.values, Math.exp);
      },
      ...(network.generative && {
        draw(rng: Rng, count: number) {
          const { z, marks } = generate(context, hostKey(rng), count);
          return {
            waits: Array.from(z.values, (each) => Math.exp(centre + spread * each)),
            marks: Array.from(marks?.values ?? [1]),
          };
        },
      }),
      mean: logMean === undefined ? undefined : Math.exp(logMean + centre),
    };
  };

  const outlooks: Scoring["outlooks"] = (sequence, after) => {
    const rows = toRows(network, sequence);
    const rowOf = (count: number): number => Math.max(0, count - rows.skipped);
    const [wanted, found] = [new Set(after.map(rowOf)), new Map<number, Outlook>()];
    sweep(network, [rows], ONE, (state, batch, lastSteps, [{ from, to }]) => {
      const result = encodeWindow(state, batch, lastSteps);
      for (const step of range(to - from).filter((i) => wanted.has(from + i))) {
        const row = ({ shape, values }: HostArray): HostArray => {
          const width = shape[shape.length - 1];
          return { shape: [...shape.slice(0, -2), 1, width], values: values.slice(step * width, (step + 1) * width) };
        };
        const { known, clock, memory } = result.context;
        const context = {
          known: row(known),
          clock: clock && row(clock),
          memory: memory && { ...memory, visible: row(memory.visible) },
        };
        found.set(
          from + step,
          outlookOf(context, result.logMarks && row(result.logMarks), result.logMean?.values[step]),
        );
      }
      return result.state;
    });
    return after.map((count) => found.get(rowOf(count)) as Outlook);
  };

  return {
    score,
    outlooks,
    stateAfter: (sequence) =>
      sweep(network, [toRows(network, sequence)], ONE, (state, batch, last) => encodeWindow(state, batch, last).state),
  };
}
