import { fitMixture } from "../../../events/clustering/fit-mixture";
import { trainMixture } from "../../../events/clustering/train-mixture";
import type { Clustering } from "../../../events/clustering/variational";
import type { EventModel } from "../../../events/model";
import type { NeuralEventModel } from "../../../events/neural/model";
import { countScored, type EventSequence } from "../../../events/sequence";
import type { Rng } from "../../../math/random";
import { countParameters } from "../../../nn/module";
import { cosineSchedule } from "../../../nn/training/schedules";
import type { FitContext, Fitted } from "../../family";
import type { EventFacts } from "../facts";

/** `auto` tries up to this many, and wants this many sequences for each. */
const [MOST_CLUSTERS, FEWEST_MEMBERS] = [8, 4];

const mostFor = (data: EventSequence[]): number =>
  Math.max(1, Math.min(MOST_CLUSTERS, Math.floor(data.length / FEWEST_MEMBERS)));

function fitted(
  { model }: Clustering,
  freedom: number,
  describe: (component: EventModel) => object,
): Fitted<EventModel> {
  const { weights } = model.settings;
  return {
    model,
    parameters: { weights, clusters: model.components.map(describe) },
    freedom: weights.length * (freedom + 1) - 1,
  };
}

/** With `auto`, clusters are added for as long as the Bayesian information criterion improves. */
export function classicalMixture(
  data: EventSequence[],
  { rng, facts }: FitContext<EventFacts>,
  fit: (members: EventSequence[]) => EventModel,
  freedom: number,
): Fitted<EventModel> {
  const withCount = (clusters: number): Clustering =>
    fitMixture(rng.split(clusters), data, fit, { clusters, restarts: clusters > 1 ? 3 : 1 });
  const worth = ({ bound, model }: Clustering): number =>
    bound - (model.components.length * freedom * Math.log(countScored(data))) / 2;
  let best = withCount(typeof facts.clusters === "number" ? Math.min(facts.clusters, data.length) : 1);
  for (let count = 2; facts.clusters === "auto" && count <= mostFor(data); count++) {
    const next = withCount(count);
    if (worth(next) <= worth(best)) break;
    best = next;
  }
  return fitted(best, freedom, ({ settings }) => settings);
}

/** With `auto`, EM starts with many clusters and removes those that grow small. */
export async function neuralMixture(
  data: EventSequence[],
  { rng, facts, training }: FitContext<EventFacts>,
  make: (rng: Rng) => NeuralEventModel,
): Promise<Fitted<EventModel>> {
  const clusters =
    typeof facts.clusters === "number" ? Math.min(facts.clusters, data.length) : Math.min(6, mostFor(data));
  // Nothing stops it early, so it sees each sequence only so often.
  const epochs = Math.max(1, Math.min(40, Math.round((200 * 32) / data.length)));
  const leastShare = facts.clusters === "auto" ? 1 / (3 * clusters) : 0;
  const plan = {
    clusters,
    epochs,
    leastShare,
    pretrainingSteps: 20,
    batchSize: 32,
    clip: 1,
    learningRate: cosineSchedule(0.01),
  };
  const found = await trainMixture(rng, data, make, { ...plan, ...training });
  const weights = countParameters(found.model.components[0] as NeuralEventModel);
  return fitted(found, weights, () => ({ weights }));
}
