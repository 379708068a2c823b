import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import { ksTestUniform, mean, standardDeviation } from "../../math/statistics";
import type { Data, Values } from "./simulations";

export interface ParameterCheck {
  name: string;
  /** For each test, the share of the posterior that lies below the truth. A right posterior makes these uniform. */
  ranks: number[];
  pValue: number;
  /** How often the central 90% holds the truth. */
  coverage: number;
  /** The posterior's mean sd over the prior's. The prior itself is calibrated too, so 1 means that nothing was learnt. */
  shrinkage: number;
}

export interface Calibration {
  /** Null with fewer than 30 tests. */
  calibrated: boolean | null;
  verdict: string;
  parameters: ParameterCheck[];
}

const DRAWS = 96;

/** Simulation-based calibration (Talts and others, 2018). The tests must be draws from the prior that training never saw. */
export function checkCalibration<P extends Values>(
  rng: Rng,
  posterior: { sample(rng: Rng, data: Data, count: number): P[] },
  tests: readonly { parameters: P; data: Data }[],
): Calibration {
  if (!(tests?.length >= 2)) throw new InputError("A check of calibration needs at least 2 simulations.");
  const drawn = tests.map(({ data }) => posterior.sample(rng, data, DRAWS));
  const parameters = Object.keys(tests[0].parameters).map((name): ParameterCheck => {
    const [truths, columns] = [
      tests.map((test) => test.parameters[name]),
      drawn.map((draws) => draws.map((draw) => draw[name])),
    ];
    // A random place within its step makes a rank exactly uniform.
    const ranks = columns.map(
      (draws, i) => (draws.filter((draw) => draw < truths[i]).length + rng.uniform()) / (DRAWS + 1),
    );
    return {
      name,
      ranks,
      pValue: ksTestUniform(ranks).pValue,
      coverage: mean(ranks.map((rank) => Number(Math.abs(rank - 0.5) < 0.45))),
      shrinkage: mean(columns.map(standardDeviation)) / standardDeviation(truths),
    };
  });
  const slack = 3 * Math.sqrt(0.09 / tests.length);
  const faulty = parameters.filter(
    ({ pValue, coverage }) => pValue < 0.01 / parameters.length || Math.abs(coverage - 0.9) > slack,
  );
  const covered = (checks: ParameterCheck[]): string =>
    checks.map(({ name, coverage }) => `${name} ${Math.round(100 * coverage)}%`).join(", ");
  if (tests.length < 30)
    return {
      calibrated: null,
      verdict: `${tests.length} simulations are too few to judge the calibration.`,
      parameters,
    };
  const verdict =
    faulty.length === 0
      ? `On ${tests.length} new simulations the check finds no fault. Intervals of 90% hold the truth for ${covered(parameters)}.`
      : `On ${tests.length} new simulations the posterior is not calibrated. Intervals of 90% hold the truth for ${covered(faulty)}; simulate more, or train longer.`;
  return { calibrated: faulty.length === 0, verdict, parameters };
}
