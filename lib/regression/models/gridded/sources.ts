import { type Tensor, tf } from "../../../engine";
import { InputError, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import type { Points } from "../../batch";
import { columnsOf } from "../spatial/columns";

export interface SourceOptions {
  xDim?: number;
  yDim?: number;
  /**
   * For data from several sources: the output columns that each observes. The last of the `xDim` inputs then says
   * which source a context point is from, counting from 0, and its other outputs are not read. Targets get every
   * output, whatever their last input. The default is one source of all the outputs.
   */
  sources?: number[][];
}

export type SourceSettings = Required<SourceOptions>;

/** `places` is how many inputs there are if `xDim` is not given, besides the source's number. */
export function sourceSettings(options: SourceOptions, places = 1): SourceSettings {
  const { yDim = 1, sources = [range(requireCount("yDim", yDim))] } = options;
  const known = (column: number): boolean => Number.isInteger(column) && column >= 0 && column < yDim;
  const sound = (columns: number[]): boolean => Array.isArray(columns) && columns.length > 0 && columns.every(known);
  if (!(Array.isArray(sources) && sources.length > 0 && sources.every(sound))) {
    throw new InputError(
      `sources is ${JSON.stringify(sources)}; give each source a list of its outputs, from 0 to ${yDim - 1}, as in [[0], [0]].`,
    );
  }
  const label = Number(sources.length > 1);
  const { xDim = places + label } = options;
  return { xDim: requireCount(label ? "With the source's number, xDim" : "xDim", xDim, places + label), yDim, sources };
}

/** How many inputs describe a point, which the source's number does not. */
export const describingInputs = ({ xDim, sources }: SourceSettings): number => (sources.length > 1 ? xDim - 1 : xDim);

/** For each source, the outputs that it observes and the mask of its points. */
export function bySource({ xDim, sources }: SourceSettings, { x, y, mask }: Points): { y: Tensor; mask: Tensor }[] {
  const own = (source: number): Tensor => tf.equal(x.slice([0, 0, xDim - 1]).squeeze([2]), source).toFloat();
  return sources.map((columns, source) => ({
    y: columnsOf(y, columns)[0],
    mask: sources.length > 1 ? mask.mul(own(source)) : mask,
  }));
}
