import { loadEvents } from "../../events/data/datasets";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { loadRecord } from "../../spatial/data/records";
import { type KnownProcess, kernelBenchmark } from "../../spatial/excitation/benchmarks";
import type { DeepKernelOptions } from "../../spatial/excitation/deep-kernel";
import { inWindows, type SpaceTimeSequence } from "../../spatial/excitation/process";
import { box, embed, type Region } from "../../spatial/window";

export interface ProblemSpec {
  data: string;
  sequences: number;
  testSequences: number;
}

export interface Problem {
  design: DeepKernelOptions & { region: Region };
  training: SpaceTimeSequence[];
  test: SpaceTimeSequence[];
  truth?: KnownProcess;
}

/** Each simulated kernel's name in the tables, and the reach, radius and ranks that it is fitted with. */
export const KERNELS: Record<string, [string, Partial<DeepKernelOptions>]> = {
  exponential: ["(i)", { reach: 6 }],
  "non-stationary": ["(ii)", { reach: 4 }],
  "infinite-rank": ["(iii)", { reach: 4, timeRank: 3 }],
  line: ["(iv)", { reach: 4, radius: 1 }],
  inhibition: ["(v)", { reach: 3, radius: 0.6 }],
  mixture: ["(vi)", { reach: 3, radius: 2, timeRank: 2, spaceRank: 2 }],
  "clipped-mixture": ["(vi) of the code", { reach: 3, radius: 2, timeRank: 2, spaceRank: 2 }],
};

const SQUARE = box([-1, 1], [-1, 1]);
const RANKS = { timeRank: 2, spaceRank: 2 };
type Whole = Pick<Problem, "design"> & { all: SpaceTimeSequence[] };

/** Places are scaled to [−1, 1]², and time is in days. Ties, also with a window's start, are spread over a minute, because some baselines allow none. */
async function mapped(rng: Rng, name: string, horizon: number): Promise<Whole> {
  const { region, sequences } = await loadRecord(name);
  const all = sequences.flatMap(({ times, places = [], end }) => {
    const moved = times
      .map((time, i) =>
        [times[i - 1], times[i + 1], time - (time % horizon)].includes(time) ? time + rng.uniform(0, 1 / 1440) : time,
      )
      .sort((a, b) => a - b);
    return inWindows(
      { times: moved, places: places.map((place) => embed(region, place).map((share) => 2 * share - 1)), end },
      horizon,
    );
  });
  return { design: { region: SQUARE, horizon, radius: 1, ...RANKS }, all };
}

/** Runs of at most 50 events, each timed from the event before it, in units of the mean gap. */
function inRuns(records: { times: ArrayLike<number>; marks?: ArrayLike<number> }[], marks: number): Whole {
  const runs = records.flatMap((record) =>
    range(Math.ceil((record.times.length - 10) / 50)).map((k) => {
      const members = range(Math.min(50, record.times.length - 1 - 50 * k)).map((i) => 50 * k + 1 + i);
      return {
        times: members.map((i) => record.times[i] - record.times[50 * k]),
        marks: members.map((i) => record.marks?.[i] ?? 0),
      };
    }),
  );
  const gap =
    runs.reduce((total, { times }) => total + times[times.length - 1], 0) /
    runs.reduce((total, { times }) => total + times.length, 0);
  const all = runs.map((run) => ({
    ...run,
    times: run.times.map((time) => time / gap),
    end: run.times[run.times.length - 1] / gap,
  }));
  return { design: { region: { sides: [] }, horizon: 50, marks, timeRank: 2, markRank: Math.min(marks, 4) }, all };
}

const BITS = range(32).map((code) => range(5).map((bit) => (code >> bit) & 1));

/** Kernel (vi), with five bits for each event. An event that soon follows another copies most of its bits. */
function withVectors(rng: Rng, count: number): Whole {
  const truth = kernelBenchmark("clipped-mixture");
  const all = range(count).map((i) => {
    const sequence = truth.sample(rng.split(i));
    let code = 0;
    const marks = sequence.times.map((time, k) => {
      const flips = time - (sequence.times[k - 1] ?? -Infinity) < 1 ? 0.1 : 0.5;
      for (const bit of range(5)) code ^= Number(rng.uniform() < flips) << bit;
      return code;
    });
    return { ...sequence, marks };
  });
  return {
    design: {
      region: truth.region,
      horizon: truth.horizon,
      ...KERNELS["clipped-mixture"][1],
      marks: BITS,
      markRank: 4,
    },
    all,
  };
}

const RECORDS: Record<string, (rng: Rng, count: number) => Promise<Whole> | Whole> = {
  async earthquakes(rng) {
    const { design, all } = await mapped(rng, "earthquakes", 30);
    // Aftershocks follow within minutes, and an even table's first cell would last 3.7 hours. This one's lasts 6 seconds.
    return { design: { ...design, lagPower: 3 }, all };
  },
  shootings: (rng) => mapped(rng, "shootings", 10),
  orders: async () => inRuns((await loadRecord("orders")).sequences, 2),
  badges: async () => inRuns(await loadEvents("stackoverflow"), 22),
  vectors: withVectors,
};

export const SETS: Record<string, string> = {
  earthquakes: "socal-earthquakes",
  shootings: "chicago-shootings",
  orders: "tpp-financial",
  badges: "tpp-stackoverflow",
};

/** Simulations draw their test sequences afresh, and records are split 90 to 10. */
export async function problemOf(rng: Rng, { data, sequences, testSequences }: ProblemSpec): Promise<Problem> {
  if (data in KERNELS) {
    const truth = kernelBenchmark(data);
    const [training, test] = [sequences, testSequences].map((count, part) =>
      range(count).map((i) => truth.sample(rng.split(part).split(i))),
    );
    // The paper's own loss serves in time alone. In space, a fit learns to cheat it.
    const design = {
      region: truth.region,
      horizon: truth.horizon,
      ...KERNELS[data][1],
      bounded: truth.region.sides.length > 0,
    };
    return { design, training, test, truth };
  }
  const { design, all } = await RECORDS[data](rng.split("record"), sequences + testSequences);
  const order = rng
    .split("split")
    .shuffled(all.filter(({ times }) => times.length > 1))
    .slice(0, sequences + testSequences);
  const cut = Math.ceil(order.length / 10);
  return { design, training: order.slice(cut), test: order.slice(0, cut) };
}
