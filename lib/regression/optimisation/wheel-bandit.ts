import { InputError, requireCount, requireProbability } from "../../errors";
import { argMax, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { StreamingProcess } from "../models/attention/streaming";
import type { Regressor } from "../regressor";
import type { TaskSource } from "../task";

// The wheel bandit (Riquelme et al., 2018). A place is uniform on the unit disc. Arm 0 pays 1.2 and the other four
// pay 1, except that beyond the radius δ, the arm of the place's quadrant pays 50.

const [ARMS, SAFE, PLAIN, PRIZE] = [5, 1.2, 1, 50];

function spin(rng: Rng, delta: number): { place: number[]; means: number[]; rewards: number[] } {
  const [radius, turn] = [Math.sqrt(rng.uniform(0, 1)), rng.uniform(0, 1)];
  const means = range(ARMS).map((arm): number => (arm === 0 ? SAFE : PLAIN));
  if (radius >= delta) means[1 + Math.floor(4 * turn)] = PRIZE;
  return {
    place: [radius * Math.cos(2 * Math.PI * turn), radius * Math.sin(2 * Math.PI * turn)],
    means,
    rewards: means.map((mean) => rng.normal(mean, mean === PRIZE ? 0.01 : 0.05)),
  };
}

export interface WheelTaskOptions {
  batchSize?: number;
  context?: number;
  /** How many targets there are besides the context's own places. */
  targets?: number;
}

/**
 * Wheels with δ uniform on (0, 1), as Nguyen and Grover (2022) train on them. Half the context's rewards are replaced
 * by N(0, 1), as those of arms not pulled will be. The targets are all the places, the context's too, with their true
 * rewards: train with `reconstruct: false`, so that no model is asked to predict the replacements.
 */
export function wheelTasks({ batchSize = 8, context = 512, targets = 50 }: WheelTaskOptions = {}): TaskSource {
  requireCount("batchSize", batchSize);
  const count = requireCount("context", context) + requireCount("targets", targets, 0);
  return (rng) =>
    range(batchSize).map(() => {
      const delta = rng.uniform(0, 1);
      const spins = range(count).map(() => spin(rng, delta));
      const [x, y] = [spins.map(({ place }) => place), spins.map(({ rewards }) => rewards)];
      const shown = y
        .slice(0, context)
        .map((row) => row.map((reward) => (rng.uniform(0, 1) < 0.5 ? rng.normal() : reward)));
      return { context: { x: x.slice(0, context), y: shown }, target: { x, y } };
    });
}

/** The expected regret in one round of pulling an arm at random. */
export function uniformRegret(delta: number): number {
  const inside = requireProbability("delta", delta) ** 2;
  return inside * (SAFE - (SAFE + 4 * PLAIN) / ARMS) + (1 - inside) * (PRIZE - (PRIZE + SAFE + 3 * PLAIN) / ARMS);
}

export interface WheelOptions {
  delta: number;
  /** The default is 2,000. */
  rounds?: number;
}

const streams = (model: Regressor): model is StreamingProcess => "update" in model;

/**
 * The regret in each round, from the arms' mean rewards, of pulling the arm with the highest mean + sd. A streaming
 * model updates its state; any other reads its whole history again. One seed gives every player the same wheel.
 */
export function playWheel(rng: Rng, player: Regressor | "uniform", { delta, rounds = 2000 }: WheelOptions): number[] {
  requireProbability("delta", delta);
  const [wheel, own] = [rng.split("wheel"), rng.split("player")];
  const history: { x: number[][]; y: number[][] } = { x: [], y: [] };
  const streaming = player !== "uniform" && streams(player) ? player : undefined;
  let state = streaming?.condition(history);
  const choose = (place: number[]): number => {
    if (player === "uniform") return own.integer(0, ARMS - 1);
    const { mean, sd } = streaming && state ? streaming.query(state, [place]) : player.predict(history, [place]);
    if (mean.length !== ARMS)
      throw new InputError(
        `The wheel has ${ARMS} arms, but the model predicts ${mean.length}; make it with yDim: ${ARMS}.`,
      );
    return argMax(mean.map((centre, arm) => centre + sd[arm]));
  };
  return range(requireCount("rounds", rounds)).map(() => {
    const { place, means, rewards } = spin(wheel, delta);
    const pulled = choose(place);
    const seen = rewards.map((reward, arm) => (arm === pulled ? reward : own.normal()));
    if (streaming && state) state = streaming.update(state, { x: [place], y: [seen] });
    else {
      history.x.push(place);
      history.y.push(seen);
    }
    return Math.max(...means) - means[pulled];
  });
}
