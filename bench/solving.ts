import { spawnSync } from "node:child_process";
import { hostKey, type Key, type OnHost, type Tensor, valueAndGradient } from "stochlab/engine";
import { linspace, random, range } from "stochlab/math";
import { compileModel, saveModel } from "stochlab/nn";
import { flowNp, type GenerativeProcess, ndp, type Regressor } from "stochlab/regression";
import { type Case, type Measurement, overTurns, timed } from "./case";
import { withPeer } from "./peers";
import { race, requireSame } from "./race";

const [TURNS, BATCH] = [7, 16];
const pointsOf = (count: number): { x: number[]; y: number[] } => ({
  x: linspace(-2, 2, count),
  y: linspace(-2, 2, count).map(Math.sin),
});
const TASKS = range(BATCH).map(() => ({ context: pointsOf(16), target: pointsOf(48) }));
const sample = (model: Regressor): unknown =>
  model.predict(TASKS[0].context, TASKS[0].target.x).sample(random(0), BATCH);

type Batch = Parameters<GenerativeProcess["loss"]>[0];

/** TASKS as a network sees them. */
function batchOf(): OnHost<Batch> {
  const [{ context, target }] = TASKS;
  const copies = (values: number[], ...last: number[]): OnHost<Tensor> => ({
    shape: [BATCH, values.length, ...last],
    values: Float32Array.from(range(BATCH).flatMap(() => values)),
  });
  const x = [...context.x, ...target.x];
  return {
    x: copies(x, 1),
    y: copies([...context.y, ...target.y], 1),
    mask: copies(x.map(() => 1)),
    known: copies(x.map((_, i) => Number(i < context.x.length))),
  };
}

/** A whole solve, beside as many calls of the model's loss, which is one pass of its network. */
function againstCalls(model: GenerativeProcess, solve: () => unknown, calls: number, backwards = false): Measurement {
  const call = compileModel(model, (batch: Batch, key: Key) =>
    backwards ? valueAndGradient((y: Tensor) => model.loss({ ...batch, y }, key))(batch.y) : model.loss(batch, key),
  );
  const [batch, key] = [batchOf(), hostKey(random(0))];
  const turns = range(TURNS + 1).map(() => ({
    ours: timed(solve),
    peer: timed(() => range(calls).map(() => call(batch, key))),
  }));
  // The first turn compiles.
  return { ...overTurns(turns.slice(1)), unit: "ms", against: "the network's calls alone", limit: 1.2 };
}

export const flowSampler: Case = async () => {
  const model = flowNp(random(0));
  return againstCalls(model, () => sample(model), model.settings.samplingSteps);
};

export const flowSampling: Case = () => {
  const [model, [{ context, target }]] = [flowNp(random(0)), TASKS];
  const [noise, samples] = model.samplePath(random(0), context, target.x, [0, 1], BATCH);
  const settings = (weights: string): object => {
    saveModel(model, weights);
    const tasks = noise.map((y) => ({ context, target: { x: target.x, y } }));
    return { weights, tasks, steps: model.settings.samplingSteps };
  };
  return withPeer("networks.FlowSampling", settings, (peer) => {
    requireSame(samples.flat(), peer.ask("check"), 1e-4);
    return { ...race(peer, () => sample(model)), unit: "ms", limit: 0.5 };
  });
};

export const flowLikelihood: Case = async () => {
  const model = flowNp(random(0), { steps: 25 });
  return againstCalls(model, () => model.logProbs(TASKS), 2 * 25, true);
};

export const diffusionSampler: Case = async () => {
  const model = ndp(random(0), { steps: 20, resamplings: 2 });
  return againstCalls(model, () => sample(model), 20 * 3);
};

/**
 * The peak of a fresh process that runs FlowNP's sampler and its likelihood, and the NDP's sampler. A process of its own
 * for each count keeps the memory of one compiling out of the other's reading.
 */
function peakWith(steps: number): number {
  const { status, stdout } = spawnSync(process.execPath, [__filename, "--here", "solve-memory"], {
    env: { ...process.env, [STEPS_VARIABLE]: String(steps) },
    encoding: "utf8",
  });
  if (status !== 0) throw new Error(`The solves of ${steps} steps failed.`);
  return JSON.parse(stdout).ours;
}

const STEPS_VARIABLE = "STOCHLAB_BENCH_STEPS";

export const solveMemory: Case = async () => {
  const [steps, labels] = [
    Number(process.env[STEPS_VARIABLE]),
    { unit: "MB at the peak", against: "50 steps", limit: 1.05 },
  ];
  if (steps) {
    const size = { width: 16, depth: 1, heads: 2 };
    const flow = flowNp(random(0), { ...size, steps, samplingSteps: steps });
    flow.logProbs(TASKS);
    for (const model of [flow, ndp(random(0), { ...size, steps, resamplings: 0 })]) sample(model);
    const ours = (process.resourceUsage().maxRSS * 1024) / 1e6;
    return { ...overTurns([{ ours, peer: ours }]), ...labels };
  }
  // The first turn fills the cache of compiled programs.
  const turns = range(4).map(() => ({ ours: peakWith(2000), peer: peakWith(50) }));
  return { ...overTurns(turns.slice(1)), ...labels };
};
