import { usualWorkers } from "../engine/native/cuda";
import { InputError } from "../errors";
import { packagePath } from "../io/folders";
import { breathe } from "../io/notebook";
import { type Progress, progress } from "../io/progress";
import { distinct, sum } from "../math/arrays";
import type { Model } from "../nn/model-file";
import { Worker, withWorkers } from "../runs/workers";
import type { Family } from "./family";
import { runTrial, type Trial, type TrialResult } from "./trial";

type RunTrial = (trial: Trial) => Promise<TrialResult>;

/** Some trials in turn. It gets the means to run one, and may choose the next from what that gave. */
export type Errand = (run: RunTrial) => Promise<void>;

export interface Pool {
  /** Runs errands side by side, the first first. */
  run(errands: Errand[]): Promise<void>;
  finish(): void;
}

const SILENT: Progress = { update() {}, finish() {} };

/** Runs a family's trials, in workers where that pays, under one progress bar that expects `trials` of them. */
export function trialPool(
  family: Family<unknown, unknown, unknown, Model>,
  { size, trials, signal }: { size: number; trials: number; signal: AbortSignal },
  { jobs = usualWorkers(), progress: shown = true }: { jobs?: number; progress?: boolean },
): Pool {
  const bar = shown ? progress("Fitting models", trials) : SILENT;
  const shares = new Map<Trial, number>();
  const advance = (trial: Trial, share: number): void => {
    shares.set(trial, share);
    const running = [...shares].filter(([, done]) => done < 1).map(([{ name }]) => name);
    bar.update(Number(Math.min(trials, sum([...shares.values()])).toFixed(1)), distinct(running).join(" and "));
  };
  return {
    finish: () => bar.finish(trials),
    async run(errands) {
      const waiting = [...errands];
      const lane = async (
        run: (trial: Trial, onShare: (share: number) => void) => Promise<TrialResult>,
      ): Promise<void> => {
        for (let errand = waiting.shift(); errand && !signal.aborted; errand = waiting.shift())
          await errand((trial) => {
            advance(trial, 0);
            return run(trial, (share) => advance(trial, share)).finally(() => advance(trial, 1));
          });
      };
      // Starting a worker takes longer than a few small fits, and each would hold a copy of large data.
      const lanes = size < 200 || size > 3e6 ? 1 : Math.min(jobs, errands.length);
      if (lanes <= 1) await lane((trial, onShare) => breathe().then(() => runTrial(family, trial, onShare, signal)));
      else {
        const make = (card: NodeJS.ProcessEnv): Worker<Trial, TrialResult, number> =>
          new Worker(packagePath("dist", "fit-worker.js"), card);
        await withWorkers(make, lanes, signal, (worker) => lane((trial, onShare) => worker.run(trial, onShare)));
      }
      await breathe();
      if (signal.aborted) throw new InputError("The fit was interrupted, and nothing was saved.");
    },
  };
}
