import { InputError } from "../../errors";
import { warn } from "../../io/progress";
import { concatenate, type Numbers } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Module } from "../../nn/module";
import { requireTrainOptions, type TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { type Sequences, scoresPerEvent, toList } from "../metrics/likelihood";
import type { EventModel } from "../model";
import { countMarks, type EventSequence, gapsOf } from "../sequence";
import { bounding, meanJacobian } from "./bound";
import { type EventNetwork, eventNetwork, type NeuralEventsOptions, type NeuralEventsSettings } from "./network";
import { type EventTrainOptions, eventObjective } from "./objective";
import { type OpenEndedOptions, withRecipe } from "./recipe";
import { fitScaling } from "./rows";
import { samplingAll } from "./sampling";
import { scoring } from "./scoring";

export interface NeuralEventModel extends EventModel, Module {
  parts: Module["parts"];
  settings: NeuralEventsSettings;
  network: EventNetwork;
  /**
   * Maximum likelihood. The first training also sets the unit of time. Its losses are per event, with the gap measured
   * as a standardised logarithm; `scoresPerEvent` gives scores in the data's unit. With `validation` and no `steps`,
   * it follows a recipe that suits most data, and stops early.
   */
  train(sequences: Sequences, options: EventTrainOptions | OpenEndedOptions): Promise<TrainResult>;
  /** For `bayesian-flow`, `diffusion` and `vae`, which have no density: an estimate of a bound on the NLL per event. */
  negativeBound(sequences: Sequences): number;
  /** What the model has learnt about the sequence with this `id`. */
  embeddingOf(id: number): number[];
  /** Overwrites an embedding, to sample from one that no sequence has. */
  setEmbedding(id: number, vector: Numbers): void;
}

/** A neural point process: any encoder of the history with any decoder of the next gap (Shchur et al., 2020). */
export function neuralEvents(rng: Rng, options: NeuralEventsOptions = {}): NeuralEventModel {
  const network = eventNetwork(rng, options);
  const { settings, parts, improper } = network;
  const [scorer, bound] = [scoring(network), bounding(network)];
  const sampleAll = samplingAll(network, scorer.stateAfter);
  const slot = (id: number): Float32Array => {
    if (!network.sequenceEmbedding || !(Number.isInteger(id) && id >= 0 && id < settings.sequences)) {
      throw new InputError(`There is no embedding ${id}: the model was made with sequences: ${settings.sequences}.`);
    }
    return network.sequenceEmbedding.vector(id);
  };
  let hasWarned = options.marks !== undefined;
  const noting = (sequences: readonly EventSequence[]): readonly EventSequence[] => {
    const marks = hasWarned ? 1 : countMarks(sequences);
    if (marks === 1) return sequences;
    hasWarned = true;
    warn(
      `These events have ${marks} marks, which this model leaves out of its scores; build it with marks: ${marks}, or with marks: 1 if that is meant.`,
    );
    return sequences;
  };
  const model: NeuralEventModel = {
    kind: "neural-events",
    settings,
    parts,
    improper,
    network,
    marks: settings.marks,
    score: (sequences) => scorer.score(noting(sequences)),
    outlooks: scorer.outlooks,
    sample: (rng, history, sampleOptions) => sampleAll(rng, [history], sampleOptions)[0],
    negativeBound: (sequences) => bound(toList(sequences)),
    embeddingOf: (id) => Array.from(slot(id)),
    setEmbedding(id, vector) {
      if (vector.length !== settings.width)
        throw new InputError(`An embedding has ${settings.width} values, not ${vector.length}.`);
      slot(id).set(vector);
    },
    async train(sequences, given) {
      const trainOptions = withRecipe(toList(sequences), given, settings.clock);
      requireTrainOptions(trainOptions, ["validation", "chunk", "samples", "batchSize", "history"]);
      const { validation, history = true, progress = `Training ${settings.decoder}` } = trainOptions;
      const objective = eventObjective(network, noting(toList(sequences)), trainOptions);
      fitScaling(network, concatenate(toList(sequences).map(gapsOf)));
      network.historyGate.values = Float32Array.of(Number(history));
      if (validation) {
        // Less the Jacobian, so that the two curves share a unit.
        const jacobian = meanJacobian(network, validation);
        objective.validate = () =>
          (network.generative ? bound(validation) : scoresPerEvent(model, validation).fullNll) - jacobian;
      }
      return train(model, objective, { ...trainOptions, progress });
    },
  };
  return model;
}

/** LogNormMix: a recurrent network that gives the next gap as a mixture of log-normals (Shchur et al., 2020). */
export function logNormMix(rng: Rng, options: Omit<NeuralEventsOptions, "decoder"> = {}): NeuralEventModel {
  return neuralEvents(rng, { ...options, decoder: "lognormmix" });
}

/** The constant memory Hawkes process, CMHP (Feng et al., 2024, appendix B.1): its cost for each new event is fixed. */
export function cmhp(rng: Rng, options: Omit<NeuralEventsOptions, "encoder" | "decoder"> = {}): NeuralEventModel {
  return neuralEvents(rng, { ...options, encoder: "cmab", decoder: "lognormmix" });
}

type DesignName =
  | "rmtpp"
  | "lognormmix"
  | "amdn"
  | "thp"
  | "sahp"
  | "nhp"
  | "fatpp"
  | "dec-ode"
  | "bmtpp"
  | "tcddm"
  | "tcvae"
  | "tcgan";
type Design = Pick<NeuralEventsOptions, "encoder" | "decoder">;

/** Models from the literature, as pairs. Spread one into the options of `neuralEvents`. */
export const NEURAL_DESIGNS: Record<DesignName, Design> = {
  rmtpp: { encoder: "rnn", decoder: "rmtpp" },
  lognormmix: { encoder: "rnn", decoder: "lognormmix" },
  amdn: { encoder: "transformer", decoder: "lognormmix" },
  thp: { encoder: "transformer", decoder: "thp" },
  sahp: { encoder: "transformer", decoder: "sahp" },
  nhp: { encoder: "ctlstm", decoder: "nhp" },
  fatpp: { encoder: "attention", decoder: "fatpp" },
  "dec-ode": { encoder: "markov", decoder: "dec-ode" },
  bmtpp: { encoder: "revised", decoder: "bayesian-flow" },
  tcddm: { encoder: "revised", decoder: "diffusion" },
  tcvae: { encoder: "revised", decoder: "vae" },
  tcgan: { encoder: "revised", decoder: "gan" },
};
