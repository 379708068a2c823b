import { InputError, requireFinite, requirePositive } from "../../errors";
import { sum } from "../../math/arrays";
import { type ClassicalModel, classicalModel, type ProcessState } from "../classical";

export interface RectifiedHawkesSettings {
  baseline: number[];
  /** `jumps[effect][cause]`: what an event adds to an intensity at once. Below 0, it inhibits. */
  jumps: number[][];
  decay: number;
}

/** A Hawkes process that can inhibit: λₖ(t) = max(0, baselineₖ + Σ jump · exp(−decay · lag)). */
export function rectifiedHawkes(settings: RectifiedHawkesSettings): ClassicalModel<RectifiedHawkesSettings> {
  const { baseline, jumps, decay } = settings;
  for (const rate of baseline) requirePositive("baseline", rate);
  requirePositive("decay", decay);
  if (jumps.length !== baseline.length || jumps.some((row) => row.length !== baseline.length))
    throw new InputError(
      `With ${baseline.length} baselines, jumps must be a square of that size, but it is ${JSON.stringify(jumps)}.`,
    );
  for (const jump of jumps.flat()) requireFinite("A jump", jump);

  const stateOf = (excited: number[]): ProcessState => {
    const rates = (wait: number): number[] =>
      baseline.map((rate, k) => Math.max(0, rate + excited[k] * Math.exp(-decay * wait)));
    const area = (wait: number, k: number): number => {
      // An intensity that is held at 0 comes back when the inhibition has faded to its baseline.
      const back = Math.min(wait, Math.log(Math.max(1, -excited[k] / baseline[k])) / decay);
      return baseline[k] * (wait - back) + (excited[k] * (Math.exp(-decay * back) - Math.exp(-decay * wait))) / decay;
    };
    return {
      logIntensity: (wait) => Math.log(sum(rates(wait))),
      compensator: (wait) => sum(baseline.map((_, k) => area(wait, k))),
      marks(wait) {
        const each = rates(wait);
        return each.map((rate) => (sum(each) > 0 ? rate / sum(each) : 1 / each.length));
      },
      advance(wait, mark) {
        for (const k of excited.keys()) excited[k] = excited[k] * Math.exp(-decay * wait) + jumps[k][mark];
      },
      copy: () => stateOf([...excited]),
      // An inhibited intensity rises, but never past its baseline.
      ceiling: (from) => ({ rate: sum(rates(from).map((rate, k) => Math.max(rate, baseline[k]))), until: Infinity }),
    };
  };
  return classicalModel({
    kind: "rectified-hawkes",
    settings,
    marks: baseline.length,
    begin: () => stateOf(baseline.map(() => 0)),
  });
}
