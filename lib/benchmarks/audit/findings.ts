import { messageOf } from "../../errors";
import { countUpTo, significant } from "../../math/arrays";
import { ksTestUniform } from "../../math/statistics";

export interface AuditFinding {
  rule: string;
  /** Null where the rule does not apply, or could not be tried. */
  passed: boolean | null;
  detail: string;
}

export type Outcome = Omit<AuditFinding, "rule">;

export const skipped = (reason: string): Outcome => ({ passed: null, detail: reason });

/** Networks are float32, and a change of padding changes the order of their sums. */
const TOLERANCE = 2e-3;

/** Whether two computations that must agree do. `fault` says what it means if they do not. */
export function agreeing(a: ArrayLike<number>, b: ArrayLike<number>, fault: string): Outcome {
  const gaps = Array.from(a, (value, i) => Math.abs(value - b[i]) / Math.max(1, 0.1 * Math.abs(value)));
  const worst = Math.max(0, ...gaps);
  if (a.length === b.length && worst <= TOLERANCE) return { passed: true, detail: "" };
  return { passed: false, detail: `${fault} A result moved by ${significant(worst, 2)}.` };
}

/** The first that fails, or else the first. */
export const allOf = (...outcomes: Outcome[]): Outcome =>
  outcomes.find(({ passed }) => passed === false) ?? outcomes[0];

/** The running integral of values on a grid, by the trapezium rule. */
export function cumulative(grid: readonly number[], values: readonly number[]): number[] {
  let total = 0;
  return grid.map((at, i) => {
    total += i > 0 ? ((at - grid[i - 1]) * (values[i] + values[i - 1])) / 2 : 0;
    return total;
  });
}

export function unitMass(mass: number): Outcome {
  if (Math.abs(mass - 1) <= 0.02) return { passed: true, detail: `Its mass is ${mass.toFixed(3)}.` };
  const moved = significant(Math.log(mass), 2);
  return {
    passed: false,
    detail: `Its mass is ${significant(mass, 3)}, which moves every score by about ${moved} nats.`,
  };
}

/** Whether draws follow the distribution whose running integral is given. A sound model fails once in 10,000 audits. */
export function following(draws: readonly number[], grid: readonly number[], integral: readonly number[]): Outcome {
  const places = draws.map((draw) => {
    const i = Math.min(grid.length - 1, Math.max(1, countUpTo(grid, draw)));
    const share = Math.min(1, Math.max(0, (draw - grid[i - 1]) / (grid[i] - grid[i - 1])));
    return (integral[i - 1] + share * (integral[i] - integral[i - 1])) / integral[integral.length - 1];
  });
  const { pValue } = ksTestUniform(places);
  const test = `a Kolmogorov-Smirnov test of ${draws.length} draws gives p = ${significant(pValue, 2)}`;
  return pValue > 1e-4
    ? { passed: true, detail: `They pass: ${test}.` }
    : { passed: false, detail: `The sampler and the density describe different distributions: ${test}.` };
}

/** A rule whose test throws has failed. */
export async function tryRules(rules: Record<string, () => Outcome | Promise<Outcome>>): Promise<AuditFinding[]> {
  const findings: AuditFinding[] = [];
  for (const [rule, test] of Object.entries(rules)) {
    try {
      findings.push({ rule, ...(await test()) });
    } catch (error) {
      findings.push({ rule, passed: false, detail: messageOf(error) });
    }
  }
  return findings;
}
