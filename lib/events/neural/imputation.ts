import { bucket, foldIn, hostFloats, hostIntegers, type Key, type OnHost, scan, type Tensor, tf } from "../../engine";
import { InputError, requireCount, unknownName } from "../../errors";
import { type Numbers, range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { maskedMean } from "../../nn/layers/masking";
import type { TrainOptions, TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { type EventSequence, gapsOf } from "../sequence";
import { type Context, joinSteps } from "./history";
import type { NeuralEventModel } from "./model";
import type { EventNetwork } from "./network";
import { fitScaling, scalingOf, toRows } from "./rows";
import { drawEvent } from "./sampling";

/** A sequence with stretches in which nothing was recorded. */
export interface PartialSequence extends EventSequence {
  /** The events that each end such a stretch, by position. It began at the event before. */
  holes: readonly number[];
}

export interface ImputationOptions extends TrainOptions {
  /** What fills a hole: events at the `mean` gap, or events `sampled` from the model as it learns. */
  fill: "mean" | "sampled";
  /** Sampled fills of each sequence in a step. The default is 8. */
  fills?: number;
  /** The most events in a hole, as a multiple of what the mean gap would put there. The default is 3. */
  room?: number;
}

/** The encoder's schedule, [slot, path]. A slot reads a recorded event, or may draw one. */
interface Slots {
  z: Tensor;
  mark: Tensor;
  /** 1 where a recorded event is read. */
  recorded: Tensor;
  scored: Tensor;
  /** 1 where an event may be drawn. */
  free: Tensor;
  /** 1 at the event that ends a hole, whose gap is whatever the fill left over. */
  closing: Tensor;
  /** At a hole's first slot, its length in units of exp(centre). */
  opening: Tensor;
}

type Slot = Partial<Record<keyof Slots, number>>;

function schedule(network: EventNetwork, sequence: PartialSequence, meanGap: number, room: number): Slot[] {
  const { centre, spread } = scalingOf(network);
  const { logWait, skipped, first } = toRows(network, sequence);
  const markOf = (event: number): number =>
    network.settings.marks > 1 ? ((sequence.marks as Numbers)[event] ?? network.settings.marks) : 0;
  const events = range(logWait.length - 1).flatMap((row): Slot[] => {
    const read = { recorded: 1, z: (logWait[row] - centre) / spread, mark: markOf(row + skipped) };
    if (!sequence.holes.includes(row + skipped)) return [{ ...read, scored: Number(row >= first) }];
    const free = range(Math.ceil((room * Math.exp(logWait[row])) / meanGap)).map((): Slot => ({ free: 1 }));
    return [{ ...free[0], opening: Math.exp(logWait[row] - centre) }, ...free.slice(1), { ...read, closing: 1 }];
  });
  return [{ recorded: 1, mark: markOf(skipped - 1) }, ...events];
}

function padSlots(paths: Slot[][]): OnHost<Slots> {
  const shape = [bucket(Math.max(...paths.map((slots) => slots.length))), paths.length];
  const [z, recorded, scored, free, closing, opening] = range(6).map(() => hostFloats(shape));
  const padded = { z, mark: hostIntegers(shape), recorded, scored, free, closing, opening };
  for (const [name, { values }] of Object.entries(padded)) {
    for (const [path, slots] of paths.entries()) {
      for (const [i, slot] of slots.entries()) values[i * paths.length + path] = slot[name as keyof Slots] ?? 0;
    }
  }
  return padded;
}

/** −E log p of the recorded gaps. Drawn events move the encoder's state, with gradients, but are never scored. */
export function imputationLoss(network: EventNetwork, slots: Slots, key: Key, meanZ?: Tensor): Tensor {
  const { history } = network;
  const paths = slots.z.shape[1] as number;
  const spread = network.scaling.tensor.slice(1, 1);
  const contextOf = (state: Tensor): Context => network.context(history.now(state), tf.zeros([0]), tf.zeros([0]));
  const step = ([state, left]: Tensor[], slot: Slots, index: Tensor): { carry: Tensor[]; output: Context } => {
    const drawn = drawEvent(network, contextOf(state), foldIn(key, index), { gradient: true });
    const drawnZ = meanZ ? tf.onesLike(left).mul(meanZ) : drawn.z;
    const gap = drawnZ.mul(spread).minimum(30).exp();
    // `left` is the time to the hole's end. It turns negative once a draw has passed that end, which stops the fill.
    const before = tf.where(slot.opening.greater(0), slot.opening, left);
    const fits = slot.free.greater(0).logicalAnd(gap.less(before));
    const after = tf.where(fits, before.sub(gap), before.abs().neg());
    const readZ = tf.where(slot.closing.greater(0), before.abs().add(1e-12).log().div(spread), slot.z);
    const next = history.step(
      state,
      network.features(tf.where(fits, drawnZ, readZ), tf.where(fits, drawn.mark, slot.mark)),
    );
    const moves = fits.logicalOr(slot.recorded.greater(0)).expandDims(1);
    return { carry: [tf.where(moves, next, state), after], output: contextOf(state) };
  };
  const { outputs } = scan(step, [tf.zeros([paths, history.stateWidth]), tf.zeros([paths])], slots);
  const [z, scored] = [slots.z.flatten(), slots.scored.flatten()];
  const law = network.next(joinSteps(outputs), { real: scored });
  return maskedMean(law.logDensity(z).add(law.marks(z)?.logProb(slots.mark.flatten()) ?? 0), scored).neg();
}

/** The slots of all the sequences, and the mean recorded gap as a z. */
export function imputationBatch(
  network: EventNetwork,
  sequences: readonly PartialSequence[],
  options: Omit<ImputationOptions, "steps">,
): { slots: OnHost<Slots>; meanZ: number } {
  const { fill, fills = 8, room = 3 } = options;
  const recorded = sequences.flatMap((s) =>
    Array.from(gapsOf(s)).filter((_, i) => !s.holes.includes(i + (s.given ?? 0))),
  );
  fitScaling(network, Float64Array.from(recorded));
  const { centre, spread } = scalingOf(network);
  const paths = sequences.map((sequence) => schedule(network, sequence, mean(recorded), fill === "mean" ? 1 : room));
  const copies = fill === "mean" ? 1 : requireCount("fills", fills);
  return {
    slots: padSlots(paths.flatMap((slots) => range(copies).map(() => slots))),
    meanZ: (Math.log(mean(recorded)) - centre) / spread,
  };
}

/**
 * Trains through stretches of missing data (Shchur et al., 2020, section 5.4). Every step sees all the sequences, up to
 * their last events. To treat each hole as one long gap instead, use the model's own `train`.
 */
export async function trainWithImputation(
  model: NeuralEventModel,
  sequences: readonly PartialSequence[],
  options: ImputationOptions,
): Promise<TrainResult> {
  const { network, settings } = model;
  if (options.fill !== "mean" && options.fill !== "sampled")
    throw unknownName("fill", options.fill, ["mean", "sampled"]);
  if (settings.sides + settings.sequences > 0) {
    throw new InputError(
      "Imputation cannot know the side information of events that it draws; use a model without sides or sequences.",
    );
  }
  for (const sequence of sequences) {
    toRows(network, sequence);
    const { holes, times } = sequence;
    const wrong = holes.find((hole) => !(Number.isInteger(hole) && hole >= 1 && hole < times.length));
    if (wrong !== undefined)
      throw new InputError(`A hole ends at an event from 1 to ${times.length - 1}, not at ${wrong}.`);
  }
  const { slots, meanZ } = imputationBatch(network, sequences, options);
  const fixed = options.fill === "mean" ? { shape: [1], values: Float64Array.of(meanZ) } : undefined;
  return train<{ slots: Slots; fixed?: Tensor }>(
    model,
    { batch: () => ({ slots, fixed }), loss: (batch, key) => imputationLoss(network, batch.slots, key, batch.fixed) },
    options,
  );
}
