import {
  bucket,
  hostIntegers,
  hostKey,
  type Key,
  type OnHost,
  randomUniform,
  splitKey,
  type Tensor,
  tf,
} from "../engine";
import { InputError, oneOf, requireCount } from "../errors";
import { argMax, chunks, range } from "../math/arrays";
import { type Rng, random } from "../math/random";
import { linear, mlp } from "../nn/layers/dense";
import { maskedMean } from "../nn/layers/masking";
import type { Model } from "../nn/model-file";
import { compileModel, type Module } from "../nn/module";
import { type Parameter, parameter } from "../nn/parameter";
import type { TrainOptions, TrainResult } from "../nn/training/options";
import { train } from "../nn/training/train";
import { crossEntropy, type GraphBatch, padGraph, stacked } from "./batch";
import { type Example, type Graph, requireClasses } from "./graph";
import { refinedOrbits } from "./orbits";
import { fromSlots, toSlots } from "./slots";

export interface GraphNetworkOptions {
  /** The numbers of classes that nodes have, and that are predicted. */
  classes: number;
  outputs: number;
  /**
   * How nodes of one orbit are told apart. `none` is a plain GCN. `id` and `noise` add the node's number or random
   * inputs. The default, `rank`, is Orbit-Indiv-GCN, and `transform` is m-Orbit-Transform-GCN.
   */
  symmetry?: "none" | "id" | "noise" | "rank" | "transform";
  /** The transform's m: the most nodes of an orbit that it can set apart. The default is 2. */
  slots?: number;
  /** The defaults are 40 and 4. */
  width?: number;
  depth?: number;
}

export interface GraphTrainOptions extends Omit<TrainOptions, "steps"> {
  epochs: number;
  /** The default is 64. */
  batchSize?: number;
  /** Uses the orbit-sorting loss. The transform's slots need none, and ignore this. */
  sorting?: boolean;
  /** False lists a transform's exceptions in node order, as the authors' code does. */
  sortedSlots?: boolean;
}

type ExampleBatch = GraphBatch & { targets: Tensor };

export interface GraphNetwork extends Model, Module {
  parts: Module["parts"];
  /** The logits of each node: of its class, or for the transform of each slot in turn. */
  logits(graphs: readonly Graph[], rng?: Rng): number[][][];
  /** The class of each node. `rng` gives the random inputs of `noise`. */
  predict(graphs: readonly Graph[], rng?: Rng): number[][];
  loss(batch: ExampleBatch, key: Key, sorting?: boolean): Tensor;
  train(examples: readonly Example[], options: GraphTrainOptions): Promise<TrainResult>;
}

const NOISE_CHANNELS = 10;

