import { foldIn, loop, randomNormal, type Tensor, tf } from "../../../engine";
import { requireNonNegative } from "../../../errors";
import type { Rng } from "../../../math/random";
import type { Points } from "../../batch";
import type { Predictive } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { kindWith, type OwnParts } from "../own-parts";
import { diagonalHead, type TnpOptions, tnpSettings, tnpTrunk } from "../tnp";

export interface TnpAOptions extends TnpOptions, OwnParts {
  /** The sd of noise added in training to the targets that later ones see. The default is 0. */
  targetNoise?: number;
}

/**
 * The autoregressive transformer neural process, TNP-A (Nguyen and Grover, 2022): each target is predicted from the
 * context and the targets before it, all in one masked pass. `mean` and `sd` are each target's as if it came first.
 */
export function tnpA(rng: Rng, options: TnpAOptions = {}): NeuralProcess {
  const settings = {
    ...tnpSettings(options),
    targetNoise: requireNonNegative("targetNoise", options.targetNoise ?? 0),
  };
  const { heads, targetNoise } = settings;
  const trunk = tnpTrunk(rng, settings, options);
  const { embed, layers, biases } = trunk.parts;
  const head = diagonalHead(rng.split("head"), settings, options);

  /** The tokens are the context, the targets with their outputs, and the targets without. */
  const conditionals = (context: Points, { x, y, mask }: Points): Predictive => {
    const [seen, count] = [context.x.shape[1] as number, x.shape[1] as number];
    const turns = tf.range(1, count + 1);
    // The context has turn 0. A token sees the turns up to its own, and a query those before its own.
    const keyTurns = tf.concat([tf.zeros([seen]), turns]);
    const earlier = tf
      .concat([keyTurns, turns.sub(1)])
      .expandDims(1)
      .greaterEqual(keyTurns)
      .toFloat();
    const visible = earlier.mul(tf.concat([context.mask, mask], 1).expandDims(1));
    const pairs = [
      [context.x, context.y],
      [x, y],
      [x, tf.zerosLike(y)],
    ].map((pair) => tf.concat(pair, 2));
    const tokens = layers.reduce(
      (all, layer, i) => {
        const bias = biases[i]?.apply(tf.concat([context.x, x, x], 1), tf.concat([context.x, x], 1));
        return layer.apply(all, all.slice([0, 0], [-1, seen + count]), visible, bias);
      },
      embed.apply(tf.concat(pairs, 1)),
    );
    return head.apply(tokens.slice([0, seen + count]), mask);
  };

  return neuralProcess({
    kind: kindWith("tnp-a", options),
    settings,
    parts: { ...trunk.parts, head },
    density: "joint",
    shuffleTargets: true,
    footprint: {
      numbers: (context, targets) => heads * (context + targets) * (context + 2 * targets),
      instead: "cmanp-and",
    },
    objective(context, target, key) {
      const y = targetNoise > 0 ? target.y.add(randomNormal(key, target.y.shape).mul(targetNoise)) : target.y;
      return conditionals(context, { ...target, y }).logProb(target.y, target.mask);
    },
    forward(context, { x, mask }) {
      const { mean, sd, normal } = head.apply(trunk.apply(context, { x, mask }), mask);
      const count = x.shape[1] as number;
      return {
        mean,
        sd,
        normal,
        logProb: (y, scored) => conditionals(context, { x, y, mask }).logProb(y, scored),
        sample(key) {
          const fill = (y: Tensor, turn: Tensor): Tensor => {
            const now = tf.range(0, count, 1, "int32").equal(turn).reshape([1, count, 1]);
            return tf.where(now, conditionals(context, { x, y, mask }).sample(foldIn(key, turn)), y);
          };
          return loop(count, fill, tf.zerosLike(mean));
        },
      };
    },
  });
}
