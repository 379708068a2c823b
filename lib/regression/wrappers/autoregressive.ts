import { hostFloats, type Tensor } from "../../engine";
import { InputError, requireCount } from "../../errors";
import { chunks, type Numbers, range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import type { Model } from "../../nn/model-file";
import { compileModel } from "../../nn/module";
import { type Points, padPoints } from "../batch";
import type { NeuralProcess } from "../neural-process";
import type { Regressor } from "../regressor";
import { toPairs, toRows } from "../task";

export interface AutoregressiveOptions {
  /** The order in which the targets are taken. The default is `random`, which `seed` and their number fix. */
  order?: "random" | "given";
  seed?: number;
}

export interface AutoregressiveSettings extends Required<AutoregressiveOptions> {
  model: Pick<Model, "kind" | "settings">;
}

interface Chain {
  x: Numbers[];
  y: Numbers[];
}

/** Σ log p(point i | the points before it), for i from `seen` on. */
type ChainScore = (chain: Chain, seen: number) => number;

const STEPS_AT_ONCE = 16;

function stepByStep(model: Regressor): ChainScore {
  return ({ x, y }, seen) =>
    sum(
      range(x.length - seen).map((step) => {
        const at = seen + step;
        return model.predict({ x: x.slice(0, at), y: y.slice(0, at) }, [x[at]]).logProb([y[at]]);
      }),
    );
}

/** Each step is one task of a batch: the same points under a longer mask, and one target. */
function inBatches(model: NeuralProcess): ChainScore {
  const score = compileModel(model, (all: Points, masks: Tensor, target: Points) => {
    const [x, y] = [all.x, all.y].map((values) => values.tile([STEPS_AT_ONCE, 1, 1]));
    return model.forward({ x, y, mask: masks }, target).logProb(target.y, target.mask);
  });
  return (chain, seen) => {
    const all = padPoints("context", [chain], model.settings);
    const size = all.mask.shape[1];
    const totals = chunks(range(chain.x.length).slice(seen), STEPS_AT_ONCE).map((steps) => {
      const [x, y] = [model.settings.xDim, model.settings.yDim].map((width) => hostFloats([STEPS_AT_ONCE, 1, width]));
      const [masks, mask] = [hostFloats([STEPS_AT_ONCE, size]), hostFloats([STEPS_AT_ONCE, 1])];
      for (const [row, at] of steps.entries()) {
        masks.values.fill(1, row * size, row * size + at);
        x.values.set(chain.x[at], row * x.shape[2]);
        y.values.set(chain.y[at], row * y.shape[2]);
        mask.values[row] = 1;
      }
      return sum(score(all, masks, { x, y, mask }).values.subarray(0, steps.length));
    });
    return sum(totals);
  };
}

/**
 * A joint density from any model, with no more training (Bruinsma et al., 2023): take the targets one at a time, and
 * add each to the context. `mean`, `sd` and `quantile` stay the model's own, as if each target came first; the chain's
 * marginals have no closed form, so estimate those from `sample`.
 */
export function autoregressive(
  model: Regressor,
  { order = "random", seed = 0 }: AutoregressiveOptions = {},
): Regressor {
  if (order !== "random" && order !== "given") throw new InputError(`order must be random or given, not ${order}.`);
  const stream = random(seed);
  const score = "forward" in model ? inBatches(model as NeuralProcess) : stepByStep(model);
  const predict: Regressor["predict"] = (observed, inputs) => {
    const first = model.predict(observed, inputs);
    const [context, x] = [toPairs("context", observed), toRows("x", inputs)];
    const turns = order === "given" ? range(x.length) : stream.split(x.length).shuffled(range(x.length));
    return {
      ...first,
      density: "joint",
      logProb(values) {
        const { y } = toPairs("target", { x, y: values }, undefined, first.mean.length / x.length);
        const chain = { x: [...context.x, ...turns.map((i) => x[i])], y: [...context.y, ...turns.map((i) => y[i])] };
        return score(chain, context.x.length);
      },
      sample: (rng, count = 1) =>
        range(requireCount("count", count)).map(() => {
          const [chain, drawn]: [Chain, number[][]] = [{ x: [...context.x], y: [...context.y] }, []];
          for (const i of turns) {
            [drawn[i]] = model.predict(chain, [x[i]]).sample(rng);
            chain.x.push(x[i]);
            chain.y.push(drawn[i]);
          }
          return drawn.flat();
        }),
    };
  };
  const settings: AutoregressiveSettings = { model: { kind: model.kind, settings: model.settings }, order, seed };
  return {
    kind: "autoregressive",
    settings,
    ...(model.parts && { parts: model.parts }),
    density: "joint",
    predict,
    logProbs: (tasks) => tasks.map(({ context, target }) => predict(context, target.x).logProb(target.y)),
  };
}
