import { fitCurve, fitResiduals } from "stochlab";
import { mean, random, range } from "stochlab/math";
import { TRUTHS } from "./truths";

export interface Outcome {
  use: string;
  fifth: number;
  held: number;
}

/** Fits one simulation with the defaults, and says of each new value whether its 95% interval held it. */
export async function simulate(kind: string, size: number, run: number): Promise<Outcome[]> {
  const { draw, corrects } = TRUTHS[kind];
  const { rows, asked, x } = draw(random(run).split(kind).split(size), size);
  const options = { x, y: "y", jobs: 1, progress: false };
  const fit = await (corrects ? fitResiduals(rows, { ...options, prediction: "said" }) : fitCurve(rows, options));
  const predicted = fit.predict(asked.map(({ row }) => row)).rows;
  return asked.map(({ use, fifth, row: { y } }, i) => ({
    use,
    fifth,
    held: Number(Number(predicted[i].lower) <= Number(y) && Number(y) <= Number(predicted[i].upper)),
  }));
}

/** For each use, the share that was held, and the least in any fifth. */
export function pooled(outcomes: readonly Outcome[]): { use: string; held: number; worstFifth: number }[] {
  const share = (some: readonly Outcome[]): number => mean(some.map(({ held }) => held));
  return [...new Set(outcomes.map(({ use }) => use))].map((use) => {
    const own = outcomes.filter((each) => each.use === use);
    const fifths = range(5).map((k) => share(own.filter(({ fifth }) => fifth === k)));
    return { use, held: share(own), worstFifth: Math.min(...fifths.filter(Number.isFinite)) };
  });
}
