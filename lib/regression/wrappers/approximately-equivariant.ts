import { randomUniform, type Tensor } from "../../engine";
import { InputError, requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { linear, mlp } from "../../nn/layers/dense";
import type { Layer } from "../../nn/module";
import type { Dimensions, Inputs, Points } from "../batch";
import type { Predictive } from "../heads";
import { type Box, boxFeatures } from "../models/equivariant/fixed-inputs";
import type { EquivariantProcess, FixedInputs, OpenContext } from "../models/equivariant/opening";
import { type NeuralProcess, neuralProcess } from "../neural-process";

export interface ApproximateOptions {
  /** The region of the training data. Outside it the fixed inputs are zero, and the model is exactly equivariant. */
  box: Box;
  /** B: how many there are. Fewer than the model's width, which is the default, are mapped linearly to it. */
  fixedInputs?: number;
  /** Sines and cosines of each input, for finer detail. At 0, the default, t reads the place itself. */
  fourier?: number;
  /** The width of t's two hidden layers. The default is the model's. */
  hidden?: number;
  /** The share of training tasks that get no fixed inputs, from which the model learns to do without. The default is 0.5. */
  dropout?: number;
  /** Divides t by 1 − dropout in training, as the authors' code does. Predictions then use a t that training never saw. */
  rescale?: boolean;
  /** Multiplies the input of each convolution by its own 1 + t (eq. 26), and adds nothing: the RelaxedConvCNP. */
  relaxed?: boolean;
}

export interface ApproximateSettings extends Required<ApproximateOptions>, Dimensions {
  model: Pick<NeuralProcess, "kind" | "settings">;
}

export interface ApproximateProcess extends NeuralProcess {
  settings: ApproximateSettings;
  /** The wrapped model, which shares its weights: the same predictions with the fixed inputs off. */
  strict: EquivariantProcess;
}

function settingsOf(model: EquivariantProcess, options: ApproximateOptions): ApproximateSettings {
  const { kind, settings, opening } = model;
  if (!(opening?.axes > 0)) {
    throw new InputError(
      `This ${kind} has no symmetry that can be relaxed; wrap a convCnp or equivCnp of one series, or a teTnp or ptTeTnp with places.`,
    );
  }
  const { box, relaxed = false, fourier = 0, hidden = opening.width, dropout = 0.5, rescale = false } = options;
  const most = relaxed ? 1 : opening.width;
  const { fixedInputs = most } = options;
  if (requireCount("fixedInputs", fixedInputs) > most) {
    throw new InputError(
      `fixedInputs can be at most ${most}, ${relaxed ? "for each relaxed convolution" : "the model's width"}, but it is ${fixedInputs}.`,
    );
  }
  if (!(dropout >= 0 && dropout < 1))
    throw new InputError(`dropout must be at least 0 and below 1, but it is ${dropout}.`);
  if (relaxed && opening.gates === 0)
    throw new InputError(`A ${kind} has no convolutions to relax; leave out relaxed, or wrap a convCnp.`);
  requireCount("fourier", fourier, 0);
  const { xDim, yDim } = settings;
  return { model: { kind, settings }, xDim, yDim, box, fixedInputs, fourier, hidden, dropout, rescale, relaxed };
}

/**
 * An approximately equivariant neural process (Ashman et al., 2024): an equivariant one that also gets t(x), a learnt
 * function of absolute position. It learns what is special about each place in the box, and keeps its symmetry outside.
 * Training it trains the wrapped model too.
 */
export function approximatelyEquivariant(
  rng: Rng,
  model: EquivariantProcess,
  options: ApproximateOptions,
): ApproximateProcess {
  const settings = settingsOf(model, options);
  const { box, fixedInputs, fourier, hidden, dropout, rescale, relaxed } = settings;
  const { axes, width, gates, footprint, check } = model.opening;
  const features = boxFeatures(box, axes, fourier);
  const networks = range(relaxed ? gates : 1).map((i) =>
    mlp(rng.split("fixed").split(i), [features.width, hidden, hidden, fixedInputs]),
  );
  const widen =
    relaxed || fixedInputs === width ? undefined : linear(rng.split("widen"), fixedInputs, width, { bias: false });

  /** `kept` multiplies all of a task's fixed inputs: [batch]. */
  const forwardWith = (context: Points, target: Inputs, kept?: Tensor): Predictive => {
    const t = (network: Layer, places: Tensor): Tensor => {
      const inside = features.inside(places);
      // The box comes after the network, whose biases would otherwise leak out of it.
      const on = kept ? inside.mul(kept.reshape(places.shape.map((_, axis) => (axis === 0 ? -1 : 1)))) : inside;
      return network.apply(features.of(places)).mul(on);
    };
    const fixed: FixedInputs = relaxed
      ? { gate: (layer, places) => t(networks[layer], places).add(1) }
      : { added: (places) => (widen ? widen.apply(t(networks[0], places)) : t(networks[0], places)) };
    const open: OpenContext = { ...context, fixed };
    return model.forward(open, target);
  };

  const process = neuralProcess({
    kind: "approximately-equivariant",
    settings,
    parts: { model, networks, widen },
    density: model.density,
    footprint,
    check,
    forward: (context, target) => forwardWith(context, target),
    objective(context, scored, key) {
      // One draw for a whole task: with one for each entry, the model would never meet t = 0.
      const kept = randomUniform(key, [context.x.shape[0]]).greater(dropout).toFloat();
      return forwardWith(context, scored, rescale ? kept.div(1 - dropout) : kept).logProb(scored.y, scored.mask);
    },
  });
  return { ...process, settings, strict: model };
}
