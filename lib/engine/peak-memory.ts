import * as tf from "@tensorflow/tfjs";
import { withCompileMode } from "./jit";

interface KernelRunner {
  runKernelFunc(call: { inputs: Record<string, tf.Tensor | undefined> }): tf.Tensor | tf.Tensor[];
}

/**
 * The most bytes of tensors that `body` needs at once, if each lives from its first appearance to its last use. It is
 * counted as functions are traced, so it is the same on every machine, and they must not have been called before.
 */
export function peakTensorBytes(body: () => unknown): number {
  const engine = tf.engine() as unknown as KernelRunner;
  const { runKernelFunc } = engine;
  const lives = new Map<object, { from: number; to: number; bytes: number }>();
  let now = 0;
  engine.runKernelFunc = (call) => {
    const outputs = runKernelFunc.call(engine, call);
    for (const tensor of [...Object.values(call.inputs), outputs].flat()) {
      if (!tensor) continue;
      const from = lives.get(tensor.dataId)?.from ?? now;
      lives.set(tensor.dataId, { from, to: now, bytes: tensor.size * (tensor.dtype === "bool" ? 1 : 4) });
    }
    now++;
    return outputs;
  };
  try {
    withCompileMode("graph", body);
  } finally {
    engine.runKernelFunc = runKernelFunc;
  }
  const changes = new Float64Array(now + 1);
  for (const { from, to, bytes } of lives.values()) {
    changes[from] += bytes;
    changes[to + 1] -= bytes;
  }
  let [live, peak] = [0, 0];
  for (const change of changes) {
    live += change;
    peak = Math.max(peak, live);
  }
  return peak;
}
