import {
  foldIn,
  type HostArray,
  hostFloats,
  hostIntegers,
  hostKey,
  type Key,
  loop,
  randomUniform,
  scan,
  splitKey,
  type Tensor,
  tf,
  whileLoop,
} from "../../engine";
import { inPairs } from "../../engine/native/overlap";
import { InputError } from "../../errors";
import { chunks, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { categorical } from "../../nn/distributions";
import { compileModel } from "../../nn/module";
import { type Future, openFutures, type SampleOptions } from "../model";
import { type EventSequence, waitBegan } from "../sequence";
import { drawManyByThinning, type Reading } from "../thinning";
import type { GapLaw } from "./decoder";
import type { EventGenerator } from "./generators/generator";
import type { Context } from "./history";
import type { EventNetwork } from "./network";
import { scalingOf } from "./rows";
import type { Scoring } from "./scoring";

/** Bisection looks for the log gap within this distance of its mean. A draw at the top means that no event comes. */
const LOG_REACH = 60;
/** Steps of one compiled call. A long walk takes more at once, because each call costs about as much as a few steps. */
const [FEW_STEPS, MANY_STEPS] = [8, 25];
const MOST_TRIES = 1000;

/** A draw of z above `floor`, by bisection on the survival function. `reach` is `LOG_REACH` in units of z. */
function drawAbove(law: GapLaw, key: Key, floor: Tensor, reach: Tensor): Tensor {
  const target = law.logSurvival(floor).add(randomUniform(key, floor.shape).log());
  const halve = ([low, high]: Tensor[]): Tensor[] => {
    const middle = low.add(high).mul(0.5);
    const tooEarly = law.logSurvival(middle).greater(target);
    return [tf.where(tooEarly, middle, low), tf.where(tooEarly, high, middle)];
  };
  return loop(30, halve, [floor, tf.onesLike(floor).mul(reach)])[1];
}

/** A generator has no survival function, so it draws again until it passes the floor. A z that never does is NaN. */
function generateAbove(generator: EventGenerator, key: Key, floor?: Tensor): ReturnType<EventGenerator["draw"]> {
  const first = generator.draw(key);
  if (!floor) return first;
  const again = ({ tries, z, logits }: typeof first & { tries: Tensor }): typeof first & { tries: Tensor } => {
    const [next, done] = [generator.draw(foldIn(key, tries)), z.greater(floor)];
    return {
      tries: tries.add(tf.scalar(1, "int32")),
      z: tf.where(done, z, next.z),
      logits: logits && tf.where(done.expandDims(1), logits, next.logits as Tensor),
    };
  };
  const start = { z: first.z, logits: first.logits, tries: tf.scalar(0, "int32") };
  const { z, logits } = whileLoop(
    (state) =>
      state.z
        .lessEqual(floor)
        .any()
        .logicalAnd(state.tries.less(tf.scalar(MOST_TRIES, "int32"))),
    again,
    start,
  );
  return { z: tf.where(z.greater(floor), z, tf.fill(z.shape, Number.NaN)), logits };
}

/** One gap and mark for each row of the context. With `floor`, the gap is known to exceed it. */
export function drawEvent(
  network: EventNetwork,
  context: Context,
  key: Key,
  { floor, gradient = false }: { floor?: Tensor; gradient?: boolean } = {},
): { z: Tensor; mark: Tensor } {
  const [forGap, forMark] = splitKey(key);
  const [law, rows] = [network.next(context), context.known.shape[0]];
  const reach = tf.div(LOG_REACH, network.scaling.tensor.slice(1, 1));
  const made = law.generator && generateAbove(law.generator, forGap, floor);
  const direct = (!gradient && law.draw) || law.sample;
  const z =
    made?.z ??
    (direct && !floor ? direct(forGap) : drawAbove(law, forGap, floor ?? tf.ones([rows]).mul(reach.neg()), reach));
  const marks = made?.logits ? categorical(made.logits) : law.marks(z);
  return { z, mark: marks?.sample(forMark) ?? tf.zeros([rows], "int32") };
}

/** The next few events of some paths, step by step, and their states afterwards. */
interface Drawn {
  carry: HostArray;
  outputs: { z: HostArray; mark: HostArray };
}

/** Where some paths stand. With `floor`, each one's next z is known to exceed it. Only the `open` ones matter. */
interface Paths extends Record<"state" | "side" | "id", HostArray> {
  floor?: HostArray;
  open: readonly boolean[];
  /** Whether they have far to go. */
  long: boolean;
}

/** Draws in one compiled loop. */
function directly(network: EventNetwork): (rng: Rng, paths: Paths) => Drawn {
  const { history, settings } = network;
  const generate = compileModel(
    network,
    (first: Tensor, side: Tensor, id: Tensor, key: Key, steps: number, floor?: Tensor) => {
      const step = (state: Tensor, index: Tensor): { carry: Tensor; output: { z: Tensor; mark: Tensor } } => {
        const event = drawEvent(network, network.context(history.now(state), side, id), foldIn(key, index), { floor });
        return { carry: history.step(state, network.features(event.z, event.mark)), output: event };
      };
      return scan(step, first, tf.range(0, steps, 1, "int32"));
    },
  );
  // Side information follows from the time, which is known in full precision only on the host.
  return (rng, { state, side, id, floor, long }) =>
    generate(state, side, id, hostKey(rng), floor || settings.sides > 0 ? 1 : long ? MANY_STEPS : FEW_STEPS, floor);
}

/** Draws one event for each path by thinning. Each round of tries is one compiled call. */
function byThinning(network: EventNetwork): (rng: Rng, paths: Paths) => Drawn {
  const { history } = network;
  const contextOf = compileModel(network, (state: Tensor, side: Tensor, id: Tensor) =>
    network.context(history.now(state), side, id),
  );
  const read = compileModel(network, (context: Context, wait: Tensor, until: Tensor) =>
    (network.next(context) as Required<GapLaw>).thinning(wait, until),
  );
  const advance = compileModel(network, (state: Tensor, context: Context, z: Tensor, key: Key) => {
    const mark = network.next(context).marks(z)?.sample(key) ?? tf.zeros(z.shape, "int32");
    return { carry: history.step(state, network.features(z, mark)), outputs: { z, mark } };
  });
  return (rng, { state, side, id, floor, open }) => {
    const [context, { spread }] = [contextOf(state, side, id), scalingOf(network)];
    const [from, until, z] = range(3).map(() => hostFloats(side.shape));
    const live = range(open.length).filter((path) => open[path]);
    const readAll = (waits: readonly number[]): Reading[] => {
      for (const [i, path] of live.entries()) [from.values[path], until.values[path]] = [waits[i], 2 * waits[i] + 1];
      const { logIntensity, ceiling } = read(context, from, until);
      return live.map((path) => ({
        logIntensity: () => logIntensity.values[path],
        ceiling: () => ({ rate: ceiling.values[path], until: until.values[path] }),
      }));
    };
    const elapsed = live.map((path) => (floor ? Math.exp(spread * floor.values[path]) : 0));
    for (const [i, wait] of drawManyByThinning(readAll, rng, elapsed).entries())
      z.values[live[i]] = Math.log(wait) / spread;
    return advance(state, context, z, hostKey(rng));
  };
}

/** One future, with its history and the network's state after that. */
interface Start {
  future: Future;
  history: EventSequence;
  present: HostArray;
  last: number;
}

/** The futures of several histories, which share their compiled calls. */
export function samplingAll(
  network: EventNetwork,
  stateAfter: Scoring["stateAfter"],
): (rng: Rng, histories: readonly EventSequence[], options: SampleOptions) => EventSequence[][] {
  const {
    settings,
    history: { stateWidth },
  } = network;
  const draw = (network.thinned ? byThinning : directly)(network);

  return (rng, histories, options) => {
    const { centre, spread } = scalingOf(network);
    if (settings.sides > 0 && !options.side) {
      throw new InputError(
        "This model takes side information, so sampling needs side: a function from a time to its category.",
      );
    }
    const starts = histories.map((history): Start[] => {
      const present = stateAfter(history);
      const last = waitBegan(history, history.times.length);
      return openFutures(history, settings.marks > 1, options).map((future) => ({ future, history, present, last }));
    });
    const futures = starts.flat();
    // Each width is compiled, so there are few. Two wide groups fill two cores with the fewest calls.
    const width = futures.length > 768 ? 512 : futures.length > 16 ? 256 : 16;
    const long = (options.events ?? 0) >= 4 * MANY_STEPS;
    /** Each call of the result takes a group of futures a few events on, and says whether any wants more. */
    const walk = (group: Start[], stream: Rng): (() => boolean) => {
      let state: HostArray = hostFloats([width, stateWidth]);
      const [side, id] = [hostIntegers([width]), hostIntegers([width])];
      const quiet = Math.max(...group.map(({ history, last }) => history.end - last));
      let floor = quiet > 0 ? hostFloats([width]) : undefined;
      for (const path of range(width)) {
        const { history, present, last } = group[Math.min(path, group.length - 1)];
        state.values.set(present.values, path * stateWidth);
        if (settings.sides > 0) side.values[path] = history.side?.[history.times.length - 1] ?? 0;
        id.values[path] = history.id ?? 0;
        if (floor)
          floor.values[path] = (history.end > last ? Math.log(history.end - last) - centre : -LOG_REACH) / spread;
      }
      const [times, open] = [group.map(({ last }) => last), group.map(() => true)];
      return () => {
        const { carry, outputs } = draw(stream, { state, side, id, floor, open, long });
        if (floor && network.generative && outputs.z.values.some(Number.isNaN))
          throw new InputError(
            `In ${MOST_TRIES} tries the model drew no wait as long as the ${quiet} that has passed; end the history sooner.`,
          );
        for (const [path, { future }] of group.entries()) {
          for (let at = path; at < outputs.z.values.length && open[path]; at += width) {
            const log = outputs.z.values[at] * spread;
            times[path] += log > LOG_REACH - 1 ? Infinity : Math.exp(log + centre);
            open[path] = future.add(times[path], outputs.mark.values[at]);
          }
          if (settings.sides > 0 && open[path]) side.values[path] = options.side?.(times[path]) as number;
        }
        [state, floor] = [carry, undefined];
        return open.includes(true);
      };
    };
    // A group's own stream keeps its draws from depending on which group's call ends first.
    let going = chunks(futures, width).map((group, i) => walk(group, i === 0 ? rng : rng.split(rng.bits())));
    while (going.length > 0) {
      const more = inPairs(going, (next) => next());
      going = going.filter((_, i) => more[i]);
    }
    return starts.map((own) => own.map(({ future }) => future.sequence()));
  };
}
