import { InputError, requireCount } from "../../../errors";
import { range } from "../../../math/arrays";
import { gibbs } from "../../kernels";
import type { GaussianProcessSettings } from "../../models/gaussian-process";
import type { TaskSource } from "../../task";
import { type GaussianProcessTask, sampleGaussianProcess } from "../gp-benchmark";
import { contextSizes } from "../spatial-fields";

/** Rough below 0 and smooth above it, then the reverse. `gpMixture` of these is the best that a model could do. */
export function gibbsProcesses(): GaussianProcessSettings[] {
  return [gibbs({ lengthscale: [0.1, 4] }), gibbs({ lengthscale: [4, 0.1] })].map((kernel) => ({ kernel, noise: 0.2 }));
}

/** Its `truth` knows which side is the rough one. */
export interface GibbsTask extends GaussianProcessTask {
  centre: number;
}

export interface GibbsTaskOptions {
  /** The least and the greatest centre of a task. The default is [−7, 7]. */
  centres?: readonly number[];
  /** The fewest and the most context points. The default is [1, 64]. */
  context?: readonly number[];
  /** The default is 128. */
  targets?: number;
  batchSize?: number;
}

/**
 * Functions whose length scale changes at x = 0 (Ashman et al., 2024, appendix E.1). The context lies within 2 of a
 * task's centre, and the targets within 3. A batch shares its number of context points.
 */
export function gibbsTasks(options: GibbsTaskOptions = {}): TaskSource<GibbsTask> {
  const { centres = [-7, 7], context = [1, 64], targets = 128, batchSize = 16 } = options;
  if (!(centres.length === 2 && centres.every(Number.isFinite) && centres[0] <= centres[1])) {
    throw new InputError(`centres must be the least and the greatest centre, but it is [${centres}].`);
  }
  requireCount("targets", targets);
  requireCount("batchSize", batchSize);
  const [size, processes] = [contextSizes(context), gibbsProcesses()];
  return (rng) => {
    const seen = size(rng);
    return range(batchSize).map(() => {
      const [centre, truth] = [rng.uniform(centres[0], centres[1]), processes[rng.integer(0, 1)]];
      const x = range(seen + targets).map((i) => centre + (i < seen ? 2 : 3) * rng.uniform(-1, 1));
      const y = sampleGaussianProcess(rng, truth, x);
      const part = (from: number, to?: number): GibbsTask["context"] => ({
        x: x.slice(from, to),
        y: y.slice(from, to),
      });
      return { context: part(0, seen), target: part(seen), truth, centre };
    });
  };
}
