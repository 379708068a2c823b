import { InputError } from "../../../errors";
import { geomspace, range } from "../../../math/arrays";
import type { InputFeatures } from "../../../nn/layers/grid/input-features";
import { type GridAxis, type Lattice, latticeOf } from "../../../nn/layers/grid/lattice";
import type { NodeKernelOptions } from "../../../nn/layers/grid/node-kernel";
import { describingInputs, type SourceOptions, type SourceSettings, sourceSettings } from "./sources";

export interface FixedGridOptions extends SourceOptions, NodeKernelOptions {
  /**
   * One axis for each of the first inputs; any others are covariates. It should cover the data, since a point beyond it
   * joins the node at the edge. The default suits standardised inputs: −2 to 2 along the first three at most.
   */
  grid?: GridAxis[];
  /** Nodes along each axis of the block that a context point is written to. The default is 1, its nearest node. */
  encoderBlock?: number;
  /** The same for the block that a target reads, or `all`. The default is 3. */
  decoderBlock?: number | "all";
  width?: number;
  /** The least sd that it can predict. */
  sdFloor?: number;
}

export type FixedGridSettings = Required<Omit<FixedGridOptions, "lengthscale">> & NodeKernelOptions;

/** A grid over the whole Earth, for inputs that begin with longitude and latitude. Give `sphere: true` with it. */
export function globalGrid(longitudes: number, latitudes: number): GridAxis[] {
  return [
    { from: -180, to: 180, nodes: longitudes, wraps: true },
    { from: -90, to: 90, nodes: latitudes },
  ];
}

function usualGrid(settings: SourceSettings, sphere: boolean): GridAxis[] {
  if (sphere) return globalGrid(128, 64);
  const axes = Math.min(3, describingInputs(settings));
  return range(axes).map(() => ({ from: -2, to: 2, nodes: axes < 3 ? 32 : 8 }));
}

export function fixedGridSettings(options: FixedGridOptions): { settings: FixedGridSettings; lattice: Lattice } {
  const { sphere = false, encoderBlock = 1, decoderBlock = 3, width = 128, sdFloor = 0, lengthscale } = options;
  const grid = options.grid ?? usualGrid(sourceSettings(options), sphere);
  const lattice = latticeOf(grid);
  if (sphere && grid.length < 2)
    throw new InputError(
      "A grid on the sphere needs an axis of longitude and then one of latitude, but it has one axis.",
    );
  const shared = { ...sourceSettings(options, grid.length), grid, sphere, encoderBlock, decoderBlock, width, sdFloor };
  return { settings: { ...shared, ...(lengthscale !== undefined && { lengthscale }) }, lattice };
}

/** Harmonics on the sphere; along any other axis, waves from twice the spacing to twice the extent; covariates as they are. */
export function featuresFor(settings: FixedGridSettings, { spacing, sizes, wraps }: Lattice): InputFeatures[] {
  const [axes, spherical] = [range(sizes.length), settings.sphere ? 2 : 0];
  const waves = axes.slice(spherical).map((d): InputFeatures => {
    const extent = spacing[d] * sizes[d];
    const lengths = geomspace(2 * spacing[d], 2 * extent, 8);
    // Around a circle, only a whole number of waves meets itself.
    const fitted = lengths.map((length) => extent / Math.max(1, Math.round(extent / length)));
    return { kind: "fourier", columns: [d], wavelengths: wraps[d] ? fitted : lengths };
  });
  const harmonics: InputFeatures[] = settings.sphere ? [{ kind: "harmonics", columns: [0, 1], degrees: 10 }] : [];
  const covariates: InputFeatures = { kind: "raw", columns: range(describingInputs(settings)).slice(axes.length) };
  return [...harmonics, ...waves, covariates].filter(({ columns }) => columns.length > 0);
}
