import { random, range } from "stochlab/math";
import { bsaTnp } from "stochlab/regression";
import type { Case } from "./case";

const [CONTEXT, LIMIT_MB] = [10_000, 2000];

/** The process's peak, compiling included, while a BSA-TNP of the paper's size predicts from 10,000 points. */
export function tiledMemory(targets: number): Case {
  return async () => {
    const rng = random(0);
    const [seen, asked] = [CONTEXT, targets].map((count) =>
      range(count).map(() => [rng.uniform(-2, 2), rng.uniform(-2, 2)]),
    );
    const { mean } = bsaTnp(rng.split("model"), { xDim: 2 }).predict(
      { x: seen, y: seen.map(() => rng.normal()) },
      asked,
    );
    if (mean.length !== targets || !mean.every(Number.isFinite)) throw new Error("The prediction is not whole.");
    const ours = (process.resourceUsage().maxRSS * 1024) / 1e6;
    return {
      ours,
      peer: LIMIT_MB,
      ratio: ours / LIMIT_MB,
      spread: 0,
      unit: "MB at the peak",
      against: "the limit",
      limit: 1,
    };
  };
}
