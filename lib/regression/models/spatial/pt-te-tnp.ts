import { type Tensor, tf } from "../../../engine";
import { requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { mlp } from "../../../nn/layers/dense";
import { type EquivariantLayer, equivariantLayer, type PlacedTokens } from "../../../nn/layers/equivariant-attention";
import { maskedMean } from "../../../nn/layers/masking";
import { parameter } from "../../../nn/parameter";
import { diagonalNormal } from "../../heads";
import type { NeuralProcess } from "../../neural-process";
import { columnsOf, requireColumns } from "./columns";
import { twoStageProcess } from "./two-stage";

export interface PtTeTnpOptions {
  xDim?: number;
  yDim?: number;
  /** The columns that enter through their differences. The default is all of them. */
  places?: number[];
  /** The columns that tokens hold, such as covariates. The default is none. */
  embedded?: number[];
  width?: number;
  depth?: number;
  heads?: number;
  pseudoTokens?: number;
  /** The hidden width of the network that makes the logits. */
  kernelWidth?: number;
  /** For each place, about the largest distance that matters. Attention then starts local, and learns far sooner. */
  reach?: number[];
  /** The least sd that it can predict. */
  sdFloor?: number;
}

/**
 * The pseudo-token translation-equivariant TNP (Ashman et al., 2024), in its induced-set form. Points meet only through
 * a few tokens at learnt offsets from the context's centre, so its cost is linear, and it follows a shift but not a
 * larger domain. An empty context has its centre at the origin.
 */
export function ptTeTnp(rng: Rng, options: PtTeTnpOptions = {}): NeuralProcess {
  const { xDim = 1, yDim = 1, places = range(xDim), embedded = [], sdFloor = 1e-6 } = options;
  const { width = 128, depth = 5, heads = 8, pseudoTokens = 32, kernelWidth = 128 } = options;
  requireColumns("places", places, xDim);
  requireColumns("embedded", embedded, xDim);
  const dimensions = requireCount("The number of places", places.length);
  const stream = rng.split("pseudo");
  const [initial, offsets] = [width, dimensions].map((size) => parameter([pseudoTokens, size], () => stream.normal()));
  const embed = mlp(rng.split("embed"), [embedded.length + yDim + 1, width, width, width]);
  const stack = (name: string, count: number): EquivariantLayer[] =>
    range(count).map((i) =>
      equivariantLayer(rng.split(name).split(i), { width, heads, dimensions, kernelWidth, reach: options.reach }),
    );
  requireCount("depth", depth);
  // Nothing reads the context after the last layer, so there is one fewer of those.
  const [gather, scatter, read] = [stack("gather", depth), stack("scatter", depth - 1), stack("read", depth)];
  const head = mlp(rng.split("head"), [width, width, width, 2 * yDim]);

  const placed = (x: Tensor, y: Tensor, observed: number): PlacedTokens => ({
    tokens: embed.apply(tf.concat([...columnsOf(x, embedded), y, tf.fill([...x.shape.slice(0, 2), 1], observed)], 2)),
    places: columnsOf(x, places)[0],
  });
  const settings = { xDim, yDim, places, embedded, width, depth, heads, pseudoTokens, kernelWidth, sdFloor };
  return twoStageProcess<PlacedTokens[]>({
    kind: "pt-te-tnp",
    settings,
    parts: { initial, offsets, embed, gather, scatter, read, head },
    encode({ x, y, mask }) {
      let context = placed(x, y, 1);
      let pseudo: PlacedTokens = {
        tokens: tf.broadcastTo(initial.tensor, [x.shape[0], pseudoTokens, width]),
        places: maskedMean(context.places, mask.expandDims(2), 1).expandDims(1).add(offsets.tensor),
      };
      return gather.map((layer, i) => {
        pseudo = { ...pseudo, tokens: layer.apply(pseudo, context, mask) };
        if (i < scatter.length) context = { ...context, tokens: scatter[i].apply(context, pseudo) };
        return pseudo;
      });
    },
    decode(memory, x) {
      const blank = placed(x, tf.fill([...x.shape.slice(0, 2), yDim], 0), 0);
      const tokens = read.reduce(
        (moved, layer, i) => layer.apply({ ...blank, tokens: moved }, memory[i]),
        blank.tokens,
      );
      return diagonalNormal(head.apply(tokens), sdFloor);
    },
  });
}
