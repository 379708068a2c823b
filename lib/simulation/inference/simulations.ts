import { InputError, messageOf, requireCount } from "../../errors";
import { breathe } from "../../io/notebook";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Rows, type TaskSource, toPairs } from "../../regression/task";

/** Numbers by name. */
export type Values = Record<string, number>;

/** A data set. Leave `x` out if its rows are independent draws. */
export interface Data {
  x?: Rows;
  y: Rows;
}

export interface Simulator<P extends Values = Values> {
  prior(rng: Rng): P;
  simulate(rng: Rng, parameters: P): Data | Promise<Data>;
}

export interface Simulation<P extends Values = Values> {
  parameters: P;
  data: { x: number[][]; y: number[][] };
}

/** A simulator failed. `runs` holds all that it had given until then. */
export class SimulatorError<Run = unknown> extends InputError {
  override name = "SimulatorError";
  readonly runs: Run[];

  constructor(parameters: unknown, cause: unknown, runs: Run[]) {
    super(
      `The simulator failed at ${JSON.stringify(parameters)}: ${messageOf(cause)} The ${runs.length} runs before it are in this error's runs.`,
      { cause },
    );
    this.runs = runs;
  }
}

export function toData(data: Data, xDim?: number, yDim?: number): Simulation["data"] {
  if (!(data?.y?.length > 0)) throw new InputError("Data are { x, y }, or { y } alone, with at least one row.");
  const { x, y } = toPairs("data", { x: data.x ?? range(data.y.length).fill(0), y: data.y }, xDim, yDim);
  return { x: x.map((row) => Array.from(row)), y: y.map((row) => Array.from(row)) };
}

export function toVector(names: readonly string[], parameters: Values): number[] {
  return names.map((name) => {
    if (Number.isFinite(parameters?.[name])) return parameters[name];
    throw new InputError(
      `The parameter ${name} is ${parameters?.[name]}; give a finite number for each of ${names.join(", ")}.`,
    );
  });
}

/** Draws from the prior, each with its data. Run i depends only on the stream and on i, so `done` resumes a pool. */
export async function simulatePool<P extends Values>(
  rng: Rng,
  simulator: Simulator<P>,
  count: number,
  done: readonly Simulation<P>[] = [],
): Promise<Simulation<P>[]> {
  const pool = done.slice(0, requireCount("count", count));
  while (pool.length < count) {
    const stream = rng.split(pool.length);
    const parameters = simulator.prior(stream);
    const names = Object.keys(pool[0]?.parameters ?? parameters ?? {});
    if (names.length === 0 || Array.isArray(parameters))
      throw new InputError(
        `A prior gives numbers by name, such as { rate: 2 }, but this one gave ${JSON.stringify(parameters)}.`,
      );
    toVector(names, parameters);
    try {
      const data = await simulator.simulate(stream, { ...parameters });
      pool.push({ parameters, data: toData(data, pool[0]?.data.x[0].length, pool[0]?.data.y[0].length) });
    } catch (error) {
      throw new SimulatorError(parameters, error, pool);
    }
    if (pool.length % 64 === 0) await breathe();
  }
  return pool;
}

/**
 * Tasks from a fixed pool of data sets. Only the split is drawn afresh. Each task has its own size of context, because
 * clipping would mute a whole batch of small contexts, whose gradient is the largest.
 */
export function splitPool(
  pool: readonly Pick<Simulation, "data">[],
  { batchSize = 16 }: { batchSize?: number } = {},
): TaskSource {
  const fewest = pool.reduce((least, { data }) => Math.min(least, data.y.length), Infinity);
  if (!(fewest >= 2 && fewest < Infinity))
    throw new InputError("A pool needs data sets of at least 2 rows, to split them.");
  return (rng) =>
    range(requireCount("batchSize", batchSize)).map(() => {
      const seen = rng.integer(1, fewest - 1);
      const { x, y } = rng.choice(pool).data;
      const order = rng.shuffled(range(y.length));
      const [context, target] = [order.slice(0, seen), order.slice(seen)].map((rows) => ({
        x: rows.map((i) => x[i]),
        y: rows.map((i) => y[i]),
      }));
      return { context, target };
    });
}
