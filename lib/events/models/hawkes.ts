import { InputError, requireNonNegative, requirePositive } from "../../errors";
import { range, sum } from "../../math/arrays";
import { type ClassicalModel, classicalModel, type ProcessState, toShares } from "../classical";

/** The events that one event sets off directly, on average. With marks, `branching[effect][cause]`. */
export type Branching = number | number[][];

export interface HawkesSettings {
  /** The rate of events that nothing set off: one number, or one for each mark. */
  baseline: number | number[];
  /** One for each decay, if `decay` is a list. */
  branching: Branching | Branching[];
  /** How fast an event's influence fades. A list makes the kernel a sum of exponentials. */
  decay: number | number[];
}

/** The kernels as checked matrices, one for each decay. */
function branchingMatrices({ baseline, branching, decay }: HawkesSettings): number[][][] {
  const marks = [baseline].flat().length;
  const each = (Array.isArray(decay) ? branching : [branching]) as Branching[];
  if (each?.length !== [decay].flat().length) {
    throw new InputError(
      `With ${[decay].flat().length} decays, branching must be a list of as many, but it is ${JSON.stringify(branching)}.`,
    );
  }
  return each.map((given) => {
    const matrix = typeof given === "number" ? [[given]] : given;
    if (matrix?.length !== marks || matrix.some((row) => row.length !== marks)) {
      throw new InputError(
        `With ${marks} baselines, branching must be ${marks} by ${marks}, but it is ${JSON.stringify(given)}.`,
      );
    }
    return matrix.map((row) => row.map((value) => requireNonNegative("branching", value)));
  });
}

/** The Hawkes (1971) process: λ(t) = baseline + Σ branching · decay · exp(−decay · lag), over the earlier events. */
export function hawkes(settings: HawkesSettings): ClassicalModel<HawkesSettings> {
  const baselines = [settings.baseline].flat();
  const marks = toShares("baseline", baselines).length;
  const decays = [settings.decay].flat().map((decay) => requirePositive("decay", decay));
  const background = sum(baselines);
  // jumps[k][cause][effect]: what an event adds to λ.
  const jumps = branchingMatrices(settings).map((matrix, k) =>
    range(marks).map((cause) => Float64Array.from(matrix, (row) => row[cause] * decays[k])),
  );
  const [shares, own] = [new Float64Array(marks), Float64Array.from(baselines)];
  // An event asks for its intensity, its marks and its advance at one wait, so the exponentials are kept.
  const [asked, remains] = [Float64Array.of(Number.NaN), new Float64Array(decays.length)];
  const leftAfter = (wait: number): Float64Array => {
    if (asked[0] !== wait) for (let k = 0; k < decays.length; k++) remains[k] = Math.exp(-decays[k] * wait);
    asked[0] = wait;
    return remains;
  };

  /** `excited[k · marks + m]` is exponential k's part of mark m's intensity, and `totals[k]` its sum over marks. */
  const stateOf = (excited: Float64Array, totals: Float64Array): ProcessState => {
    const intensity = (wait: number): number => {
      let rate = background;
      for (let k = 0; k < decays.length; k++) rate += totals[k] * leftAfter(wait)[k];
      return rate;
    };
    return {
      logIntensity: (wait) => Math.log(intensity(wait)),
      compensator(wait) {
        let area = background * wait;
        for (let k = 0; k < decays.length; k++) area -= (totals[k] * Math.expm1(-decays[k] * wait)) / decays[k];
        return area;
      },
      marks(wait) {
        const inverse = 1 / intensity(wait);
        for (let m = 0; m < marks; m++) shares[m] = own[m] * inverse;
        for (let k = 0; k < decays.length; k++) {
          const left = leftAfter(wait)[k] * inverse;
          for (let m = 0; m < marks; m++) shares[m] += excited[k * marks + m] * left;
        }
        return shares;
      },
      advance(wait, mark) {
        for (let k = 0; k < decays.length; k++) {
          const left = leftAfter(wait)[k];
          const jump = jumps[k][mark];
          let total = 0;
          for (let m = 0; m < marks; m++) {
            excited[k * marks + m] = excited[k * marks + m] * left + jump[m];
            total += excited[k * marks + m];
          }
          totals[k] = total;
        }
      },
      copy: () => stateOf(excited.slice(), totals.slice()),
      // The first of independent streams: the background, and each exponential by inversion (Dassios and Zhao, 2013).
      draw(rng, elapsed) {
        let first = rng.exponential(background);
        for (let k = 0; k < decays.length; k++) {
          const used =
            (rng.exponential() * decays[k]) / (elapsed > 0 ? totals[k] * Math.exp(-decays[k] * elapsed) : totals[k]);
          if (used < 1) first = Math.min(first, -Math.log1p(-used) / decays[k]);
        }
        return elapsed + first;
      },
    };
  };
  const { baseline, branching, decay } = settings;
  return classicalModel({
    kind: "hawkes",
    settings: { baseline, branching, decay },
    marks,
    begin: () => stateOf(new Float64Array(decays.length * marks), new Float64Array(decays.length)),
  });
}

/** The spectral radius of the branching matrix. At 1 or more, the process grows without bound. */
export function branchingRatio(settings: HawkesSettings): number {
  const matrices = branchingMatrices(settings);
  let vector = matrices[0].map(() => 1 / matrices[0].length);
  let growth = 1;
  // Power iteration on I + B, whose leading eigenvalue stands alone even where marks excite each other in a ring.
  for (let round = 0; round < 500; round++) {
    const next = vector.map(
      (own, m) => own + sum(matrices.map((matrix) => sum(matrix[m].map((b, c) => b * vector[c])))),
    );
    growth = sum(next);
    vector = next.map((value) => value / growth);
  }
  return growth - 1;
}
