import { distinct, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { countParameters } from "../../nn/module";
import type { TrainOptions } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";
import type { Dimensions } from "../../regression/batch";
import { ndp } from "../../regression/generative/diffusion/ndp";
import { flowNp } from "../../regression/generative/flow/flow-np";
import type { GenerativeProcess } from "../../regression/generative/process";
import { type ScoreNp, scoreNp } from "../../regression/generative/score/score-np";
import { pretrained } from "../../regression/load";
import { cmanp } from "../../regression/models/attention/cmanp";
import { withEmbeddingGain } from "../../regression/models/attention/embedding-gain";
import { lbanp } from "../../regression/models/attention/lbanp";
import { cnp } from "../../regression/models/cnp";
import { type ConvCnpOptions, convCnp } from "../../regression/models/convolutional/conv-cnp";
import { boxAround } from "../../regression/models/equivariant/fixed-inputs";
import type { EquivariantProcess } from "../../regression/models/equivariant/opening";
import { teTnp } from "../../regression/models/equivariant/te-tnp";
import { griddedTnp } from "../../regression/models/gridded/gridded-tnp";
import { nmdp } from "../../regression/models/mixture/nmdp";
import { acnp } from "../../regression/models/pooled/acnp";
import { canp } from "../../regression/models/pooled/canp";
import { rcnp } from "../../regression/models/relational/rcnp";
import { separateOutputs } from "../../regression/models/separate-outputs";
import { bsaTnp } from "../../regression/models/spatial/bsa-tnp";
import { tnpD } from "../../regression/models/tnp";
import type { NeuralProcess } from "../../regression/neural-process";
import type { Regressor } from "../../regression/regressor";
import { type PointSet, scaleSet, scalingOf, subset, thinned } from "../../regression/scaling";
import type { TaskSource } from "../../regression/task";
import {
  type ApproximateSettings,
  approximatelyEquivariant,
} from "../../regression/wrappers/approximately-equivariant";
import { scaled } from "../../regression/wrappers/scaled";
import type { CurveCandidate } from "./facts";
import { ENOUGH_TASKS, hide } from "./holdout";

const [BATCH, MOST_CONTEXT, TARGETS, STEPS] = [16, 64, 16, 1500];

/** Random splits of the user's tasks. The first of a batch is always the fullest, so that one shape is compiled. */
function splitsOf(sets: readonly PointSet[]): TaskSource {
  const fullest = sets.reduce((a, b) => (b.x.length > a.x.length ? b : a));
  const split = (rng: Rng, set: PointSet, full: boolean): ReturnType<TaskSource>[number] => {
    const most = Math.min(MOST_CONTEXT, set.x.length - 1);
    const seen = full ? most : rng.integer(0, most);
    const order =
      set.x.length > 1000
        ? distinct(range(2 * MOST_CONTEXT).map(() => rng.integer(0, set.x.length - 1)))
        : rng.shuffled(range(set.x.length));
    return { context: subset(set, order.slice(0, seen)), target: subset(set, order.slice(seen, seen + TARGETS)) };
  };
  return (rng) =>
    range(BATCH).map((i) => split(rng, i === 0 ? fullest : sets[rng.integer(0, sets.length - 1)], i === 0));
}

type Trainable = NeuralProcess | GenerativeProcess | ScoreNp;

/** A neural process, trained across the tasks. It stops early on some of them, and a refit takes as many steps. */
function neural(
  name: string,
  make: (rng: Rng, size: Dimensions) => Trainable,
  usual: boolean,
  extra: Partial<TrainOptions> = {},
): CurveCandidate {
  return {
    name,
    byDefault: () => usual,
    objection: ({ tasks }) =>
      tasks < ENOUGH_TASKS && `learns across tasks, and needs at least ${ENOUGH_TASKS}; name their column with --task`,
    async fit(data, { rng, facts: { inputs, outputs }, earlier, training }) {
      const model = make(rng.split("model"), { xDim: inputs.length, yDim: outputs.length });
      const schedule = cosineSchedule(3e-3, { warmup: 50 });
      const recipe = { clip: 1, learningRate: (step: number) => schedule(step, STEPS), ...extra, ...training };
      const aside = typeof earlier === "number" ? 0 : Math.min(64, Math.ceil(0.15 * data.length));
      const shuffled = rng.shuffled(data);
      const validation = range(Math.ceil(32 / (aside || 1))).flatMap(() =>
        shuffled
          .slice(0, aside)
          .map((set) => thinned(set, 2 * MOST_CONTEXT))
          .map((set) => hide(rng, set, Math.ceil(set.x.length / 2))),
      );
      const stopping =
        aside > 0 ? { steps: STEPS, validation, validateEvery: 50, patience: 8 } : { steps: earlier as number };
      const tasks = splitsOf(shuffled.slice(aside));
      if ("pretrain" in model) await model.pretrain(tasks, { ...recipe, steps: STEPS / 3, onStep: undefined });
      const { best, steps } = await model.train(tasks, { ...recipe, ...stopping });
      const [weights, kept] = [countParameters(model), best?.step ?? steps];
      const { model: wrapped, ...own } = model.settings as Partial<ApproximateSettings>;
      return {
        model,
        parameters: { ...wrapped?.settings, ...own, weights, steps: kept },
        freedom: weights,
        leaves: kept,
      };
    },
  };
}

/** An equivariant model that also learns what is special about each place within the range of the data. */
function approximate(name: string, make: (rng: Rng, size: Dimensions) => EquivariantProcess): CurveCandidate {
  const on = (data: PointSet[]): CurveCandidate =>
    neural(
      name,
      (rng, size) => approximatelyEquivariant(rng, make(rng, size), { box: boxAround(data), fourier: 4 }),
      false,
    );
  return { ...on([]), fit: (data, context) => on(data).fit(data, context) };
}

const SMALL_BOTTLENECK = { width: 32, depth: 2, heads: 2, feedForward: 64, latents: 16, sdFloor: 0.01 };
const SMALL = { width: 32, decoderDepth: 2, leastVariance: 1e-4 };
const FEW_DRAWS = { draws: 64, targetsAtOnce: TARGETS };

/** A grid that reaches about 8 sd of the inputs to each side of the context. */
const gridFor = ({ xDim }: Dimensions): ConvCnpOptions =>
  xDim === 1 ? { span: 15.9, pointsPerUnit: 16, depth: 5 } : { span: 15.5, pointsPerUnit: 2, depth: 3, width: 16 };

const ready: CurveCandidate = {
  name: "pretrained",
  byDefault: () => false,
  objection: ({ inputs }) => inputs.length > 1 && `takes one input, and there are ${inputs.length}; use gp`,
  fit(_, { facts: { outputs } }) {
    const each = outputs.map(() => pretrained("series"));
    return { model: each.length > 1 ? separateOutputs(each) : each[0], parameters: {}, freedom: 0 };
  },
};

const ON_STANDARD_VALUES: CurveCandidate[] = [
  ready,
  neural("cnp", (rng, size) => cnp(rng, { ...size, width: 64, sdFloor: 0.01 }), true),
  neural(
    "tnp-d",
    (rng, size) => tnpD(rng, { ...size, width: 32, depth: 2, heads: 2, feedForward: 64, sdFloor: 0.01 }),
    true,
  ),
  neural("canp", (rng, size) => canp(rng, { ...size, width: 32, heads: 2, sdFloor: 0.01 }), false),
  neural("lbanp", (rng, size) => withEmbeddingGain(lbanp(rng, { ...size, ...SMALL_BOTTLENECK })), false),
  neural("cmanp", (rng, size) => withEmbeddingGain(cmanp(rng, { ...size, ...SMALL_BOTTLENECK })), false),
  neural("acnp", (rng, size) => acnp(rng, { ...size, ...SMALL, heads: 4 }), false),
  neural("rcnp", (rng, size) => rcnp(rng, { ...size, ...SMALL }), false),
  neural("convcnp", (rng, size) => convCnp(rng, { ...size, ...SMALL, ...gridFor(size) }), false),
  approximate("approx-convcnp", (rng, size) => convCnp(rng, { ...size, ...SMALL, ...gridFor(size) })),
  approximate("approx-tnp", (rng, size) =>
    teTnp(rng, { ...size, width: 32, depth: 2, heads: 4, kernelWidth: 16, sdFloor: 0.01 }),
  ),
  neural(
    "gridded-tnp",
    (rng, size) => {
      // The inputs are standardised. Those after the third are covariates.
      const axes = Math.min(3, size.xDim);
      const grid = range(axes).map(() => ({ from: -2, to: 2, nodes: [16, 8, 4][axes - 1] }));
      return griddedTnp(rng, { ...size, grid, width: 32, depth: 2, heads: 2, sdFloor: 0.01 });
    },
    false,
  ),
  neural(
    "bsa-tnp",
    (rng, size) =>
      bsaTnp(rng, { ...size, width: 32, depth: 2, heads: 2, headWidth: 16, feedForward: 64, sdFloor: 0.01 }),
    false,
  ),
  neural("nmdp", (rng, size) => withEmbeddingGain(nmdp(rng, { ...size, width: 32, heads: 2, sdFloor: 0.01 })), false),
  neural(
    "flow-np",
    (rng, size) =>
      flowNp(rng, {
        ...size,
        ...FEW_DRAWS,
        width: 32,
        depth: 2,
        heads: 2,
        feedForward: 64,
        frequencies: 5,
        samplingSteps: 40,
      }),
    false,
  ),
  neural(
    "ndp",
    (rng, size) =>
      ndp(rng, {
        ...size,
        ...FEW_DRAWS,
        width: 32,
        depth: 2,
        heads: 2,
        tokens: "points",
        steps: 50,
        resamplings: 1,
        variance: "posterior",
      }),
    false,
    { average: 0.99 },
  ),
  neural(
    "score-np",
    (rng, size) =>
      scoreNp(rng, {
        ...size,
        ...FEW_DRAWS,
        latent: 8,
        width: 64,
        depth: 2,
        frequencies: 4,
        encoder: "deep-set",
        reader: "mlp",
        noisyContext: false,
      }),
    false,
  ),
];

/**
 * A network that was trained here sees at most 512 points of a context: attention's cost grows with their square, and
 * training showed it fewer. The pretrained one reads mostly neighbours, so it can take far more. One that samples sees
 * no more than in training, because it reads them at every step.
 */
export function mostContextOf({ parts, approximation, kind }: Regressor): number {
  if (!parts || kind === "scaled" || kind === "gaps-and-forecasts") return Infinity;
  if (approximation) return MOST_CONTEXT;
  return ["local-cnp", "separate-outputs"].includes(kind) ? 8192 : 512;
}

/** Each is standardised by the rows that it is fitted to, and by no others. */
export const NETWORKS: CurveCandidate[] = ON_STANDARD_VALUES.map((network) => ({
  ...network,
  byDefault: (facts) => network.byDefault(facts) && facts.inputs.every(({ levels }) => !levels),
  objection: (facts) =>
    facts.inputs.some(({ levels }) => levels) ? "takes no text inputs; use gp" : (network.objection?.(facts) ?? false),
  async fit(data, context) {
    const scaling = scalingOf(data);
    const { model, ...rest } = await network.fit(
      data.map((set) => scaleSet(scaling, set)),
      context,
    );
    const supports = context.facts.outputs.map(({ support }) => support);
    return { ...rest, model: scaled(model, { scaling, supports, mostContext: mostContextOf(model) }) };
  },
}));
