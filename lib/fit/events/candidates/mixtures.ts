import { fitMixture } from "../../../events/clustering/fit-mixture";
import type { EventMixture } from "../../../events/clustering/mixture";
import { trainMixture } from "../../../events/clustering/train-mixture";
import type { Clustering } from "../../../events/clustering/variational";
import { totalLogLikelihood } from "../../../events/metrics/likelihood";
import type { EventModel } from "../../../events/model";
import type { NeuralEventModel } from "../../../events/neural/model";
import { countScored, type EventSequence } from "../../../events/sequence";
import { range, sum } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import { correlation, mean } from "../../../math/statistics";
import { countParameters } from "../../../nn/module";
import { cosineSchedule } from "../../../nn/training/schedules";
import type { FitContext, Fitted } from "../../family";
import type { EventCandidate, EventFacts } from "../facts";

/** `auto` tries up to this many, and wants this many sequences for each. */
const [MOST_CLUSTERS, FEWEST_MEMBERS] = [8, 4];
const ROUNDS = 15;

const mostFor = (data: EventSequence[]): number =>
  Math.max(1, Math.min(MOST_CLUSTERS, Math.floor(data.length / FEWEST_MEMBERS)));

function fitted({ model }: Clustering, parts: Omit<Fitted<EventModel>, "model">[]): Fitted<EventModel> {
  return {
    model,
    parameters: { weights: model.settings.weights, clusters: parts.map(({ parameters }) => parameters) },
    freedom: sum(parts.map(({ freedom }) => freedom + 1)) - 1,
  };
}

/**
 * A model that is wrong for one population gains from a split too, as chance then passes for a difference. But chance
 * does not last. So for each pair of clusters, a sequence's first half must foretell which one its second half favours.
 */
function lasts({ model, labels }: Clustering, data: EventSequence[]): boolean {
  const halves = model.components.map((component) =>
    component.score(data).map(({ logTime, logMark, tail }) => {
      const terms = logTime.map((term, i) => term + logMark[i]);
      const middle = terms.length >> 1;
      return [mean(terms.subarray(0, middle)), mean(terms.subarray(middle)) - tail / (terms.length - middle)];
    }),
  );
  return halves.every((first, j) =>
    halves.slice(0, j).every((second, k) => {
      const members = range(data.length).filter((n) => [j, k].includes(labels[n]) && countScored([data[n]]) > 1);
      const [early, late] = [0, 1].map((half) => members.map((n) => first[n][half] - second[n][half]));
      // Fisher's z, at the 1% level.
      return Math.atanh(correlation(early, late)) * Math.sqrt(members.length - 3) > 2.33;
    }),
  );
}

const meritOf = (logLikelihood: number, freedom: number, data: EventSequence[]): number =>
  logLikelihood - (freedom * Math.log(countScored(data))) / 2;

/** With `auto`, clusters are added while the Bayesian information criterion improves and the differences last. */
export function classicalMixture(
  data: EventSequence[],
  { rng, facts }: FitContext<EventFacts>,
  fit: (members: EventSequence[]) => Fitted<EventModel>,
): Fitted<EventModel> {
  const fits = new WeakMap<EventModel, Fitted<EventModel>>();
  const remembering = (members: EventSequence[]): EventModel => {
    const found = fit(members);
    fits.set(found.model, found);
    return found.model;
  };
  const partsOf = ({ model }: Clustering): Fitted<EventModel>[] =>
    model.components.map((component) => fits.get(component) as Fitted<EventModel>);
  const withCount = (clusters: number): Clustering =>
    fitMixture(rng.split(clusters), data, remembering, { clusters, restarts: clusters > 1 ? 3 : 1, rounds: ROUNDS });
  const worth = (found: Clustering): number =>
    meritOf(found.bound, sum(partsOf(found).map(({ freedom }) => freedom)), data);
  let best = withCount(typeof facts.clusters === "number" ? Math.min(facts.clusters, data.length) : 1);
  for (let count = 2; facts.clusters === "auto" && count <= mostFor(data); count++) {
    const next = withCount(count);
    if (worth(next) <= worth(best) || next.model.components.length < count || !lasts(next, data)) break;
    best = next;
  }
  return { ...fitted(best, partsOf(best)), leaves: partsOf(best).map(({ leaves }) => leaves) };
}

const GUIDES = ["poisson", "renewal", "hawkes"];

/**
 * How many clusters a network gets. One network can imitate a whole mixture, so its likelihood cannot count them, and
 * with `auto` the best classical mixture does.
 */
export async function countClusters(
  data: EventSequence[],
  context: FitContext<EventFacts>,
  candidates: EventCandidate[],
): Promise<number> {
  const { facts } = context;
  if (typeof facts.clusters === "number") return Math.min(facts.clusters, data.length);
  let best = { merit: -Infinity, count: 1 };
  for (const { fit } of candidates.filter(({ name, byDefault }) => GUIDES.includes(name) && byDefault(facts))) {
    const { model, freedom } = await fit(data, context);
    const merit = meritOf(totalLogLikelihood(model, data), freedom, data);
    if (merit > best.merit) best = { merit, count: (model as EventMixture).components.length };
  }
  return best.count;
}

export async function neuralMixture(
  data: EventSequence[],
  { rng, training }: FitContext<EventFacts>,
  make: (rng: Rng) => NeuralEventModel,
  clusters: number,
): Promise<Fitted<EventModel>> {
  // Nothing stops it early, so it sees each sequence only so often.
  const epochs = Math.max(1, Math.min(40, Math.round((200 * 32) / data.length)));
  const plan = {
    clusters,
    epochs,
    pretrainingSteps: 20,
    batchSize: 32,
    clip: 1,
    learningRate: cosineSchedule(0.01),
  };
  const found = await trainMixture(rng, data, make, { ...plan, ...training });
  const weights = countParameters(found.model.components[0] as NeuralEventModel);
  return fitted(
    found,
    found.model.components.map(() => ({ parameters: { weights }, freedom: weights })),
  );
}
