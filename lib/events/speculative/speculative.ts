import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import { type ClassicalModel, drawWait, type ProcessState } from "../classical";
import { type Sequences, toList } from "../metrics/likelihood";
import type { EventModel } from "../model";
import type { HawkesSettings } from "../models/hawkes";
import type { NeuralEventModel } from "../neural/model";
import { checkSequence, waitBegan } from "../sequence";
import { hawkesConstant } from "./constants";
import { networkSpeculator } from "./network-speculator";
import { type Speculation, type SpeculativeOptions, type Speculator, type Stop, speculate, timed } from "./sampler";

interface ProcessStop extends Stop {
  state: ProcessState;
}

function processSpeculator(model: ClassicalModel): Speculator<ProcessStop> {
  const marked = model.marks > 1;
  const stopOf = (state: ProcessState): ProcessStop => ({
    state,
    draw(rng, elapsed) {
      const wait = drawWait(state, rng, elapsed);
      return { wait, mark: marked && wait < Infinity ? rng.categorical(state.marks(wait)) : 0 };
    },
    density: ({ wait, mark }) =>
      Math.exp(state.logIntensity(wait) - state.compensator(wait)) * (marked ? state.marks(wait)[mark] : 1),
  });
  return {
    marked,
    width: 256,
    begin(history) {
      checkSequence(history, model.marks);
      const state = model.begin(history.start);
      for (let i = 0; i < history.times.length; i++)
        state.advance(history.times[i] - waitBegan(history, i), marked ? (history.marks?.[i] as number) : 0);
      return stopOf(state);
    },
    read: (from, blocks, spent) =>
      timed(spent, "encoder", () =>
        blocks.map((block, path) => {
          let { state } = from[path];
          return block.map(({ wait, mark }) => {
            state = state.copy();
            state.advance(wait, mark);
            return stopOf(state);
          });
        }),
      ),
    constants(target, proposal) {
      const { baseline, decay } = model.settings as HawkesSettings;
      if (model.kind !== "hawkes" || typeof decay !== "number")
        throw new InputError(
          `Of the classical models only hawkes with one decay has a rejection constant, and this is ${model.kind}; set constant: "none".`,
        );
      const rates = [baseline].flat();
      const [p, q] = [target, proposal].map(({ state }) => {
        const [total, shares] = [Math.exp(state.logIntensity(0)), state.marks(0)];
        return rates.map((rate, k) => Math.max(0, total * shares[k] - rate));
      });
      return [hawkesConstant(rates, decay, p, q), 1];
    },
  };
}

/** Each holds compiled code, by the number of paths that it reads at once. */
const speculators = new WeakMap<EventModel, Record<number, ReturnType<typeof networkSpeculator>>>();

/**
 * Speculative sampling (Biloš et al., 2025): futures of one history or of several, with a few events for each call of the
 * model. It takes a classical model, or a neural one whose decoder has a rejection constant.
 */
export function sampleSpeculatively(
  rng: Rng,
  model: EventModel,
  histories: Sequences,
  options: SpeculativeOptions,
): Speculation {
  const list = toList(histories);
  if ("begin" in model) return speculate(rng, processSpeculator(model as ClassicalModel), list, options);
  if (!("network" in model))
    throw new InputError(`A ${model.kind} cannot be sampled speculatively; use its sample, or one of its components.`);
  const width = list.length * (options.paths ?? 1) > 16 ? 128 : 16;
  const known = speculators.get(model) ?? {};
  known[width] ??= networkSpeculator((model as NeuralEventModel).network, width);
  speculators.set(model, known);
  return speculate(rng, known[width], list, options);
}