/** A graph convolutional network (Kipf and Welling, 2017) that may break symmetry as Morris et al. (2024) do. */
export function graphNetwork(rng: Rng, options: GraphNetworkOptions): GraphNetwork {
  const { classes, outputs, symmetry = "rank", slots = 2, width = 40, depth = 4 } = options;
  oneOf("symmetry", symmetry, ["none", "id", "noise", "rank", "transform"]);
  for (const [name, count] of Object.entries({ classes, outputs, slots, width, depth })) requireCount(name, count);
  const [transforms, noisy] = [symmetry === "transform", symmetry === "noise"];
  const headSizes = { rank: [width + 1, width, outputs], transform: [width, width, slots * (outputs + 1)] }[
    symmetry as string
  ];
  const sizes = [
    classes + (noisy ? NOISE_CHANNELS : Number(symmetry === "id")),
    ...range(depth - 1).fill(width),
    headSizes ? width : outputs,
  ];
  const layers = range(depth).map((i) => {
    const [inputs, own] = [sizes[i], noisy ? width : sizes[i + 1]];
    const map = linear(rng.split(i), inputs, own, { bias: false, bound: Math.sqrt(6 / (inputs + own)) });
    return {
      parts: {
        map,
        bias: parameter([own], 0) as Parameter,
        readout: noisy ? linear(rng.split("readout").split(i), 2 * width, sizes[i + 1]) : undefined,
      },
    };
  });
  const head = headSizes && mlp(rng.split("head"), headSizes);
  const design = { parts: { layers, head } };

  const forward = ({ labels, adjacency, mask, rank }: GraphBatch, key: Key): Tensor => {
    const size = labels.shape[1] as number;
    const extras: Tensor[] = [];
    if (symmetry === "id")
      extras.push(
        tf
          .range(1, size + 1)
          .mul(mask)
          .expandDims(2),
      );
    // A key for each node, so that padding changes no draw.
    if (noisy)
      extras.push(
        tf.stack(
          splitKey(key, size).map((own) => randomUniform(own, [labels.shape[0], NOISE_CHANNELS])),
          1,
        ),
      );
    const start = tf.concat(
      [
        labels
          .expandDims(2)
          .equal(tf.range(0, classes, 1, "int32"))
          .toFloat(),
        ...extras,
      ],
      2,
    );
    const states = layers.reduce((h, { parts: { map, bias, readout } }, i) => {
      const mixed = tf.matMul(adjacency, map.apply(i > 0 ? h.relu() : h)).add(bias.tensor);
      if (!readout) return mixed;
      const highest = mixed.add(mask.sub(1).mul(1e30).expandDims(2)).max(1, true);
      return readout.apply(tf.concat([mixed, tf.broadcastTo(highest, mixed.shape)], 2));
    }, start);
    return head ? head.apply(transforms ? states : tf.concat([states, rank.expandDims(2)], 2)) : states;
  };
  const loss: GraphNetwork["loss"] = (batch, key, sorting = false) => {
    const logits = forward(batch, key);
    const each = transforms
      ? crossEntropy(batch, logits.reshape([...batch.targets.shape, outputs + 1]), batch.targets, false).mean(2)
      : crossEntropy(batch, logits, batch.targets, sorting);
    return maskedMean(each, batch.mask, 1).mean();
  };
  const compiled = compileModel(design, forward, { xla: false });
  const largest = (graphs: readonly Graph[]): number =>
    graphs.reduce((most, { labels }) => {
      requireClasses("labels", labels, labels?.length, classes);
      return Math.max(most, labels.length);
    }, 1);
  const logits: GraphNetwork["logits"] = (graphs, stream = random(0)) =>
    chunks(graphs, 128).flatMap((group) => {
      const size = bucket(largest(group));
      const { shape, values } = compiled(stacked(group.map((graph) => padGraph(graph, size))), hostKey(stream));
      return group.map(({ labels }, g) =>
        labels.map((_, node) =>
          Array.from(values.subarray((g * size + node) * shape[2], (g * size + node + 1) * shape[2])),
        ),
      );
    });
  const decoded = (graph: Graph, scores: number[][]): number[] => {
    const predicted = graph.labels.map(() => 0);
    for (const orbit of refinedOrbits(graph)) {
      // The first slot may not say "keep".
      const said = chunks(scores[orbit[0]], outputs + 1).map((slot, i) => argMax(i === 0 ? slot.slice(0, -1) : slot));
      for (const [place, label] of fromSlots(said, orbit.length, outputs).entries()) predicted[orbit[place]] = label;
    }
    return predicted;
  };
  const targetsOf = (example: Example, size: number, sortedSlots: boolean): OnHost<Tensor> => {
    requireClasses("targets", example.targets, example.labels.length, outputs);
    const array = hostIntegers(transforms ? [1, size, slots] : [1, size]);
    if (!transforms) array.values.set(example.targets);
    for (const orbit of transforms ? refinedOrbits(example) : [])
      for (const node of orbit)
        array.values.set(
          toSlots(
            orbit.map((each) => example.targets[each]),
            slots,
            outputs,
            sortedSlots,
          ),
          node * slots,
        );
    return array;
  };
  const model: GraphNetwork = {
    ...design,
    kind: "graph-network",
    settings: { classes, outputs, symmetry, slots, width, depth },
    logits,
    loss,
    predict: (graphs, stream) =>
      logits(graphs, stream).map((scores, g) => (transforms ? decoded(graphs[g], scores) : scores.map(argMax))),
    train(examples, { epochs, batchSize = 64, sorting = false, sortedSlots = true, ...plan }) {
      if (examples.length === 0) throw new InputError("Training needs at least one graph.");
      const size = largest(examples);
      const padded = examples.map((example) => ({
        ...padGraph(example, size),
        targets: targetsOf(example, size, sortedSlots),
      }));
      const count = Math.min(examples.length, requireCount("batchSize", batchSize));
      // The graphs come round in a fixed order, as in the authors' code.
      const batch = (_: Rng, step: number): OnHost<ExampleBatch> =>
        stacked(range(count).map((i) => padded[(step * count + i) % padded.length]));
      const steps = Math.ceil((requireCount("epochs", epochs) * examples.length) / count);
      return train<ExampleBatch>(
        model,
        { batch, loss: (some, key) => loss(some, key, sorting) },
        { learningRate: 3e-3, weightDecay: 5e-4, ...plan, steps },
      );
    },
  };
  return model;
}
