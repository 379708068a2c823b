import { spawnSync } from "node:child_process";
import { jit, type Tensor, tf, toTensor, toTensors, vectorJacobian } from "stochlab/engine";
import { linspace, random, range } from "stochlab/math";
import { flowNp, ndp, type Regressor } from "stochlab/regression";
import { type Module, packWeights, parametersOf } from "../lib/nn/module";
import { withWeights } from "../lib/nn/parameter";
import { ndpOn, ndpSettings } from "../lib/regression/generative/diffusion/ndp";
import { noiseNetwork } from "../lib/regression/generative/diffusion/noise-network";
import { flowOn, flowSettings } from "../lib/regression/generative/flow/flow-np";
import { flowNetwork } from "../lib/regression/generative/flow/network";
import { type Pooled, poolTasks } from "../lib/regression/generative/pooled";
import { type Case, overTurns } from "./case";

const [TURNS, BATCH] = [7, 16];
const pointsOf = (count: number): { x: number[]; y: number[] } => ({
  x: linspace(-2, 2, count),
  y: linspace(-2, 2, count).map(Math.sin),
});
const TASKS = range(BATCH).map(() => ({ context: pointsOf(16), target: pointsOf(48) }));
const sample = (model: Regressor): unknown =>
  model.predict(TASKS[0].context, TASKS[0].target.x).sample(random(0), BATCH);

function timed(work: () => unknown): number {
  const started = performance.now();
  work();
  return performance.now() - started;
}

/** A whole solve, beside as many calls of its compiled network on tensors that are already in place. */
function againstCalls(
  solve: () => unknown,
  calls: number,
  network: Module,
  call: (batch: Pooled) => Tensor,
): Awaited<ReturnType<Case>> {
  const parameters = parametersOf(network);
  const compiled = jit((flat: Tensor, batch: Pooled) => withWeights(parameters, flat, () => call(batch)));
  const [weights, batch] = [
    toTensor(packWeights(parameters)),
    toTensors<Pooled>(poolTasks(TASKS, { xDim: 1, yDim: 1 })),
  ];
  const bare = (): void => {
    for (const _ of range(calls)) tf.tidy(() => void compiled(weights, batch).dataSync());
  };
  // The first turn compiles.
  const turns = range(TURNS + 1).map(() => ({ ours: timed(solve), peer: timed(bare) }));
  return { ...overTurns(turns.slice(1)), unit: "ms", against: "the network's calls alone", limit: 1.2 };
}

export function flowSolve(what: "sample" | "likelihood"): Case {
  return async () => {
    const settings = flowSettings({ steps: 25 });
    const network = flowNetwork(random(0), settings);
    const model = flowOn(network, settings);
    const velocity = (batch: Pooled, y: Tensor): Tensor => network.apply({ ...batch, y }, batch.known.expandDims(2));
    if (what === "sample")
      return againstCalls(
        () => sample(model),
        settings.samplingSteps,
        network,
        (batch) => velocity(batch, batch.y),
      );
    return againstCalls(
      () => model.logProbs(TASKS),
      2 * settings.steps,
      network,
      (batch) => {
        const { value, product } = vectorJacobian((y) => velocity(batch, y), batch.y, batch.x);
        return value.add(product);
      },
    );
  };
}

export const diffusionSample: Case = async () => {
  const settings = ndpSettings({ steps: 20, resamplings: 2 });
  const network = noiseNetwork(random(0), settings);
  const model = ndpOn(network, settings);
  return againstCalls(
    () => sample(model),
    60,
    network,
    (batch) => network.apply(batch, batch.known.sum()),
  );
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
