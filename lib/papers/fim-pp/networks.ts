import { type FimPp, fimPp, pretrainedFimPp } from "../../events/in-context/fim";
import type { ContextLoss } from "../../events/in-context/objective";
import type { EventModel } from "../../events/model";
import { type EventSequence, waitBegan } from "../../events/sequence";
import { countUpTo, significant } from "../../math/arrays";
import { shippedModel } from "../../nn/model-file";
import { countParameters } from "../../nn/module";
import { cosineSchedule } from "../../nn/training/schedules";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { loadModel } from "../../runs/load-model";
import type { Settings } from "./settings";

/** `trainedFor` tells the weights that ship from earlier ones. Without it, the network is pretrained by another job. */
export interface Start {
  trainedFor?: number;
}

export const pretrainings: Jobs<Start & { loss: ContextLoss; steps: number; paths: number }, { weights: number }> =
  defineJobs({
    name: "pretraining",
    async run({ trainedFor, loss, steps, paths }, job) {
      const model = trainedFor ? pretrainedFimPp() : fimPp(job.rng.split("model"));
      // At the paper's size, one process with 400 paths is what fits in memory.
      const plan = trainedFor
        ? { learningRate: cosineSchedule(3e-4), paths: [Math.min(paths, 32)], marks: [1, 2, 3, 5] }
        : { paths: [Math.min(paths, 400)], batchSize: 1, targets: 1 };
      await model.pretrain({ steps, loss, ...plan, ...job.training() });
      job.keep(model);
      return { weights: countParameters(model) };
    },
  });

export function startOf(settings: Settings, seed: number, loss: ContextLoss): Start & { needs?: Job[] } {
  const start = settings.shipped ? { trainedFor: shippedModel("fim-pp").notes.steps as number } : {};
  if (settings.shipped && loss !== "smape") return start;
  return {
    needs: [pretrainings.plan({ ...start, loss, steps: settings.pretrainingSteps, paths: settings.paths }, seed)],
  };
}

export const networkOf = ({ needs }: JobContext): FimPp =>
  needs.length > 0 ? loadModel<FimPp>(needs[0].modelPath) : pretrainedFimPp();

/** λ of each mark at each time, [time][mark]. */
export function ratesByMark(model: EventModel, sequence: EventSequence, times: readonly number[]): number[][] {
  const before = times.map((time) => countUpTo(sequence.times, time));
  return model.outlooks(sequence, before).map((outlook, i) => {
    const wait = times[i] - waitBegan(sequence, before[i]);
    const total = Math.exp(outlook.at([wait]).logIntensity[0]);
    return Array.from(outlook.marks(wait), (share) => significant(share * total, 4));
  });
}
