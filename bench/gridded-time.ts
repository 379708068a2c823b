import { random, range } from "stochlab/math";
import { griddedTnp, largeFieldTasks } from "stochlab/regression";
import { type Case, overTurns } from "./case";

const SIZES = [10_000, 100_000];
const TURNS = 5;

/**
 * The time for each point while a Swin-TNP of the paper's size predicts 100,000 targets from as many context points,
 * beside that for 10,000 of each. The ratio is 1 if time is linear, and 10 if it is quadratic.
 */
export const griddedTime: Case = async () => {
  const model = griddedTnp(random(0), { grid: range(2).map(() => ({ from: -6, to: 6, nodes: 32 })) });
  const tasks = SIZES.flatMap((size) =>
    largeFieldTasks({ context: [size, size], targets: size, batchSize: 1 })(random(1)),
  );
  const turn = (): { ours: number; peer: number } => {
    const [peer, ours] = tasks.map(({ context, target }) => {
      const started = performance.now();
      const { mean } = model.predict(context, target.x);
      const milliseconds = performance.now() - started;
      if (mean.length !== target.x.length || !mean.every(Number.isFinite))
        throw new Error("The prediction is not whole.");
      return (1000 * milliseconds) / mean.length;
    });
    return { ours, peer };
  };
  // The first turn compiles.
  turn();
  return { ...overTurns(range(TURNS).map(turn)), unit: "µs a point", against: "10,000 points", limit: 1.2 };
};
