import type { HostArray, OnHost, Tensor } from "../../../engine";
import { chunks } from "../../../math/arrays";
import { compileModel, type Module } from "../../../nn/module";
import { type Dimensions, type Points, padPoints } from "../../batch";
import { admit } from "../../footprint";
import type { Predictive } from "../../heads";
import { type NeuralProcess, type NeuralProcessDesign, neuralProcess } from "../../neural-process";
import { independentNormals, taskByTask } from "../../regressor";
import { toPairs, toRows } from "../../task";

/** A model of independent normals that reads its context into a memory, and answers any target from that alone. */
export interface TwoStageDesign<Memory> extends Module, Pick<NeuralProcessDesign, "kind" | "footprint" | "check"> {
  settings: Dimensions;
  encode(context: Points): Memory;
  decode(memory: Memory, x: Tensor): Predictive;
}

const TARGETS_AT_ONCE = 4096;
const MOST_PADDING = 1024;

/** One set with less padding. A large one's bucket may be half as large again, and attention pays for the square. */
function trimmed(padded: OnHost<Points>, count: number): OnHost<Points> {
  const size = Math.min(padded.mask.shape[1], Math.ceil(Math.max(count, 1) / MOST_PADDING) * MOST_PADDING);
  const cut = ({ shape, values }: HostArray): HostArray => ({
    shape: shape.with(1, size),
    values: values.subarray(0, (values.length / shape[1]) * size),
  });
  return { x: cut(padded.x), y: cut(padded.y), mask: cut(padded.mask) };
}

/** Its `predict` encodes the context once, however many pieces the targets come in. */
export function twoStageProcess<Memory>(design: TwoStageDesign<Memory>): NeuralProcess {
  const { settings, encode, decode } = design;
  const { xDim, yDim } = settings;
  const remember = compileModel(design, (context: Points) => ({ memory: encode(context) }));
  const answer = compileModel(design, ({ memory }: { memory: Memory }, x: Tensor) => {
    const { mean, sd } = decode(memory, x);
    return { mean, sd };
  });
  const process = neuralProcess({ ...design, forward: (context, target) => decode(encode(context), target.x) });
  const predict: NeuralProcess["predict"] = (context, inputs) => {
    const x = toRows("x", inputs, xDim);
    admit(design.kind, design.footprint, context.x?.length ?? 0, Math.min(TARGETS_AT_ONCE, x.length));
    design.check?.(context.x, x);
    const encoded = remember(trimmed(padPoints("context", [context], settings), context.x.length));
    const [mean, sd]: number[][] = [[], []];
    for (const piece of chunks(x, TARGETS_AT_ONCE)) {
      const found = answer(encoded, padPoints("target", [{ x: piece, y: piece }], { xDim, yDim: xDim }).x);
      for (let at = 0; at < piece.length * yDim; at++) {
        mean.push(found.mean.values[at]);
        sd.push(found.sd.values[at]);
      }
    }
    const normals = independentNormals(mean, sd);
    return {
      ...normals,
      logProb: (y) => normals.logProb(toPairs("target", { x, y }, xDim, yDim).y.flatMap((row) => Array.from(row))),
    };
  };
  return {
    ...process,
    predict,
    // Scoring tasks together would read the context again for each piece of the targets.
    logProbs: (tasks) =>
      tasks.some(({ target }) => target.x?.length > TARGETS_AT_ONCE)
        ? taskByTask(predict)(tasks)
        : process.logProbs(tasks),
  };
}
