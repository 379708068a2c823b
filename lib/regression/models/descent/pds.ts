import { type Tensor, tf } from "../../../engine";
import { oneOf, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { attend, joinHeads, requireHeads, splitHeads } from "../../../nn/layers/attention";
import { linear, mlp } from "../../../nn/layers/dense";
import type { Layer, Module } from "../../../nn/module";
import { parameter } from "../../../nn/parameter";
import type { Inputs, Points } from "../../batch";
import { diagonalNormal } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { type DescentRule, descend, logEq } from "./descent";

/** The defaults are the paper's. It wants inputs in about [−1, 1], and outputs of about unit spread. */
export interface PdsOptions {
  xDim?: number;
  yDim?: number;
  /** The defaults are 128, 4, 16 and 3. With a depth of 0, one MLP at each target takes the transformer's place. */
  width?: number;
  heads?: number;
  steps?: number;
  depth?: number;
  /** Learnt points at which the function is held too. The paper gives no number; the default is 16. */
  support?: number;
  /** `transfer` sets a deep kernel's length and scale from each context, and `deep` learns one pair. The others are on x itself. */
  kernel?: "transfer" | "deep" | "learnt" | "fixed";
  /** `smoothing` is one step of Nadaraya and Watson in place of the descent. */
  rule?: DescentRule | "smoothing";
  /** Whether `smoothing` adds h₀, which is all that tells a target its position. The default is true. */
  keepsStart?: boolean;
  /** Whether ω₁ and ω₂ correct each step. */
  corrections?: boolean;
  /** True, as in the paper, lets targets attend to each other, so that a prediction depends on where else you ask. */
  linked?: boolean;
  /** The least sd that it can predict. The default is 0.001. */
  sdFloor?: number;
}

/** Only smoothing has `keepsStart`. A saved model that lacks it was trained without h₀. */
export type PdsSettings = Required<Omit<PdsOptions, "keepsStart">> & Pick<PdsOptions, "keepsStart">;

export function pdsSettings(options: PdsOptions): PdsSettings {
  const {
    xDim = 1,
    yDim = 1,
    width = 128,
    heads = 4,
    steps = 16,
    depth = 3,
    support = 16,
    corrections = true,
    linked = true,
    sdFloor = 1e-3,
  } = options;
  requireHeads({ width, heads });
  for (const [name, value] of Object.entries({ steps, depth })) requireCount(name, value, 0);
  const kernel = oneOf("kernel", options.kernel ?? "transfer", ["transfer", "deep", "learnt", "fixed"]);
  const rule = oneOf("rule", options.rule ?? "plain", ["plain", "printed", "momentum", "smoothing"]);
  return {
    xDim,
    yDim,
    width,
    heads,
    steps,
    depth,
    support: requireCount("support", support),
    kernel,
    rule,
    ...(rule === "smoothing" && { keepsStart: options.keepsStart ?? true }),
    corrections,
    linked,
    sdFloor,
  };
}

export interface PdsTrunk extends Module {
  /** Each target's vector, [batch, target, width]. `shift` is added to the targets' embedded inputs. */
  apply(context: Points, target: Inputs, shift?: Tensor): Tensor;
}

/** Equations 26 to 29. Queries and keys share one matrix, so the logits are a kernel too. */
function functionLayer(
  rng: Rng,
  width: number,
  heads: number,
): Module & { apply(h: Tensor, bias: Tensor, mask: Tensor): Tensor } {
  const [shared, value, merge] = ["shared", "value", "merge"].map((name) =>
    linear(rng.split(name), width, width, { bias: false }),
  );
  const network = mlp(rng.split("network"), [width, width, width]);
  return {
    parts: { shared, value, merge, network },
    apply(h, bias, mask) {
      const projected = shared.apply(h);
      return h.add(
        network.apply(h.add(merge.apply(attend(projected, projected, value.apply(h), { heads, bias, mask })))),
      );
    },
  };
}

/** With inputs in [−1, 1], a new network's embeddings differ by about a tenth. Lengths are in such units. */
const LENGTH_UNIT = 0.05;
/** The corrections start near 0, so that the descent begins as the plain one. */
const CORRECTION_GAIN = 0.3;

export function pdsTrunk(rng: Rng, settings: PdsSettings): PdsTrunk {
  const { xDim, yDim, width, heads, steps, depth, kernel: form, rule } = settings;
  const network = (name: string, inputs: number): Layer => mlp(rng.split(name), [inputs, width, width, width]);
  const [place, aim, begin] = [network("place", xDim), network("aim", xDim + yDim), network("begin", width + yDim)];
  const stream = rng.split("support");
  const support = parameter([1, settings.support, xDim], () => stream.uniform(-1, 1));
  const descends = rule !== "smoothing" && steps > 0;
  const omegas = descends && settings.corrections ? [network("first", width), network("second", width)] : undefined;
  const rate = descends ? parameter([1], steps ** -2) : undefined;
  const transfer = form === "transfer" ? mlp(rng.split("kernel"), [width, 16, 16, 2]) : undefined;
  const own = transfer ? undefined : parameter([1, 2], 0, { trainable: form !== "fixed" });
  const layers = range(depth).map((i) => functionLayer(rng.split(i), width, heads));
  const alone = depth === 0 ? network("alone", width) : undefined;
  return {
    parts: { place, aim, begin, support, omegas, rate, transfer, own, layers, alone },
    apply(context, target, shift) {
      const [[batch, seen], asked] = [context.mask.shape as number[], target.mask.shape[1] as number];
      const held = seen + settings.support;
      const x = tf.concat([context.x, support.tensor.tile([batch, 1, 1]), target.x], 1);
      const isTarget = tf
        .range(0, held + asked)
        .greaterEqual(held)
        .toFloat();
      const places = shift ? place.apply(x).add(shift.mul(isTarget.expandDims(1))) : place.apply(x);
      const targets = aim.apply(tf.concat([context.x, context.y], 2));
      const shares = context.mask.div(context.mask.sum(1, true).maximum(1));
      const raw = transfer?.apply(targets.mul(shares.expandDims(2)).sum(1)) ?? (own?.tensor as Tensor);
      const [length, scale] = tf.split(raw.reshape([-1, 1, 1, 2]), 2, 3);
      const deep = form === "transfer" || form === "deep";
      const features = (deep ? splitHeads(places, heads) : x.expandDims(1).tile([1, heads, 1, 1]).div(4)).div(
        length.softplus().add(0.01).mul(LENGTH_UNIT),
      );
      const logKernel = logEq(features, features);
      const toContext = logKernel.slice([0, 0, 0, 0], [-1, -1, -1, seen]);
      const start = begin.apply(
        tf.concat(
          [
            places,
            context.y.pad([
              [0, 0],
              [0, held + asked - seen],
              [0, 0],
            ]),
          ],
          2,
        ),
      );
      const present = context.mask.reshape([batch, 1, 1, seen]);
      const fitted =
        rule === "smoothing"
          ? joinHeads(
              tf.matMul(tf.softmax(toContext.add(present.sub(1).mul(1e30))).mul(present), splitHeads(targets, heads)),
            ).add(settings.keepsStart ? start : 0)
          : descend(start, {
              // A scale of at most 1 keeps the descent stable.
              kernel: toContext.exp().mul(scale.add(2).sigmoid()).mul(shares.reshape(present.shape)),
              targets,
              rate: rate?.tensor.sigmoid() ?? tf.scalar(0),
              steps,
              rule,
              corrections: omegas?.map((omega) => (h) => omega.apply(h).mul(CORRECTION_GAIN)),
            });
      if (alone) return alone.apply(fitted.slice([0, held]));
      // The context sees itself, the support sees both, and the targets see all.
      const rank = tf
        .range(0, held + asked)
        .greaterEqual(seen)
        .toFloat()
        .add(isTarget);
      const allowed = rank.expandDims(1).greaterEqual(rank).toFloat();
      const visible = settings.linked ? allowed : allowed.mul(tf.sub(1, isTarget)).maximum(tf.eye(held + asked));
      const mask = visible.mul(
        tf.concat([context.mask, tf.ones([batch, settings.support]), target.mask], 1).expandDims(1),
      );
      return layers.reduce((h, layer) => layer.apply(h, logKernel, mask), fitted).slice([0, held]);
    },
  };
}

/**
 * Predictive deep sets (Hämäläinen, Katt and Kaski, 2026). The context becomes the function that fits it, by a few
 * steps of kernel descent, and a transformer whose attention leans on the same kernel reads that function.
 */
export function pds(rng: Rng, options: PdsOptions = {}): NeuralProcess {
  const settings = pdsSettings(options);
  const trunk = pdsTrunk(rng, settings);
  const head = mlp(rng.split("head"), [settings.width, settings.width, 2 * settings.yDim]);
  return neuralProcess({
    kind: "pds",
    settings,
    parts: { ...trunk.parts, head },
    footprint: {
      numbers: (context, targets) => settings.heads * (context + settings.support + targets) ** 2,
      instead: "cmanp",
    },
    forward: (context, target) => diagonalNormal(head.apply(trunk.apply(context, target)), settings.sdFloor),
  });
}
