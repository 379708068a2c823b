import { hostKey, type Key, stopGradient, straightThrough, type Tensor, tf } from "../../../engine";
import { oneOf, requireCount, requirePositive } from "../../../errors";
import { chunks, range } from "../../../math/arrays";
import { type Rng, random } from "../../../math/random";
import { mean } from "../../../math/statistics";
import { type Dirichlet, dirichlet, type Normal, normal, normaliseLogits } from "../../../nn/distributions";
import { multiHeadAttention, transformerLayer } from "../../../nn/layers/attention";
import { mlp } from "../../../nn/layers/dense";
import { maskedMean } from "../../../nn/layers/masking";
import { compileModel } from "../../../nn/module";
import { joinPoints, type Points, padPoints, padTasks, type TaskBatch } from "../../batch";
import { admit, type Footprint } from "../../footprint";
import { logMeanExp } from "../../heads";
import { type NeuralProcess, neuralProcess } from "../../neural-process";
import { most, type Observations, type Task } from "../../task";
import { expertMixture, expertsLogProb } from "./experts";

export interface NmdpOptions {
  xDim?: number;
  yDim?: number;
  width?: number;
  heads?: number;
  /** The default is 5. */
  experts?: number;
  /** Draws of the shares in a training step. The default is 20. */
  particles?: number;
  /** The experts' shares are drawn from a `dirichlet` that the context sets, or `computed` from it, or `equal`. */
  shares?: "dirichlet" | "computed" | "equal";
  /** How a Dirichlet is learnt: by importance-weighted `em`, the default, or by an `elbo`. */
  training?: "em" | "elbo";
  /** Each concentration is a `softplus`, or all are a softmax times one `total`. */
  head?: "softplus" | "total";
  /** The least sd of an expert. The default is 0.001. */
  sdFloor?: number;
  /** Keeps the experts' means within ±0.5, as the pixels of `imageTasks` are. */
  bounded?: boolean;
}

/** What a context says of the experts' shares. */
export interface TaskSummary {
  concentration: number[];
  /** The Dirichlet's entropy: higher where the context leaves the shares more open. */
  ambiguity: number;
  /** The centred logarithms of the concentrations, by which tasks can be clustered. */
  embedding: number[];
}

export interface Nmdp extends NeuralProcess {
  settings: Required<NmdpOptions>;
  summarise(context: Observations): TaskSummary;
  /** For each task, the joint log density of its targets from `particles` draws of the shares (eq. 23), and how many of those count. */
  jointLogProbs(tasks: readonly Task[], particles?: number): { logProb: number; effectiveParticles: number }[];
}

function nmdpSettings(options: NmdpOptions): Required<NmdpOptions> {
  const { xDim = 1, yDim = 1, width = 128, heads = 8, experts = 5, particles = 20, bounded = false } = options;
  const { shares = "dirichlet", training = "em", head = "softplus", sdFloor = 1e-3 } = options;
  return {
    ...{ xDim, yDim, width, heads, bounded },
    experts: requireCount("experts", experts),
    particles: requireCount("particles", particles, training === "elbo" ? 2 : 1),
    shares: oneOf("kind of shares", shares, ["dirichlet", "computed", "equal"]),
    training: oneOf("training", training, ["em", "elbo"]),
    head: oneOf("head", head, ["softplus", "total"]),
    sdFloor: requirePositive("sdFloor", sdFloor),
  };
}

/**
 * The neural mixture density process (Ding et al., 2026), from its supplement. Shared Gaussian experts each predict
 * every target, and the context sets a Dirichlet law of their shares. Points share only those, so samples are rough.
 */
