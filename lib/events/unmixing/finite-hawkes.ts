import { InputError, requireCount, requireNonNegative, requirePositive } from "../../errors";
import { range, sum } from "../../math/arrays";
import { type ClassicalModel, classicalModel, type ProcessState, toShares } from "../classical";
import { type LagKernel, type LagLaw, lagLaw } from "./lag-kernels";

export interface Influence extends LagKernel {
  /** The events that one real event sets off through this kernel, on average. */
  branching: number;
  /** The marks that it joins. Both are 0 by default. */
  cause?: number;
  effect?: number;
}

export interface FiniteHawkesSettings {
  /** The rate of real events that nothing set off: one number, or one for each mark. */
  baseline: number | number[];
  /** The rate of spurious events, which set nothing off. The default is 0. */
  noise?: number | number[];
  /** No influence lasts longer than this. */
  width: number;
  kernels: Influence[];
}

/** What is left of one event's influence through one kernel. */
interface Echo {
  law: LagLaw;
  effect: number;
  weight: number;
  age: number;
  spent: number;
}

/** Thinning takes a fresh ceiling this many times in a width. */
const CEILINGS = 8;

/**
 * A Hawkes process whose kernels have any of a few shapes and a finite width, among Poisson noise:
 * λ(t) = noise + baseline + Σ pₙ · branching · φ(t − tₙ). Nobody says which events were real, so pₙ is the real share
 * of λ at tₙ. That makes it a likelihood of the times and marks alone, like any other model's. Without noise, pₙ = 1.
 */
export function finiteHawkes(settings: FiniteHawkesSettings): ClassicalModel<FiniteHawkesSettings> {
  const { baseline, noise, width, kernels } = settings;
  const baselines = [baseline].flat();
  const marks = toShares("baseline", baselines).length;
  const noises = [noise ?? baselines.map(() => 0)].flat().map((rate) => requireNonNegative("noise", rate));
  if (noises.length !== marks)
    throw new InputError(`With ${marks} baselines, noise must have as many rates, but it is ${JSON.stringify(noise)}.`);
  if (!Array.isArray(kernels)) throw new InputError("kernels must be a list; put a single one in [ ].");
  requirePositive("width", width);
  const background = sum(baselines) + sum(noises);
  const fresh = range(marks).map((): Echo[] => []);
  for (const kernel of kernels) {
    const { cause = 0, effect = 0, branching } = kernel;
    if (Math.max(requireCount("cause", cause, 0), requireCount("effect", effect, 0)) >= marks)
      throw new InputError(`A kernel joins the marks ${cause} and ${effect}, but there are only ${marks} baselines.`);
    const weight = requireNonNegative("branching", branching);
    fresh[cause].push({ law: lagLaw(kernel, width), effect, weight, age: 0, spent: 0 });
  }

  const stateOf = (earlier: readonly Echo[]): ProcessState => {
    let echoes = earlier;
    const excited = (wait: number, mark?: number): number => {
      let rate = 0;
      for (const { law, effect, weight, age } of echoes)
        if (mark === undefined || effect === mark) rate += weight * law.density(age + wait);
      return rate;
    };
    return {
      logIntensity: (wait) => Math.log(background + excited(wait)),
      compensator(wait) {
        let area = background * wait;
        for (const { law, weight, age, spent } of echoes) area += weight * (law.cdf(age + wait) - spent);
        return area;
      },
      marks(wait) {
        const total = background + excited(wait);
        return baselines.map((rate, mark) => (rate + noises[mark] + excited(wait, mark)) / total);
      },
      advance(wait, mark) {
        const share = noises[mark] > 0 ? 1 - noises[mark] / (noises[mark] + baselines[mark] + excited(wait, mark)) : 1;
        const next: Echo[] = [];
        for (const { law, effect, weight, age } of echoes)
          if (age + wait < width) next.push({ law, effect, weight, age: age + wait, spent: law.cdf(age + wait) });
        for (const { law, effect, weight } of fresh[mark])
          next.push({ law, effect, weight: share * weight, age: 0, spent: 0 });
        echoes = next;
      },
      copy: () => stateOf(echoes),
      ceiling(from) {
        const until = from > width ? Infinity : from + width / CEILINGS;
        let rate = background;
        for (const { law, weight, age } of echoes)
          rate += weight * law.density(Math.min(age + until, Math.max(age + from, law.mode)));
        return { rate, until };
      },
    };
  };
  return classicalModel({
    kind: "finite-hawkes",
    settings: { baseline, ...(noise !== undefined && { noise }), width, kernels },
    marks,
    begin: () => stateOf([]),
  });
}
