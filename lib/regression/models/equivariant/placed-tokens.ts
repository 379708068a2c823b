import { type Tensor, tf } from "../../../engine";
import { lookUp, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { mlp } from "../../../nn/layers/dense";
import { type EquivariantLayer, equivariantLayer, type PlacedTokens } from "../../../nn/layers/equivariant-attention";
import type { Layer } from "../../../nn/module";
import { diagonalNormal, type Predictive, requireSdFloor } from "../../heads";
import { gaussianHead } from "../../likelihoods/low-rank";
import { columnsOf, requireColumns } from "../spatial/columns";
import type { FixedInputs } from "./opening";

export interface TeTnpOptions {
  xDim?: number;
  yDim?: number;
  /** The columns that enter through their differences. The default is all of them. With none, attention is plain. */
  places?: number[];
  /** The columns that tokens hold, such as covariates. The default is none. */
  embedded?: number[];
  width?: number;
  depth?: number;
  heads?: number;
  /** The hidden width of the network that makes the logits. */
  kernelWidth?: number;
  /** For each place, about the largest distance that matters. Attention then starts local, and learns far sooner. */
  reach?: number[];
  /** The least sd that it can predict. */
  sdFloor?: number;
  /** Which of these is the softplus of the head's output. The default is `sd`. */
  spread?: "sd" | "variance";
}

/** `reach` only says how the weights start, so a file does not keep it. */
export type TeTnpSettings = Required<Omit<TeTnpOptions, "reach">>;

export function teTnpSettings(options: TeTnpOptions): TeTnpSettings {
  const { xDim = 1, yDim = 1, places = range(xDim), embedded = [], sdFloor = 1e-6, spread = "sd" } = options;
  const { width = 128, depth = 5, heads = 8, kernelWidth = 128 } = options;
  requireColumns("places", places, xDim);
  requireColumns("embedded", embedded, xDim);
  requireCount("The number of places and embedded columns", places.length + embedded.length);
  requireCount("depth", depth);
  return { xDim, yDim, places, embedded, width, depth, heads, kernelWidth, sdFloor: requireSdFloor(sdFloor), spread };
}

/** What the translation-equivariant TNPs share: all but the order in which tokens attend to each other. */
export interface TokenParts {
  parts: { embed: Layer; head: Layer };
  stack(name: string, count: number): EquivariantLayer[];
  /** The tokens of observed points, or without `y` of targets. */
  tokensOf(x: Tensor, y?: Tensor): PlacedTokens;
  predictive(tokens: Tensor): Predictive;
}

export function tokenParts(rng: Rng, settings: TeTnpSettings, reach?: number[]): TokenParts {
  const { yDim, places, embedded, width, heads, kernelWidth, sdFloor, spread } = settings;
  const embed = mlp(rng.split("embed"), [embedded.length + yDim + 1, width, width, width]);
  const head = mlp(rng.split("head"), [width, width, width, 2 * yDim]);
  const distribution = lookUp<(outputs: Tensor) => Predictive>("spread", spread, {
    sd: (outputs) => diagonalNormal(outputs, sdFloor),
    variance: (outputs) => gaussianHead(outputs, yDim, 0, sdFloor ** 2),
  });
  const size = { width, heads, dimensions: places.length, kernelWidth, reach };
  return {
    parts: { embed, head },
    stack: (name, count) => range(count).map((i) => equivariantLayer(rng.split(name).split(i), size)),
    tokensOf(x, y) {
      const filled = (count: number, value: number): Tensor => tf.fill([...x.shape.slice(0, 2), count], value);
      const held = [...columnsOf(x, embedded), y ?? filled(yDim, 0), filled(1, y ? 1 : 0)];
      return { tokens: embed.apply(tf.concat(held, 2)), places: columnsOf(x, places)[0] };
    },
    predictive: (tokens) => distribution(head.apply(tokens)),
  };
}

/** Each token plus the fixed inputs at its place, if there are any. */
export function plusFixed({ tokens, places }: PlacedTokens, fixed?: FixedInputs): PlacedTokens {
  return { tokens: places && fixed?.added ? tokens.add(fixed.added(places)) : tokens, places };
}
