import { type Tensor, tf } from "../../engine";
import type { Encoder } from "./encoder";
import type { TimeCode } from "./encoders/time-code";
import { atSteps, slidingWindow } from "./encoders/window";

/** What is known as each row's wait begins. Rows run sequence by sequence. */
export interface Context {
  /** [row, width]. */
  known: Tensor;
  /** [row, 2]: the typical gaps and the events since the sequence began. Each starts at 1. */
  clock?: Tensor;
  /** What a decoder kept of earlier events, [sequence, place, width], and which of them each row may see. */
  memory?: { entries: Tensor; visible: Tensor };
}

/** An encoder, with a clock and with a decoder's memory if there are any. A state starts at zero. */
export interface History {
  stateWidth: number;
  /** Reads [batch, step, feature]. With no state it starts afresh, and has no `stateAt`. */
  read(state: Tensor | undefined, events: Tensor): { context: Context; stateAt(steps: Tensor): Tensor };
  now(state: Tensor): Context;
  /** The state after one more event, [batch, feature]. */
  step(state: Tensor, event: Tensor): Tensor;
}

export interface Memory {
  width: number;
  /** From [batch, step, width], and the gap before each event in typical gaps. */
  keep(summaries: Tensor, gaps: Tensor): Tensor;
}

export interface HistoryExtras {
  /** The gap before each event, in typical gaps. */
  gapOf(events: Tensor): Tensor;
  code?: TimeCode;
  memory?: Memory;
  window: number;
}

export function eventHistory(encoder: Encoder, { gapOf, code, memory, window }: HistoryExtras): History {
  const sizes = [encoder.stateWidth, code ? 2 : 0, memory ? window : 0, window * (memory?.width ?? 0)];
  const plain = !code && !memory;
  const unpack = (state?: Tensor): (Tensor | undefined)[] => {
    const present = sizes.filter((size) => size > 0);
    const pieces = !state ? [] : plain ? [state] : tf.split(state, present, 1);
    return sizes.map((size) => (size > 0 ? pieces.shift() : undefined));
  };

  const read: History["read"] = (state, events) => {
    const [batch, steps] = events.shape as number[];
    const [inner = tf.zeros([batch, encoder.stateWidth]), began, filled, kept] = unpack(state);
    let [clock, features]: [Tensor | undefined, Tensor] = [undefined, events];
    if (code) {
      const ticks = tf.stack([gapOf(events), tf.ones([batch, steps])], 2);
      clock = ticks.cumsum(1).add(began?.expandDims(1) ?? 0);
      const [time, count] = tf.unstack(clock, 2);
      features = tf.concat([events, code.apply(count, time)], 2);
    }
    const { summaries, stateAt } = encoder.read(inner, features, !state);
    const view = memory && slidingWindow(window, filled, [batch, steps]);
    const entries = memory && view?.after(kept, memory.keep(summaries, gapOf(events)));
    return {
      context: {
        known: summaries.reshape([batch * steps, encoder.width]),
        clock: clock?.reshape([-1, 2]),
        memory: view && entries && { entries, visible: view.visible(window - 1) },
      },
      stateAt: (at) =>
        tf.concat(
          [stateAt(at), ...(clock ? [atSteps(clock, at)] : []), ...(view && entries ? view.keptAt(at, [entries]) : [])],
          1,
        ),
    };
  };

  return {
    stateWidth: sizes[0] + sizes[1] + sizes[2] + sizes[3],
    read,
    now(state) {
      const [inner = state, clock, filled, kept] = unpack(state);
      const entries = kept?.reshape([state.shape[0], window, -1]);
      const remembered = entries && filled && { entries, visible: filled.expandDims(1) };
      return { known: encoder.summary(inner), clock, memory: remembered };
    },
    step: (state, event) =>
      plain
        ? encoder.step(state, event)
        : read(state, event.expandDims(1)).stateAt(tf.zeros([state.shape[0]], "int32")),
  };
}

/** The context of one row of each sequence. `chosen` is [sequence, step], with at most a single 1 in each. */
export function chooseRows({ known, clock, memory }: Context, chosen: Tensor): Context {
  const choose = (rows: Tensor): Tensor =>
    rows
      .reshape([...chosen.shape, -1])
      .mul(chosen.expandDims(2))
      .sum(1);
  return {
    known: choose(known),
    clock: clock && choose(clock).maximum(1),
    memory: memory && { ...memory, visible: choose(memory.visible).expandDims(1) },
  };
}

/** The context of a single row, `count` times over. */
export function repeatRow({ known, clock, memory }: Context, count: number): Context {
  return {
    known: tf.tile(known, [count, 1]),
    clock: clock && tf.tile(clock, [count, 1]),
    memory: memory && { ...memory, visible: tf.tile(memory.visible, [1, count, 1]) },
  };
}

/** Joins the first two axes of the contexts that a scan has stacked. */
export function joinSteps({ known, clock, memory }: Context): Context {
  const join = (rows: Tensor): Tensor => rows.reshape([-1, ...rows.shape.slice(2)]);
  return {
    known: join(known),
    clock: clock && join(clock),
    memory: memory && { entries: join(memory.entries), visible: join(memory.visible) },
  };
}
