import type { Tensor } from "../../../engine";
import type { Points } from "../../batch";
import type { Footprint } from "../../footprint";
import type { NeuralProcess } from "../../neural-process";
import type { Rows } from "../../task";

/** Learnt functions of absolute places, [batch, …, axis]. They are all that can break an equivariant model's symmetry. */
export interface FixedInputs {
  /** t(x), to add to the model's tokens or channels: [batch, …, width]. */
  added?(places: Tensor): Tensor;
  /** 1 + tₗ(x), to multiply the input of convolution l: [batch, …, 1]. */
  gate?(layer: number, places: Tensor): Tensor;
}

/** What an equivariant model conditions on (Ashman et al., 2024, eq. 8). */
export interface OpenContext extends Points {
  fixed?: FixedInputs;
}

/** What fixed inputs a model can take, and the limits that it keeps when it does. */
interface Opening {
  /** How many of its inputs say where a point is. */
  axes: number;
  width: number;
  /** Its convolutions. */
  gates: number;
  footprint?: Footprint;
  /** Refuses a task's inputs before they reach compiled code. */
  check?(context: Rows, target: Rows): void;
}

/** A model that `approximatelyEquivariant` can wrap: its `forward` takes an `OpenContext`. */
export interface EquivariantProcess extends NeuralProcess {
  opening: Opening;
}
