import { random, range } from "stochlab/math";
import { fitRio } from "stochlab/regression";
import { box, deepKernel, kernelBenchmark, loadPattern, sneppp } from "stochlab/spatial";
import { type Case, type Measurement, overTurns } from "./case";

async function seconds(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}

const within = (ours: number, limit: number, unit: string): Measurement => ({
  ...overTurns([{ ours, peer: limit }]),
  unit,
  against: "the limit",
  limit: 1,
});

/** One fit at the paper's size, with any compiling. It downloads the trees. */
export const snepppTrees: Case = async () => {
  const { points, region } = await loadPattern("bei");
  const model = sneppp(random(0), { window: region, components: 2, spread: 30 });
  return within(await seconds(() => model.train(points, { progress: false })), 20, "s");
};

/** Each turn times a smaller job and a larger one, and gives each its time for one item. */
async function growth(unit: string, perItem: (large: boolean) => Promise<number>): Promise<Measurement> {
  const turns: { ours: number; peer: number }[] = [];
  for (const _ of range(3)) turns.push({ peer: await perItem(false), ours: await perItem(true) });
  return { ...overTurns(turns), unit, against: "a tenth of the size", limit: 1.3 };
}

/** The seconds of the steps that follow the first, which compiles. */
async function steady(train: (onStep: (done: number) => void) => Promise<unknown>): Promise<number> {
  let started = 0;
  await train((done) => {
    if (done === 1) started = performance.now();
  });
  return (performance.now() - started) / 1000;
}

export const snepppGrowth: Case = () =>
  growth("µs for each of a million points", async (large) => {
    const [rng, count, batchSize] = [random(0), large ? 1e6 : 1e5, 5000];
    const points = range(count).map(() => [rng.uniform(), rng.uniform()]);
    const model = sneppp(rng, { window: box([0, 1], [0, 1]), components: 2, spread: 30 });
    return (
      (1e6 *
        (await steady((onStep) =>
          model.train(points, { steps: 1 + count / batchSize, batchSize, progress: false, onStep }),
        ))) /
      count
    );
  });

export const kernelGrowth: Case = () =>
  growth("µs for each event of a step, in sequences of 400 units of time", async (large) => {
    const [truth, horizon] = [kernelBenchmark("line"), large ? 400 : 40];
    const sequences = range(64).map((i) => truth.sample(random(i), horizon));
    const model = deepKernel(random(0), { region: truth.region, horizon, reach: 4 });
    const spent = await steady((onStep) => model.train(sequences, { epochs: 11, progress: false, onStep }));
    return (1e5 * spent) / sequences.flatMap(({ times }) => times).length;
  });

/** 45,000 rows of nine inputs, as in the protein table, with the default options. */
export const rioFit =
  (measure: "time" | "memory"): Case =>
  async () => {
    const rng = random(0);
    const x = range(45_000).map(() => range(9).map(() => rng.normal()));
    const predictions = x.map(([a, b, c]) => a * b + c);
    const y = x.map((row, i) => 1.1 * predictions[i] + Math.sin(row[3] + row[4]) + rng.normal(0, 0.3));
    const spent = await seconds(() => fitRio(rng, { x, y, predictions }));
    return measure === "time" ? within(spent, 120, "s") : within(process.resourceUsage().maxRSS / 1000, 2000, "MB");
  };