export function nmdp(rng: Rng, options: NmdpOptions = {}): Nmdp {
  const settings = nmdpSettings(options);
  const { xDim, yDim, width, heads, experts: count, particles, sdFloor } = settings;
  const hidden = [width, width, width];
  const embed = mlp(rng.split("embed"), [xDim + yDim, ...hidden, width]);
  const within = transformerLayer(rng.split("within"), { width, heads, feedForward: 4 * width });
  const prior = mlp(rng.split("prior"), [
    width,
    width,
    Math.ceil(width / 2),
    count + Number(settings.head === "total"),
  ]);
  const query = mlp(rng.split("query"), [xDim, ...hidden, width]);
  const across = multiHeadAttention(rng.split("across"), { width, heads });
  const experts = range(count).map((i) => mlp(rng.split("expert").split(i), [xDim + width, ...hidden, 2 * yDim]));
  const drawsShares = count > 1 && settings.shares === "dirichlet";
  const learnsShares = count > 1 && settings.shares !== "equal";
  const parts = { embed, ...(learnsShares && { within, prior }), query, across, experts };

  const pairsOf = ({ x, y }: Points): Tensor => embed.apply(tf.concat([x, y], 2));
  const lawOf = (pairs: Tensor, mask: Tensor): Dirichlet => {
    if (!learnsShares) return dirichlet(tf.ones([mask.shape[0], count]));
    const raw = prior.apply(maskedMean(within.apply(pairs, pairs, mask), mask.expandDims(2), 1));
    if (settings.head === "softplus") return dirichlet((drawsShares ? tf.softplus(raw) : tf.softmax(raw)).add(1e-3));
    const [logits, total] = tf.split(raw, [count, 1], 1);
    return dirichlet(tf.softmax(logits).mul(tf.softplus(total)).add(1e-3)); // eq. 15
  };
  const meanShares = (law: Dirichlet): Tensor => normaliseLogits(law.concentration.log());
  const drawShares = (law: Dirichlet, key: Key, draws: number): Tensor =>
    drawsShares ? law.sample(key, draws) : meanShares(law).expandDims(0);
  const expertsAt = (pairs: Tensor, mask: Tensor, x: Tensor): Normal => {
    const inputs = tf.concat([x, across.apply(query.apply(x), pairs, mask)], 2);
    const [centres, raw] = tf.split(tf.stack(experts.map((expert) => expert.apply(inputs))), 2, 3);
    return normal(settings.bounded ? centres.sigmoid().sub(0.5) : centres, tf.softplus(raw).add(sdFloor).log());
  };

  /** Each has the value of its estimate of the log density, and the gradient of its surrogate. */
  const objective = (context: Points, scored: Points, key: Key): Tensor => {
    const pairs = pairsOf(context);
    const [law, normals] = [lawOf(pairs, context.mask), expertsAt(pairs, context.mask, scored.x)];
    const fitOf = (logShares: Tensor): Tensor => expertsLogProb(normals, logShares, scored.y, scored.mask);
    if (!drawsShares) return fitOf(meanShares(law));
    if (settings.training === "em") {
      const drawn = law.sample(key, particles);
      const fits = fitOf(drawn); // [particle, batch]
      const weights = stopGradient(tf.softmax(fits.transpose()).transpose()); // eq. 26
      return straightThrough(logMeanExp(fits), law.logProb(drawn).add(fits).mul(weights).sum(0)); // eq. 33
    }
    const all = joinPoints(context, scored);
    const posterior = lawOf(pairsOf(all), all.mask);
    const drawn = posterior.sample(key, particles);
    const fits = fitOf(drawn);
    const bound = fits.mean(0).sub(posterior.divergence(law));
    // The score-function estimate, with the mean of the other particles as each one's baseline.
    const advantages = stopGradient(fits.sub(fits.mean(0)).div(particles - 1));
    return straightThrough(bound, bound.add(posterior.logProb(drawn).mul(advantages).sum(0)));
  };

  const footprint: Footprint = {
    numbers: (context, targets) => Math.max(heads * context, 4 * width, particles * count) * Math.max(context, targets),
    instead: "cmanp",
  };
  const model = neuralProcess({
    kind: "nmdp",
    settings,
    parts,
    footprint,
    objective,
    forward(context, { x }) {
      const pairs = pairsOf(context);
      const law = lawOf(pairs, context.mask);
      return expertMixture(expertsAt(pairs, context.mask, x), meanShares(law), (key) =>
        drawShares(law, key, 1).squeeze([0]),
      );
    },
  });

  const summary = compileModel(
    model,
    (context: Points) => {
      const law = lawOf(pairsOf(context), context.mask);
      return [law.concentration, law.entropy()];
    },
    { xla: false },
  );
  const joint = compileModel(model, ({ context, target }: TaskBatch, key: Key, draws: number) => {
    const pairs = pairsOf(context);
    const drawn = drawShares(lawOf(pairs, context.mask), key, draws);
    const fits = expertsLogProb(expertsAt(pairs, context.mask, target.x), drawn, target.y, target.mask);
    return [logMeanExp(fits), tf.softmax(fits.transpose()).square().sum(1).reciprocal()];
  });
  return {
    ...model,
    settings,
    summarise(context) {
      admit("nmdp", footprint, context.x?.length ?? 0, 1);
      const [concentration, [ambiguity]] = summary(padPoints("context", [context], settings)).map(({ values }) =>
        Array.from(values),
      );
      const logs = concentration.map(Math.log);
      return { concentration, ambiguity, embedding: logs.map((log) => log - mean(logs)) };
    },
    jointLogProbs: (tasks, draws = particles) =>
      chunks(tasks, admit("nmdp", footprint, most(tasks, "context"), most(tasks, "target"))).flatMap((some, i) => {
        const [logProbs, counts] = joint(
          padTasks(some, settings),
          hostKey(random(i)),
          requireCount("particles", draws),
        );
        return some.map((_, b) => ({ logProb: logProbs.values[b], effectiveParticles: counts.values[b] }));
      }),
  };
}
