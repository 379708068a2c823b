import { compilations } from "../engine/jit";
import { sum } from "../math/arrays";
import { type Job, type JobContext, type JobKind, jobId } from "./job";
import { contextFor, kindOf } from "./job-folder";

const WARM_UP_STEPS = 3;
const [LEAST_STEPS, TRIAL_SECONDS] = [3, 2];

class Enough extends Error {}

export function groupOf(kinds: readonly JobKind[], job: Job): string {
  return `${job.kind} ${kindOf(kinds, job).group?.(job.settings) ?? jobId({ ...job, seed: 0, needs: [] })}`;
}

/**
 * The seconds that a job would take, from a few real steps of its first training. Early stopping can only shorten
 * that. A job that trains nothing is simply run, or its miniature is. Nothing is written.
 */
export async function estimateJob(kinds: readonly JobKind[], job: Job): Promise<number> {
  const started = performance.now();
  const durations: number[] = [];
  let [last, seconds, compiled] = [started, 0, compilations()];
  const onStep = (done: number, steps: number): void => {
    const now = performance.now();
    // A step that meets a new shape compiles, which can take as long as a thousand others.
    if (done > WARM_UP_STEPS && compilations() === compiled) durations.push(now - last);
    [last, compiled] = [now, compilations()];
    // The slowest step is left out too, because it may hold a validation.
    const steady = sum(durations) - Math.max(0, ...durations);
    if (durations.length <= LEAST_STEPS || steady < 1000 * TRIAL_SECONDS) return;
    seconds = (now - started + (steady * (steps - done)) / (durations.length - 1)) / 1000;
    throw new Enough();
  };
  const context: JobContext = {
    ...contextFor("", { ...job, needs: [] }),
    training: () => ({ progress: false, onStep }),
    keep() {},
  };
  const kind = kindOf(kinds, job);
  const { settings, times } = kind.miniature?.(job.settings) ?? { settings: job.settings, times: 1 };
  try {
    await kind.run(settings, context);
    return (times * (performance.now() - started)) / 1000;
  } catch (error) {
    if (error instanceof Enough) return times * seconds;
    throw error;
  }
}
