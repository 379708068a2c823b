import type { Tensor } from "../../engine";
import type { Numbers } from "../../math/arrays";
import type { Module } from "../../nn/module";
import type { Inputs, Points } from "../batch";
import type { Footprint } from "../footprint";

/** What each target learns from the context. Its inputs come without the series' number. */
export interface ContextEncoder extends Module {
  width: number;
  /**
   * [batch, target, width], or [batch, 1, width] if all the targets share one code. `masks` picks out each series of
   * the context.
   */
  apply(context: Points, target: Inputs, masks: Tensor[]): Tensor;
  /** Refuses a task's inputs before they reach compiled code. */
  check?(context: Numbers[], target: Numbers[]): void;
}

/** One that reads a single series, and needs only the targets' inputs. */
export interface SetEncoder extends ContextEncoder {
  apply(context: Points, target: Pick<Inputs, "x">): Tensor;
  /** The size of its largest array for one task. */
  numbers: Footprint["numbers"];
}
