import { lookUp } from "../../errors";
import { sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type ClassicalModel, classicalModel, type ProcessState } from "../classical";
import { rectifiedHawkes } from "./rectified-hawkes";

export type FiveMarkProcess = "homogeneous" | "inhomogeneous" | "inhibiting" | "exciting" | "mixed";

const TYPES = [1, 2, 3, 4, 5];

/** λᵤ(t) = 1.5 + sin(u π t / 3). */
function waves(time: number): ProcessState {
  let now = time;
  const speeds = TYPES.map((u) => (u * Math.PI) / 3);
  const rates = (wait: number): number[] => speeds.map((speed) => 1.5 + Math.sin(speed * (now + wait)));
  return {
    logIntensity: (wait) => Math.log(sum(rates(wait))),
    compensator: (wait) =>
      sum(speeds.map((speed) => 1.5 * wait + (Math.cos(speed * now) - Math.cos(speed * (now + wait))) / speed)),
    marks: (wait) => rates(wait).map((rate, _, each) => rate / sum(each)),
    advance(wait) {
      now += wait;
    },
    copy: () => waves(now),
    ceiling: () => ({ rate: 2.5 * TYPES.length, until: Infinity }),
  };
}

/**
 * The five processes of Zhang et al. (2022, appendix B.1). The last three draw their parameters from `rng`. `exciting`
 * often explodes, so stop it at a number of events and not at a time.
 */
export function fiveMarkProcess(rng: Rng, name: FiveMarkProcess): ClassicalModel {
  const drawn = (baseline: number[], jump: number[], decay: number[]) => (): ClassicalModel => {
    const between = ([low, high]: number[]): number => rng.uniform(low, high);
    const jumps = TYPES.map(() => TYPES.map(() => between(jump)));
    return rectifiedHawkes({ baseline: TYPES.map(() => between(baseline)), jumps, decay: between(decay) });
  };
  return lookUp<() => ClassicalModel>("process", name, {
    homogeneous: () =>
      rectifiedHawkes({ baseline: TYPES.map((u) => u / 2), jumps: TYPES.map(() => TYPES.map(() => 0)), decay: 1 }),
    inhomogeneous: () => classicalModel({ kind: "waves", settings: {}, marks: TYPES.length, begin: waves }),
    inhibiting: drawn([2, 4], [-1, 0], [1, 3]),
    exciting: drawn([0.2, 0.4], [0, 1], [1, 3]),
    mixed: drawn([1, 2], [-1, 1], [1, 2]),
  })();
}
