import { type HostArray, hostFloats, hostIntegers, type Tensor, tf } from "../../engine";
import { InputError } from "../../errors";
import { type Numbers, range, sum } from "../../math/arrays";
import { compileModel } from "../../nn/module";
import type { GapShape } from "../neural/decoder";
import type { EventNetwork } from "../neural/network";
import { scalingOf } from "../neural/rows";
import { scoring } from "../neural/scoring";
import { categoricalConstant, denseConstant, exponentialConstant, linearConstants } from "./constants";
import {
  type GapComponent,
  type GapMixture,
  logNormalGap,
  logNormalSlice,
  mixtureDensity,
  weibullGap,
} from "./families";
import { type Speculator, type Stop, timed } from "./sampler";

interface NetworkStop extends Stop {
  state: Numbers;
  /** As a proposal, the gaps' constant of a target. The targets of a block share it. */
  boundOf?(target: GapMixture): number;
  /** Made only when they are needed, since most of a block is never looked at. */
  laws(): { gaps: GapMixture; marks: Numbers; family: GapShape["family"] };
}

const rowOf = ({ shape, values }: HostArray, row: number): Numbers =>
  values.subarray(row * shape[1], (row + 1) * shape[1]);

/** Each takes a component's two numbers, for gaps in a `unit`. Bin k of `count` is the k-th from the longest gaps. */
const COMPONENTS: Record<
  GapShape["family"],
  (first: number, second: number, unit: number, k: number, count: number) => GapComponent
> = {
  "log-normal": (mean, sd, unit) => logNormalGap(mean + Math.log(unit), sd),
  weibull: (shape, scale, unit) => weibullGap(shape, scale * unit),
  exponential: (_, scale, unit) => weibullGap(1, scale * unit),
  bins: (mean, sd, unit, k, count) =>
    logNormalSlice(logNormalGap(mean + Math.log(unit), sd), k / count, (k + 1) / count),
};

/** The encoder reads a block in one compiled call and the decoder in another. The laws are handled in float64. */
export function networkSpeculator(network: EventNetwork, width: number): Speculator<NetworkStop> {
  const { history, settings } = network;
  if (settings.sides + settings.sequences > 0)
    throw new InputError(
      "Speculative sampling takes no side information or sequence embeddings; use the model's sample.",
    );
  const { stateAfter } = scoring(network);
  const encode = compileModel(network, (state: Tensor, z: Tensor, mark: Tensor) => {
    const { stateAt } = history.read(state, network.features(z, mark));
    const states = range(z.shape[1] as number).map((step) => stateAt(tf.fill([width], step, "int32")));
    return tf.stack(states, 1).reshape([-1, history.stateWidth]);
  });
  const decode = compileModel(network, (states: Tensor) => {
    const none = tf.zeros([states.shape[0]], "int32");
    const law = network.next(network.context(history.now(states), none, none));
    if (!law.shape)
      throw new InputError(
        `The decoder ${settings.decoder} has no rejection constant; use lognormmix, lognormal, weibull, exponential or bins.`,
      );
    return { shape: law.shape(), marks: law.marks(none.toFloat())?.logProbs.exp() };
  });

  const stopsOf = (states: HostArray): ((row: number) => NetworkStop) => {
    const [{ shape, marks }, unit] = [decode(states), Math.exp(scalingOf(network).centre)];
    const normalised = (shares: Numbers): number[] => {
      const total = sum(shares);
      return Array.from(shares, (share) => share / total);
    };
    return (row) => {
      let made: ReturnType<NetworkStop["laws"]> | undefined;
      const laws: NetworkStop["laws"] = () => {
        if (made) return made;
        const [weights, first, second] = [shape.weights, shape.first, shape.second].map((all) => rowOf(all, row));
        const components = range(weights.length).map((k) =>
          COMPONENTS[shape.family](first[k], second[k], unit, k, weights.length),
        );
        made = {
          gaps: { weights: normalised(weights), components },
          marks: marks ? normalised(rowOf(marks, row)) : [1],
          family: shape.family,
        };
        return made;
      };
      return {
        state: rowOf(states, row),
        laws,
        density: ({ wait, mark }) => mixtureDensity(laws().gaps, wait) * laws().marks[mark],
        draw(rng, elapsed) {
          const { weights, components } = laws().gaps;
          const left = components.map((each) => (elapsed > 0 ? each.survival(elapsed) : 1));
          const k = rng.categorical(left.map((share, i) => share * weights[i]));
          return { wait: components[k].exceeded(left[k] * rng.uniform()), mark: rng.categorical(laws().marks) };
        },
      };
    };
  };

  return {
    marked: settings.marks > 1,
    width,
    begin: (sequence) => stopsOf(stateAfter(sequence))(0),
    read(from, blocks, spent) {
      const [{ centre, spread }, steps] = [scalingOf(network), blocks[0].length];
      const states = timed(spent, "encoder", () => {
        const [state, z, mark] = [
          hostFloats([width, history.stateWidth]),
          hostFloats([width, steps]),
          hostIntegers([width, steps]),
        ];
        for (const [path, block] of blocks.entries()) {
          state.values.set(from[path].state, path * history.stateWidth);
          z.values.set(
            block.map(({ wait }) => (Math.log(wait) - centre) / spread),
            path * steps,
          );
          mark.values.set(
            block.map((event) => event.mark),
            path * steps,
          );
        }
        return encode(state, z, mark);
      });
      return timed(spent, "decoder", () => {
        const stopAt = stopsOf(states);
        return blocks.map((block, path) => block.map((_, step) => stopAt(path * steps + step)));
      });
    },
    constants(target, proposal, { constant, delta, coverage }) {
      const [p, q] = [target.laws(), proposal.laws()];
      const [above, below] = [p, q].map(({ gaps }) => gaps.components[0].exceeded(0.5));
      const same = Array.prototype.every.call(target.state, (value, i) => value === proposal.state[i]);
      const forGaps = (): number => {
        if (p.family === "bins") return categoricalConstant(p.gaps.weights, q.gaps.weights, delta);
        if (p.family === "exponential") return exponentialConstant(1 / above, 1 / below, coverage);
        if (constant === "dense") return denseConstant(p.gaps, q.gaps, { coverage });
        proposal.boundOf ??= linearConstants(q.gaps, { coverage });
        return proposal.boundOf(p.gaps);
      };
      // Lines around equal densities would give a little more than 1.
      return [same ? 1 : forGaps(), categoricalConstant(p.marks, q.marks, delta)];
    },
  };
}
