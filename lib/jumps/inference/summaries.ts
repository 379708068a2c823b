import { scan, type Tensor, tf } from "../../engine";
import type { Rng } from "../../math/random";
import { attend, transformerLayer } from "../../nn/layers/attention";
import { linear, mlp } from "../../nn/layers/dense";
import { maskedMean } from "../../nn/layers/masking";
import { recurrent } from "../../nn/layers/recurrent";
import type { Module } from "../../nn/module";
import { parameter } from "../../nn/parameter";
import type { Contexts } from "./contexts";

export interface SummarySize {
  states: number;
  width: number;
  queries: number;
  keyWidth: number;
}

/** Gives a vector for each row of the contexts. */
export interface RowEncoder extends Module {
  width: number;
  apply(contexts: Contexts): Tensor;
}

/** Gives a vector for each process, from those of the rows. */
export interface Pooling extends Module {
  width: number;
  apply(rows: Tensor, members: Tensor): Tensor;
}

/** A gap is about a fiftieth of the span. This brings it to the size of the other inputs. */
const GAP_GAIN = 25;

const STEP_FEATURES = 3;

const places = (count: number): Tensor => tf.range(0, count, 1, "int32");

function featuresOf({ times, gaps, states }: Contexts, size: number): Tensor {
  const hot = states.expandDims(2).equal(places(size)).toFloat();
  return tf.concat([times.expandDims(2), gaps.mul(GAP_GAIN).expandDims(2), hot], 2);
}

export const ENCODERS: Record<string, (rng: Rng, size: SummarySize) => RowEncoder> = {
  lstm(rng, { states, width }) {
    // A cell needs a long memory to count along a path.
    const cells = ["forward", "backward"].map((name) =>
      recurrent(rng.split(name), "lstm", states + 2, width, { memory: 3 }),
    );
    return {
      parts: { cells },
      width: 2 * width,
      apply(contexts) {
        const features = featuresOf(contexts, states);
        const [rows, points] = contexts.states.shape as number[];
        const last = contexts.lengths.sub(tf.scalar(1, "int32")).expandDims(1);
        const mirrored = last.sub(places(points)).maximum(tf.scalar(0, "int32"));
        const order = mirrored.add(places(rows).mul(tf.scalar(points, "int32")).expandDims(1)).flatten();
        const reversed = tf.gather(features.reshape([rows * points, -1]), order).reshape(features.shape);
        const ends = last.equal(places(points)).toFloat().transpose().expandDims(2); // [point, row, 1]
        // Picking out each row's last state on the way takes half the time of keeping all its states.
        const finals = [features, reversed].map((inputs, i) => {
          const step = ([state, final]: Tensor[], [input, end]: Tensor[]): { carry: Tensor[]; output: null } => {
            const next = cells[i].step(state, input);
            return { carry: [next, final.add(cells[i].output(next).mul(end))], output: null };
          };
          const first = [2 * width, width].map((size) => tf.zeros([rows, size]));
          return scan(step, first, [inputs.transpose([1, 0, 2]), ends]).carry[1];
        });
        return tf.concat(finals, 1);
      },
    };
  },
  transformer(rng, { states, width }) {
    const embed = linear(rng.split("embed"), states + 2, width);
    const layers = [0, 1].map((i) => transformerLayer(rng.split(i), { width, heads: 2, feedForward: 2 * width }));
    return {
      parts: { embed, layers },
      width,
      apply(contexts) {
        const mask = contexts.states.greaterEqual(tf.scalar(0, "int32")).toFloat();
        const tokens = layers.reduce((h, layer) => layer.apply(h, h, mask), embed.apply(featuresOf(contexts, states)));
        return maskedMean(tokens, mask.expandDims(2), 1);
      },
    };
  },
  // Each pair of states has features of its own, which are positive functions of the gap.
  steps(rng, { states, width }) {
    const [network, pairs] = [mlp(rng, [1, width, STEP_FEATURES], tf.selu), (states + 1) * states];
    return {
      parts: { network },
      width: pairs * STEP_FEATURES,
      apply(contexts) {
        const [[before, after], [, gap]] = [contexts.states.toFloat(), contexts.gaps].map((both) =>
          tf.split(both, 2, 1),
        );
        const hot = before.add(1).mul(states).add(after).equal(tf.range(0, pairs)).toFloat();
        const features = network.apply(gap.mul(GAP_GAIN)).softplus();
        return hot.expandDims(2).mul(features.expandDims(1)).reshape([hot.shape[0], -1]);
      },
    };
  },
};

/** Attention from each process's queries, [process, query, keyWidth], to its own rows. */
function attendingPool(
  rng: Rng,
  inputs: number,
  keyWidth: number,
): Module & { apply(queries: Tensor, rows: Tensor, members: Tensor): Tensor } {
  const [key, value] = ["key", "value"].map((name) => linear(rng.split(name), inputs, keyWidth));
  return {
    parts: { key, value },
    apply(queries, rows, members) {
      const [processes, count] = queries.shape as number[];
      const mask = members
        .expandDims(1)
        .tile([1, count, 1])
        .reshape([1, processes * count, -1]);
      const [keys, values] = [key, value].map((layer) => layer.apply(rows).expandDims(0));
      return attend(queries.reshape([1, -1, keyWidth]), keys, values, { heads: 1, mask }).reshape([processes, -1]);
    },
  };
}

export const POOLINGS: Record<string, (rng: Rng, inputs: number, size: SummarySize) => Pooling> = {
  // Equations 13 and 14.
  queries(rng, inputs, { queries: count, keyWidth }) {
    const [pool, stream] = [attendingPool(rng, inputs, keyWidth), rng.split("queries")];
    const queries = parameter([1, count, keyWidth], () => stream.normal());
    return {
      parts: { pool, queries },
      width: count * keyWidth,
      apply: (rows, members) => pool.apply(queries.tensor.tile([members.shape[0], 1, 1]), rows, members),
    };
  },
  // Only the last token is kept, so only its query is made.
  "self-attention"(rng, inputs, { queries, keyWidth }) {
    const width = queries * keyWidth;
    const [pool, query] = [attendingPool(rng, inputs, width), linear(rng.split("query"), inputs, width)];
    return {
      parts: { pool, query },
      width,
      apply(rows, members) {
        const last = members.mul(tf.range(1, rows.shape[0] + 1)).argMax(1);
        return pool.apply(query.apply(tf.gather(rows, last)).expandDims(1), rows, members);
      },
    };
  },
};

/** For positive rows. A rate is a ratio of two means, which is a difference of their logarithms. */
export function logMean(width: number): Pooling {
  return {
    parts: {},
    width,
    apply: (rows, members) =>
      tf
        .matMul(members.div(members.sum(1, true)), rows)
        .mul(500)
        .log1p()
        .div(2)
        .sub(0.5),
  };
}
