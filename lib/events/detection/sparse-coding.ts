import { dot, sum } from "../../math/arrays";

// The two convex halves of min ½‖x − z ∗ d‖² + λ ‖z‖₁ with z ≥ 0. Every copy of the atom d lies wholly within x.

/** Σ values[at + k] atom[k], at each place where the atom fits. */
export function correlate(values: Float64Array, atom: Float64Array): Float64Array {
  const result = new Float64Array(values.length - atom.length + 1);
  for (let at = 0; at < result.length; at++) {
    let total = 0;
    for (let k = 0; k < atom.length; k++) total += values[at + k] * atom[k];
    result[at] = total;
  }
  return result;
}

function residualOf(values: Float64Array, atom: Float64Array, code: Float64Array): Float64Array {
  const residual = values.slice();
  code.forEach((height, at) => {
    if (height > 0) for (let k = 0; k < atom.length; k++) residual[at + k] -= height * atom[k];
  });
  return residual;
}

export function codingCost(values: Float64Array, atom: Float64Array, code: Float64Array, penalty: number): number {
  const residual = residualOf(values, atom, code);
  return dot(residual, residual) / 2 + penalty * sum(code);
}

/** Coding ends when no height would move by this share of the penalty, or after this many sweeps. */
const [TOLERANCE, MOST_SWEEPS] = [1e-3, 2000];

/** The best z for an atom, by locally greedy coordinate descent (Moreau et al., 2018), from an earlier z if given. */
export function sparseCode(
  values: Float64Array,
  atom: Float64Array,
  penalty: number,
  from?: Float64Array,
): Float64Array {
  const size = atom.length;
  const code = from?.slice() ?? new Float64Array(values.length - size + 1);
  const energy = dot(atom, atom);
  if (energy === 0) return code.fill(0);
  const pull = correlate(residualOf(values, atom, code), atom);
  const overlap = atom.map((_, lag) => dot(atom.subarray(lag), atom));
  // A stretch of one atom's length is looked at again only after a move in it or beside it.
  const unsettled = new Uint8Array(Math.ceil(code.length / size)).fill(1);
  for (let sweep = 0; sweep < MOST_SWEEPS && unsettled.includes(1); sweep++) {
    for (let stretch = 0; stretch < unsettled.length; stretch++) {
      if (!unsettled[stretch]) continue;
      let [place, move] = [0, 0];
      for (let at = stretch * size, end = Math.min(code.length, at + size); at < end; at++) {
        const wanted = Math.max(-code[at], (pull[at] - penalty) / energy);
        if (Math.abs(wanted) <= Math.abs(move)) continue;
        place = at;
        move = wanted;
      }
      unsettled[stretch] = 0;
      if (Math.abs(move) <= TOLERANCE * penalty) continue;
      code[place] += move;
      for (let at = Math.max(0, place - size + 1), end = Math.min(code.length, place + size); at < end; at++)
        pull[at] -= move * overlap[Math.abs(at - place)];
      unsettled.fill(1, Math.max(0, stretch - 1), stretch + 2);
    }
  }
  return code;
}

const ATOM_STEPS = 30;

/**
 * A better u for a code, where the atom is taper · u and ‖u‖ ≤ 1. These are projected gradient steps, no longer than
 * the inverse of a bound on the curvature, so none raises the cost.
 */
export function improveAtom(
  values: Float64Array,
  code: Float64Array,
  taper: Float64Array,
  from: Float64Array,
): Float64Array {
  const size = taper.length;
  const [overlap, target] = [new Float64Array(size), new Float64Array(size)];
  code.forEach((height, at) => {
    if (height === 0) return;
    for (let k = 0; k < size; k++) target[k] += height * values[at + k];
    for (let k = 0; k < size && at + k < code.length; k++) overlap[k] += height * code[at + k];
  });
  const curvature = 2 * sum(overlap) - overlap[0];
  let free = from;
  for (let step = 0; step < ATOM_STEPS && curvature > 0; step++) {
    const atom = free.map((value, k) => value * taper[k]);
    const moved = free.map((value, k) => {
      let slope = -target[k];
      for (let j = 0; j < size; j++) slope += overlap[Math.abs(k - j)] * atom[j];
      return value - (taper[k] * slope) / curvature;
    });
    const norm = Math.max(1, Math.sqrt(dot(moved, moved)));
    free = moved.map((value) => value / norm);
  }
  return free;
}
