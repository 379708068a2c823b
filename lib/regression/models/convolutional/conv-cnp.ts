import { type Tensor, tf } from "../../../engine";
import { InputError, lookUp, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { cnn, type GridInputs, type GridNetwork, uNet } from "../../../nn/layers/convolution";
import { type EquivariantCnnOptions, equivariantCnn } from "../../../nn/layers/convolutional/group-convolution";
import { poolingUNet } from "../../../nn/layers/convolutional/pooling-u-net";
import { mlp } from "../../../nn/layers/dense";
import { densityAndMeans, type Grid, nodesOf, ownNode, setConvolution } from "../../../nn/layers/set-convolution";
import type { Inputs } from "../../batch";
import { type DecoderOptions, decoderSettings, encoderDecoder, placeDim } from "../../encoders/encoder-decoder";
import { type GridSettings, gridPlacement } from "../../encoders/grid-placement";
import { type Rows, toRows } from "../../task";
import type { EquivariantProcess, FixedInputs, OpenContext } from "../equivariant/opening";
import { kindWith, type OwnParts } from "../own-parts";
import { latticePlacement, snapped } from "./lattice";

export interface ConvCnpOptions
  extends DecoderOptions,
    Omit<OwnParts, "bias">,
    Partial<GridSettings>,
    Pick<EquivariantCnnOptions, "fields" | "rotations"> {
  network?: "u-net" | "pooling-u-net" | "cnn" | "equivariant-cnn";
  /** The network's halvings, or its layers. It has `width` channels. */
  depth?: number;
  kernel?: number;
  /** Hidden layers at each node, before the network. */
  embedDepth?: number;
  /** How many length scales a target reads the grid with. They start at one cell, and double. */
  readScales?: number;
  /** For pixels: each input is rounded to a multiple of 1 / `pointsPerUnit`, and meets only the node there. */
  onGrid?: boolean;
}

const NETWORKS: Record<string, typeof equivariantCnn> = {
  "u-net": uNet,
  "pooling-u-net": poolingUNet,
  cnn,
  "equivariant-cnn": equivariantCnn,
};

/** The fixed inputs at the nodes' absolute places, wherever the grid has been put. */
function atNodes(grid: Grid, { levels }: GridNetwork, { added, gate }: FixedInputs = {}): GridInputs {
  return { added: added?.(nodesOf(grid)), gates: gate && levels.map((level, i) => gate(i, nodesOf(grid, level))) };
}

/**
 * The convolutional CNP (Gordon et al., 2020): smooth the context onto a grid, run a CNN over it, and read the grid at
 * each target. The defaults are those of Bruinsma et al. (2023), with a grid for inputs within 4 of each other.
 */
export function convCnp(rng: Rng, options: ConvCnpOptions = {}): EquivariantProcess {
  const shared = decoderSettings({ width: 64, decoderDepth: 0, ...options });
  const [axes, { xDim, yDim, width, series }] = [placeDim(shared), shared];
  if (axes > 2) throw new InputError(`A ConvCNP's grid allows 1 or 2 inputs, but there are ${axes}; use an RCNP.`);
  const { network = "u-net", depth = 7 - axes, kernel = 5, fields, rotations } = options;
  const {
    span = 8,
    pointsPerUnit = 64 / axes,
    centre = "context",
    embedDepth = 0,
    readScales = 1,
    onGrid = false,
  } = options;
  const size = {
    depth,
    kernel,
    ...(fields !== undefined && { fields }),
    ...(rotations !== undefined && { rotations }),
  };
  const settings = { ...shared, network, ...size, span, pointsPerUnit, centre, embedDepth, readScales, onGrid };
  if (requireCount("readScales", readScales) > 1 && onGrid) {
    throw new InputError(
      `With onGrid a target reads only its own node, but readScales is ${readScales}; leave it out.`,
    );
  }

  const sizes = [series * (1 + yDim), ...range(requireCount("embedDepth", embedDepth, 0)).map(() => width)];
  const embed =
    options.embed?.(rng.split("embed"), { inputs: sizes[0], width }) ??
    (embedDepth > 0 ? mlp(rng.split("embed"), sizes) : undefined);
  const build = lookUp("network", network, NETWORKS);
  const process = build(rng.split("network"), embed ? width : sizes[0], width, { axes, channels: width, ...size });
  const { place, check } = (onGrid ? latticePlacement : gridPlacement)(axes, settings, process.stride);
  const cells = range(readScales).map((k) => 2 ** k);
  const [write, ...reads] = [1, ...cells].map((count) => (onGrid ? ownNode() : setConvolution(count / pointsPerUnit)));
  const rounded = <Set extends Inputs>(set: Set): Set => (onGrid ? { ...set, x: snapped(set.x, pointsPerUnit) } : set);
  // At the start, a target's weights add up to √(2π) times its length scale in cells, along each axis.
  const weightOf = (k: number): number => (onGrid ? 1 : (2 * Math.PI * cells[k] ** 2) ** (axes / 2));

  const model = encoderDecoder(
    rng,
    kindWith("convcnp", options),
    settings,
    {
      parts: { write, embed, process, read: reads[0], wider: reads.slice(1) },
      width: width * readScales,
      check,
      apply(given: OpenContext, asked, masks) {
        const [context, target] = [rounded(given), rounded(asked)];
        const grid = place(context, target);
        const channels: Tensor = tf.concat(
          masks.map((mask) => densityAndMeans(write, grid, context.x, context.y, mask)),
          axes + 1,
        );
        const features = process.apply(
          embed?.apply(channels).relu() ?? channels,
          atNodes(grid, process, context.fixed),
        ); // [batch, …nodes, width]
        return tf.concat(
          reads.map((read, k) => read.fromGrid(grid, features, target.x).div(weightOf(k))),
          2,
        );
      },
    },
    options.head,
  );
  const checkRows = (context: Rows, target: Rows): void =>
    check(toRows("context.x", context, xDim), toRows("target.x", target, xDim));
  return {
    ...model,
    opening: { axes: series === 1 ? axes : 0, width, gates: process.levels.length, check: checkRows },
  };
}

/** The convolutional Gaussian neural process (Markou et al., 2022): a ConvCNP whose targets are correlated. */
export function convGnp(rng: Rng, options: ConvCnpOptions = {}): EquivariantProcess {
  return convCnp(rng, { rank: 64, ...options });
}

/** The EquivCNP (Kawano et al., 2021): a ConvCNP that also follows reflections, and with two inputs quarter turns. */
export function equivCnp(rng: Rng, options: Omit<ConvCnpOptions, "network"> = {}): EquivariantProcess {
  const size = options.xDim === 2 ? { width: 16, fields: 4, pointsPerUnit: 4 } : { kernel: 21, pointsPerUnit: 46 };
  return convCnp(rng, { depth: 9, ...size, ...options, network: "equivariant-cnn" });
}
