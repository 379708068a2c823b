import { lookUp } from "../../errors";
import { dataSet, readDataFile } from "../../io/catalogue/catalogue";
import { readPickle } from "../../io/formats/numpy";
import { chunks } from "../../math/arrays";
import { type EventSequence, eventSequence } from "../sequence";

export type BenchmarkName = "taxi" | "taobao" | "earthquake" | "amazon";

export interface Splits extends Record<"training" | "validation" | "test", EventSequence[]> {
  marks: number;
}

/** EasyTPP scores a gap of 0 as this, and so do we. */
const LEAST_GAP = 1e-5;
const MARKS: Record<BenchmarkName, number> = { taxi: 10, taobao: 17, earthquake: 7, amazon: 16 };

/** The first event is given, whatever its gap. */
function fromGaps(gaps: readonly number[], marks: number[], least: number): EventSequence {
  let time = 0;
  const times = gaps.map((gap, i) => {
    time += i > 0 ? Math.max(gap, least) : 0;
    return time;
  });
  return eventSequence(times, { marks });
}

/**
 * A benchmark of EasyTPP (Xue et al., 2024), in its own splits and unit of time. Amazon's training part is not
 * published, so five sixths of its validation part stand in.
 */
export async function loadBenchmark(name: BenchmarkName): Promise<Splits> {
  const marks = lookUp("benchmark", name, MARKS);
  const part = async (split: string): Promise<EventSequence[]> => {
    const file = readPickle(await readDataFile(`tpp-${name}`, `${split}.pkl`)) as Record<
      string,
      Record<string, number>[][]
    >;
    // The stored times are rounded more coarsely than the stored gaps.
    return file[split]
      .filter((events) => events.length > 1)
      .map((events) =>
        fromGaps(
          events.map((event) => event.time_since_last_event),
          events.map((event) => event.type_event),
          LEAST_GAP,
        ),
      );
  };
  const [validation, test] = [await part("dev"), await part("test")];
  if (name !== "amazon") return { marks, training: await part("train"), validation, test };
  const cut = Math.round((5 * validation.length) / 6);
  return { marks, training: validation.slice(0, cut), validation: validation.slice(cut), test };
}

async function rowsOf(set: string, file: string): Promise<string[][]> {
  const lines = (await readDataFile(set, file)).toString().trim().split(/\r?\n/);
  return lines.map((line) => line.split(","));
}

/**
 * A sequence for each of 31 shares and each quarter, in days (Zhang et al., 2022, appendix B.2). A day on which the
 * price rose by over 2% has mark 0, one on which it fell by as much has 1, and one on which it moved by under 1% has 2.
 */
export async function loadStockMoves(): Promise<EventSequence[]> {
  const quarters = new Map<string, { times: number[]; marks: number[] }>();
  for (const { name } of dataSet("djia-stocks").files) {
    for (const [date, open, , , close] of (await rowsOf("djia-stocks", name)).slice(1)) {
      const gain = open && close ? Number(close) / Number(open) - 1 : Number.NaN;
      const mark = [gain > 0.02, gain < -0.02, Math.abs(gain) < 0.01].indexOf(true);
      if (mark < 0) continue;
      const began = Date.UTC(Number(date.slice(0, 4)), 3 * Math.floor((Number(date.slice(5, 7)) - 1) / 3));
      const quarter = quarters.get(name + began) ?? { times: [], marks: [] };
      quarter.times.push((Date.parse(date) - began) / 864e5 + 1);
      quarter.marks.push(mark);
      quarters.set(name + began, quarter);
    }
  }
  return [...quarters.values()].map(({ times, marks }) => eventSequence(times, { marks, start: 0 }));
}

/**
 * A day of orders for one share, in seconds, as runs of `length` messages. The marks are: submit a bid, submit an offer,
 * delete a bid, delete an offer. A gap of 0 becomes a nanosecond, which is the clock's step.
 */
export async function loadOrderBook(length = 200): Promise<EventSequence[]> {
  const rows = await rowsOf("lobster-goog", dataSet("lobster-goog").files[0].name);
  const messages = rows.map((row) => row.map(Number)).filter(([, type]) => type === 1 || type === 3);
  return chunks(messages, length)
    .filter((run) => run.length === length)
    .map((run) =>
      fromGaps(
        run.map(([time], i) => time - run[Math.max(0, i - 1)][0]),
        run.map((row) => row[1] - 1 + Number(row[5] < 0)),
        1e-9,
      ),
    );
}
