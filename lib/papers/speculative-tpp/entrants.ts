import { lookUp } from "../../errors";
import { countByMark } from "../../events/classical";
import type { EventModel } from "../../events/model";
import { fitCyclicPoisson } from "../../events/models/cyclic-poisson";
import { timesOf, withIndependentMarks } from "../../events/models/independent-marks";
import { NEURAL_DESIGNS, neuralEvents } from "../../events/neural/model";
import { neuralRecipe } from "../../events/neural/recipe";
import type { EventSequence } from "../../events/sequence";
import { EVENT_CANDIDATES } from "../../fit/events/candidates";
import type { EventFacts } from "../../fit/events/facts";
import type { JobContext } from "../../runs/job";

/** These have no likelihood, so `fit` does not offer them. */
export const GENERATORS: string[] = ["bmtpp", "tcddm", "tcvae", "tcgan"];

/** The benchmarks' times have no calendar, so their cycles count from time 0. */
function cyclic(
  data: EventSequence[],
  { marks, span, day }: EventFacts & { day: number },
): { model: EventModel } | string {
  if (!(span >= 2 * day)) return "needs at least two days of times, or two weeks of dates";
  return { model: fitCyclicPoisson(data, { marks, day, weekly: span >= 14 * day }) };
}

/** A model of the ranking, fitted as `fit events` would fit it, or its reason to decline. */
export async function fitEntrant(
  name: string,
  data: EventSequence[],
  facts: EventFacts & { day: number },
  job: JobContext,
): Promise<{ model: EventModel; timesAlone?: boolean } | string> {
  if (GENERATORS.includes(name)) {
    const model = neuralEvents(job.rng.split("model"), {
      ...lookUp("model", name, NEURAL_DESIGNS),
      width: 32,
      marks: facts.marks,
      generator: { steps: name === "tcddm" ? 100 : 50 },
    });
    await model.train(data, { ...neuralRecipe(facts), ...job.training() });
    return { model };
  }
  if (name === "poisson-cycle") return cyclic(data, facts);
  const candidate = lookUp("model", name, Object.fromEntries(EVENT_CANDIDATES.map((each) => [each.name, each])));
  const context = { rng: job.rng, facts, training: job.training() };
  const objection = candidate.objection?.(facts);
  if (!objection) return { model: (await candidate.fit(data, context)).model };

  const unmarked = { ...facts, marks: 1 };
  if (candidate.objection?.(unmarked)) return objection;
  const { model } = await candidate.fit(data.map(timesOf), { ...context, facts: unmarked });
  return { model: withIndependentMarks(model, countByMark(data, facts)), timesAlone: true };
}
