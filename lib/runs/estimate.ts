import { compilations } from "../engine/jit";
import { distinct, sum } from "../math/arrays";
import { random } from "../math/random";
import { mean } from "../math/statistics";
import { type Job, type JobContext, type JobKind, jobId } from "./job";
import { contextFor, kindOf } from "./job-folder";

const WARM_UP_STEPS = 3;
const [LEAST_STEPS, TRIAL_SECONDS] = [3, 2];

class Enough extends Error {}

function groupOf(kinds: readonly JobKind[], job: Job): string {
  return `${job.kind} ${kindOf(kinds, job).group?.(job.settings) ?? jobId({ ...job, seed: 0, needs: [] })}`;
}

/** A job that needs another's model cannot be timed before that is trained. */
const byKind = (jobs: readonly Job[]): Job[][] =>
  distinct(jobs.map(({ kind }) => kind)).map((name) =>
    jobs.filter(({ kind, needs }) => kind === name && !needs?.length),
  );

/** One job of each group, dealt from the lists by turns. The first of each kind in a list is `needed`. */
export function planTrials(
  kinds: readonly JobKind[],
  lists: readonly (readonly Job[])[],
): { group: string; job: Job; needed: boolean }[] {
  const dealt = lists.flatMap(byKind).flatMap((jobs) => {
    const groups = [...new Map(jobs.map((job) => [groupOf(kinds, job), job]))];
    // Baselines come first in a list, and one of those alone would make the rest look cheap.
    const order = [...groups.slice(-1), ...random(0).shuffled(groups.slice(0, -1))];
    return order.map(([group, job], turn) => ({ group, job, turn }));
  });
  const seen = new Set<string>();
  return dealt
    .sort((a, b) => a.turn - b.turn)
    .filter(({ group }) => !seen.has(group) && seen.add(group))
    .map(({ group, job, turn }) => ({ group, job, needed: turn === 0 }));
}

export interface Cost {
  /** Of one core, if no training stops early. */
  seconds: number;
  /** How many of the jobs are like one that was timed. The others are taken to cost the average of their kind. */
  timed: number;
}

/** `trials` has each timed group's seconds, or NaN if it failed. */
export function costOf(kinds: readonly JobKind[], jobs: readonly Job[], trials: ReadonlyMap<string, number>): Cost {
  const costs = byKind(jobs).map((ofKind) => {
    const found = ofKind.map((job) => trials.get(groupOf(kinds, job)));
    const timed = found.filter((seconds): seconds is number => Number.isFinite(seconds));
    const untried = found.filter((seconds) => seconds === undefined).length;
    return { seconds: timed.length > 0 ? mean(timed) * (timed.length + untried) : 0, timed: timed.length };
  });
  return { seconds: sum(costs.map(({ seconds }) => seconds)), timed: sum(costs.map(({ timed }) => timed)) };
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
    const slow = now - last > 1000 * TRIAL_SECONDS;
    if (done > (slow ? 1 : WARM_UP_STEPS) && compilations() === compiled) durations.push(now - last);
    [last, compiled] = [now, compilations()];
    // The slowest step is left out too, because it may hold a validation.
    const steady = sum(durations) - Math.max(0, ...durations);
    if (durations.length <= (slow ? 1 : LEAST_STEPS) || steady < 1000 * TRIAL_SECONDS) return;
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
