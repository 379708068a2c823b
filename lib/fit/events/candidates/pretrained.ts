import { pretrainedFimPp } from "../../../events/in-context/fim";
import { countParameters } from "../../../nn/module";
import { cosineSchedule } from "../../../nn/training/schedules";
import type { EventCandidate, EventFacts } from "../facts";
import { holdOut, shortened } from "../holdout";

const [MOST_EVENTS, STEPS] = [200_000, 400];
const SCHEDULE = cosineSchedule(5e-4, { warmup: 10 });

function candidate(name: string, least: number, tuned: boolean): EventCandidate {
  return {
    name,
    byDefault: () => false,
    objection: ({ events }: EventFacts) =>
      (events < least || events > MOST_EVENTS) && `takes ${least} to 200,000 scored events, and there are ${events}`,
    beyondWeights({ marks }) {
      const { slots } = pretrainedFimPp().settings;
      return marks > slots && `was trained for at most ${slots} marks, and there are ${marks}`;
    },
    async fit(data, { rng, facts: { marks }, earlier, training }) {
      const network = pretrainedFimPp();
      let steps = 0;
      if (tuned) {
        const plan = { ...training, marks, paths: 32, learningRate: (step: number) => SCHEDULE(step, STEPS) };
        const inner = typeof earlier === "number" ? undefined : holdOut(rng.split("stopping"), data, 0.15);
        const stopping = inner && { validation: shortened(inner.heldOut.sequences), validateEvery: 20, patience: 5 };
        const most = typeof earlier === "number" ? earlier : STEPS;
        const result = await network.fineTune(inner?.training ?? data, { ...plan, ...stopping, steps: most });
        steps = result.best?.step ?? result.steps;
      }
      const [model, weights] = [network.given(data, { marks }), countParameters(network)];
      // Frozen, it takes from the data about as much as a Hawkes process does.
      const freedom = tuned ? weights : marks + marks * marks + 1;
      return { model, parameters: { weights, context: model.settings.memory.length, steps }, freedom, leaves: steps };
    },
  };
}

export const zeroShot: EventCandidate = candidate("pretrained", 10, false);
export const fineTuned: EventCandidate = candidate("pretrained-tuned", 300, true);
