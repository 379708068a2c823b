import { Matrix, SingularValueDecomposition } from "ml-matrix";
import { dot, range, sum } from "../../math/arrays";
import { type EventSequence, exposure, waitBegan } from "../sequence";

export interface SmallHawkes {
  baseline: number[];
  branching: number[][];
  logLikelihood: number;
}

const shrink = (value: number, by: number): number => Math.sign(value) * Math.max(0, Math.abs(value) - by);

/** The weight of ADMM's quadratic terms. */
const RHO = 2;

/**
 * One sequence's Hawkes process at a fixed decay, by EM. With a `penalty` it is ADM4 (Zhou et al., 2013), which subtracts
 * that times the sum of the branching's entries, and that times the sum of its singular values.
 */
export function fitSmallHawkes(
  sequence: EventSequence,
  marks: number,
  decay: number,
  penalty = 0,
  rounds = 40,
): SmallHawkes {
  const { times, end, given = 0 } = sequence;
  const [watched, began] = [exposure([sequence]) || 1, waitBegan(sequence, given)];
  // Each scored event's mark, and the pull on it of each cause; and each cause's pull, integrated.
  const events: { mark: number; pulls: number[] }[] = [];
  const areas = range(marks).fill(0);
  let pulls = range(marks).fill(0);
  for (let i = 0; i < times.length; i++) {
    const [mark, left] = [
      marks > 1 ? (sequence.marks?.[i] ?? 0) : 0,
      Math.exp(-decay * (times[i] - waitBegan(sequence, i))),
    ];
    pulls = pulls.map((pull) => pull * left);
    if (i >= given) events.push({ mark, pulls: [...pulls] });
    pulls[mark] += decay;
    areas[mark] += Math.exp(-decay * Math.max(0, began - times[i])) - Math.exp(-decay * (end - times[i]));
  }

  let baseline = range(marks).fill(events.length / (2 * marks * watched));
  let branching = range(marks).map(() => range(marks).fill(0.5 / marks));
  let [lowRank, sparse] = [new Matrix(branching), new Matrix(branching)];
  const duals = [Matrix.zeros(marks, marks), Matrix.zeros(marks, marks)];
  for (let round = 0; round < rounds; round++) {
    const [alone, caused] = [range(marks).fill(0), range(marks).map(() => range(marks).fill(0))];
    for (const { mark, pulls: from } of events) {
      const rate = baseline[mark] + dot(branching[mark], from);
      alone[mark] += baseline[mark] / rate;
      for (let c = 0; c < marks; c++) caused[mark][c] += (branching[mark][c] * from[c]) / rate;
    }
    baseline = alone.map((count) => count / watched);
    branching = caused.map((row, m) =>
      row.map((count, c) => {
        if (penalty === 0) return count / (areas[c] || 1);
        const b = areas[c] + RHO * (duals[0].get(m, c) + duals[1].get(m, c) - lowRank.get(m, c) - sparse.get(m, c));
        return (Math.sqrt(b * b + 8 * RHO * count) - b) / (4 * RHO);
      }),
    );
    if (penalty === 0) continue;
    const [first, second] = duals.map((dual) => Matrix.add(dual, branching));
    const { leftSingularVectors, diagonal, rightSingularVectors } = new SingularValueDecomposition(first);
    lowRank = leftSingularVectors
      .mulRowVector(diagonal.map((value) => shrink(value, penalty / RHO)))
      .mmul(rightSingularVectors.transpose());
    sparse = new Matrix(second.to2DArray().map((row) => row.map((value) => shrink(value, penalty / RHO))));
    [duals[0], duals[1]] = [first.sub(lowRank), second.sub(sparse)];
  }
  const logRates = sum(events.map(({ mark, pulls: from }) => Math.log(baseline[mark] + dot(branching[mark], from))));
  return {
    baseline,
    branching,
    logLikelihood: logRates - sum(baseline) * watched - sum(branching.map((row) => dot(row, areas))),
  };
}
