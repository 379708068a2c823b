import { requireCount } from "../../errors";
import { random } from "../../math/random";
import type { TrainResult } from "../../nn/training/options";
import { cosineSchedule } from "../../nn/training/schedules";
import { type Calibration, checkCalibration } from "./calibration";
import { type Posterior, type PosteriorOptions, type PosteriorTrainOptions, posteriorNetwork } from "./posterior";
import { type Simulation, type Simulator, simulatePool, type Values } from "./simulations";

export interface InferOptions<P extends Values> extends Partial<Omit<PosteriorTrainOptions, "validation">> {
  /** How often the simulator runs. A tenth choose the weights, and a tenth check them. The default is 1,280. */
  simulations?: number;
  /** Runs that are already paid for: an earlier result's `pool`, or the `runs` of a SimulatorError. */
  pool?: readonly Simulation<P>[];
  /** The default is a small one, for a laptop. */
  network?: PosteriorOptions;
}

export interface Inference<P extends Values> {
  posterior: Posterior<P>;
  calibration: Calibration;
  pool: Simulation<P>[];
  training: TrainResult;
}

const SMALL: PosteriorOptions = { width: 32, heads: 2, steps: 4, support: 8, depth: 2, flowWidth: 64 };

/** From a prior and a simulator to a posterior for any data set, with a check of its calibration. */
export async function inferParameters<P extends Values>(
  simulator: Simulator<P>,
  options: InferOptions<P> = {},
): Promise<Inference<P>> {
  const { simulations = 1280, pool: done, network, steps = 3000, seed = 0, ...plan } = options;
  const rng = random(seed);
  const pool = await simulatePool(rng.split("pool"), simulator, requireCount("simulations", simulations, 20), done);
  const part = Math.min(500, Math.floor(simulations / 10));
  const [tests, validation, rest] = [pool.slice(0, part), pool.slice(part, 2 * part), pool.slice(2 * part)];
  const posterior = posteriorNetwork(rng.split("network"), rest, { ...SMALL, ...network });
  const training = await posterior.train(rest, {
    learningRate: cosineSchedule(2e-3),
    ...plan,
    steps,
    seed,
    validation,
  });
  return { posterior, calibration: checkCalibration(rng.split("check"), posterior, tests), pool, training };
}
