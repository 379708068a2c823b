import { bucket, hostFloats, hostIntegers, type OnHost, type Tensor, tf } from "../../engine";
import { argMax, chunks, distinct, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { compileModel } from "../../nn/module";
import { type EventModel, emptyScore, type Outlook, openFutures, type SampleOptions } from "../model";
import { checkSequence, type EventSequence, waitBegan } from "../sequence";
import { drawByThinning } from "../thinning";
import type { ContextNetwork, FimPpOptions, Relaxation } from "./network";
import { packRuns, type Run, type RunBatch, runOf } from "./runs";

export interface ConditionedSettings {
  network: FimPpOptions;
  /** The context as the network encoded it, and its largest gap. */
  memory: number[][];
  unit: number;
  /** Of each mark in the context. They serve until a history's first event, which the network does not predict. */
  rates: number[];
}

/** FIM-PP with one context: a model of events like any other. */
export interface ConditionedModel extends EventModel {
  settings: ConditionedSettings;
  /** `sample` for many histories in step, which is much faster than one by one. */
  sampleAll(rng: Rng, histories: readonly EventSequence[], options: SampleOptions): EventSequence[][];
}

/** For each mark, in the data's unit of time. */
type Law = Record<keyof Relaxation, number[]>;

function ratesAt({ settled, first, decay }: Law, wait: number): number[] {
  return settled.map((level, k) => first[k] * Math.exp(-decay[k] * wait) - level * Math.expm1(-decay[k] * wait));
}

export function outlookOf(law: Law): Outlook {
  const { settled, first, decay } = law;
  const area = (wait: number): number =>
    sum(settled.map((level, k) => level * wait - ((first[k] - level) * Math.expm1(-decay[k] * wait)) / decay[k]));
  return {
    at: (waits) => ({
      logIntensity: Array.from(waits, (wait) => Math.log(sum(ratesAt(law, wait)))),
      compensator: Array.from(waits, area),
    }),
    marks(wait) {
      const rates = ratesAt(law, wait);
      const total = sum(rates);
      return rates.map((rate) => rate / total);
    },
  };
}

function drawWait(rng: Rng, law: Law, elapsed: number): number {
  // Each mark's λ moves steadily towards its settled level. One that rises to far above itself is bounded in stages.
  const ceiling = (from: number): { rate: number; until: number } => {
    const now = ratesAt(law, from);
    const until = from + Math.max(from, Math.min(1 / sum(now), 8 / sum(law.settled)));
    const later = ratesAt(law, until);
    return { rate: sum(now.map((rate, k) => Math.max(rate, later[k]))), until };
  };
  return drawByThinning({ logIntensity: (wait) => Math.log(sum(ratesAt(law, wait))), ceiling }, rng, elapsed);
}

export type Reader = (
  histories: OnHost<RunBatch>,
  asked: OnHost<Tensor>,
  memory: OnHost<Tensor>,
  present: OnHost<Tensor>,
  slots: OnHost<Tensor>,
) => OnHost<Relaxation>;

/** The laws after the events at the places `asked`, among all the histories' events. */
export function readerOf(network: ContextNetwork): Reader {
  const read = (histories: RunBatch, asked: Tensor, memory: Tensor, present: Tensor, slots: Tensor): Relaxation => {
    const states = network.decode(histories, memory, present).reshape([-1, network.settings.width]);
    return network.relax(tf.gather(states, asked).expandDims(0), slots);
  };
  return compileModel(network, read, { xla: false });
}

export function conditioned(
  network: ContextNetwork,
  settings: ConditionedSettings,
  read: Reader = readerOf(network),
): ConditionedModel {
  const { memory, unit, rates } = settings;
  const [marks, { events: longest, width }] = [rates.length, network.settings];
  const [vectors, present] = [hostFloats([1, bucket(memory.length), width]), hostFloats([1, bucket(memory.length)])];
  vectors.values.set(memory.flat());
  present.values.fill(1, 0, memory.length);
  const slots = { shape: [1, marks], values: Int32Array.from(range(marks)) };
  const opening: Law = { settled: rates, first: rates, decay: rates.map(() => 1 / unit) };
  // A long history is read in windows that overlap by half, so a law depends only on how many events came before.
  const hop = Math.floor(longest / 2);
  const windowOf = (count: number): number => Math.max(0, Math.ceil((count - longest) / hop)) * hop;

  /** The law after each of `counts` events of each sequence. */
  const lawsOf = (wanted: readonly { sequence: EventSequence; counts: readonly number[] }[]): Law[][] => {
    const laws = wanted.map(({ counts }) => counts.map(() => opening));
    const rows = wanted.flatMap(({ sequence, counts }, s) => {
      const starts = distinct(counts.filter((count) => count > 0).map(windowOf));
      const members = new Map(starts.map((start) => [start, [] as number[]]));
      for (const [i, count] of counts.entries()) if (count > 0) members.get(windowOf(count))?.push(i);
      return [...members].map(([start, own]): { run: Run; asks: number[][] } => ({
        run: runOf(
          sequence,
          marks > 1,
          start,
          own.reduce((most, i) => Math.max(most, counts[i]), 0),
        ),
        asks: own.map((i) => [s, i, counts[i] - 1 - start]),
      }));
    });
    for (const group of chunks(rows, 128)) {
      const length = Math.min(longest, bucket(Math.max(...group.map(({ run }) => run.times.length))));
      const asks = group.flatMap(({ asks: own }, r) => own.map(([s, i, at]) => [s, i, r * length + at]));
      const asked = hostIntegers([4 ** Math.max(2, Math.ceil(Math.log2(asks.length) / 2))]);
      asked.values.set(asks.map(([, , at]) => at));
      const histories = packRuns(
        [{ runs: group.map(({ run }) => run), unit }],
        2 ** Math.ceil(Math.log2(group.length)),
        length,
      );
      const found = read(histories, asked, vectors, present, slots);
      for (const [row, [s, i]] of asks.entries()) {
        const [settled, first, decay] = [found.settled, found.first, found.decay].map(({ values }) =>
          Array.from(values.subarray(row * marks, (row + 1) * marks), (value) => value / unit),
        );
        laws[s][i] = { settled, first, decay };
      }
    }
    return laws;
  };

  const sampleAll: ConditionedModel["sampleAll"] = (rng, histories, options) => {
    const all = histories.map((history) => {
      checkSequence(history, marks);
      // Dropping whole hops leaves the windows where they were.
      const recent = runOf(history, marks > 1, windowOf(history.times.length), Infinity);
      const time = waitBegan(history, history.times.length);
      return openFutures(history, marks > 1, options).map((future) => ({
        future,
        sequence: { times: [...recent.times], marks: [...recent.marks], start: history.start, end: Infinity },
        time,
        elapsed: history.end - time,
      }));
    });
    for (let live = all.flat(); live.length > 0; ) {
      const laws = lawsOf(live.map(({ sequence }) => ({ sequence, counts: [sequence.times.length] })));
      live = live.filter((path, i) => {
        const wait = drawWait(rng, laws[i][0], path.elapsed);
        const mark = rng.categorical(ratesAt(laws[i][0], wait));
        [path.time, path.elapsed] = [path.time + wait, 0];
        path.sequence.times.push(path.time);
        path.sequence.marks.push(mark);
        return path.future.add(path.time, mark);
      });
    }
    return all.map((paths) => paths.map(({ future }) => future.sequence()));
  };

  return {
    kind: "fim-pp-conditioned",
    settings,
    parts: network.parts,
    marks,
    score(sequences) {
      const wanted = sequences.map((sequence) => {
        checkSequence(sequence, marks);
        const { times, given = 0 } = sequence;
        return { sequence, counts: range(times.length - given + 1).map((i) => given + i) };
      });
      return lawsOf(wanted).map((laws, s) => {
        const { sequence, counts } = wanted[s];
        const score = emptyScore(counts.length - 1);
        for (const [i, count] of counts.entries()) {
          const [outlook, wait] = [
            outlookOf(laws[i]),
            (sequence.times[count] ?? sequence.end) - waitBegan(sequence, count),
          ];
          const { logIntensity, compensator } = outlook.at([wait]);
          if (count === sequence.times.length) return { ...score, tail: compensator[0] };
          const shares = outlook.marks(wait);
          [score.compensator[i], score.logTime[i]] = [compensator[0], logIntensity[0] - compensator[0]];
          [score.logMark[i], score.likeliestMark[i]] = [
            Math.log(shares[marks > 1 ? (sequence.marks?.[count] ?? 0) : 0]),
            argMax(shares),
          ];
        }
        return score;
      });
    },
    outlooks(sequence, counts) {
      checkSequence(sequence, marks);
      return lawsOf([{ sequence, counts }])[0].map(outlookOf);
    },
    sampleAll,
    sample: (rng, history, options) => sampleAll(rng, [history], options)[0],
  };
}
