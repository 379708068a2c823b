import { range } from "../math/arrays";
import { eachStep, isExactEntry, type StatePath } from "./path";

/** Enough for float64, once the matrix is scaled to a norm of a half. */
const TERMS = 14;

export interface Exponential {
  /** exp(F t), flat. */
  value: Float64Array;
  /** From a gradient in the value to that in F, all of whose entries count as free. */
  pull(gradient: Float64Array): Float64Array;
}

/** By scaling and squaring. F is first shifted to have no negative entry, so small probabilities keep their digits. */
export function rateExponential(rates: Float64Array, size: number, time: number): Exponential {
  const area = size * size;
  const shift = Math.max(...range(size).map((i) => -rates[i * (size + 1)]));
  const squarings = Math.max(0, Math.ceil(Math.log2(2 * shift * time)));
  const step = time / 2 ** squarings;
  // The matrices are small, so making an array for each would cost more than the products. Slot 0 has the scaled F,
  // the next have Horner's partial sums and then the squares, and the last three are for the gradient.
  const last = TERMS + 1 + squarings;
  const slots = new Float64Array((last + 4) * area);
  const clear = (slot: number, diagonal = 0): void => {
    slots.fill(0, slot * area, (slot + 1) * area);
    for (let i = 0; i < size; i++) slots[slot * area + i * (size + 1)] = diagonal;
  };
  /** Adds scale · a b. A negative slot stands for the transpose of its complement. */
  const addProduct = (into: number, scale: number, a: number, b: number): void => {
    const [aAt, aRow, aColumn] = a < 0 ? [~a * area, 1, size] : [a * area, size, 1];
    const [bAt, bRow, bColumn] = b < 0 ? [~b * area, 1, size] : [b * area, size, 1];
    for (let i = 0; i < size; i++) {
      for (let j = 0; j < size; j++) {
        let total = 0;
        for (let k = 0; k < size; k++)
          total += slots[aAt + i * aRow + k * aColumn] * slots[bAt + k * bRow + j * bColumn];
        slots[into * area + i * size + j] += scale * total;
      }
    }
  };
  clear(0, shift * step);
  for (let at = 0; at < area; at++) slots[at] += rates[at] * step;
  // The factor that undoes the shift rides along from the innermost term.
  const decay = Math.exp(-shift * step);
  clear(1, decay);
  for (let slot = 2; slot <= TERMS + 1; slot++) {
    clear(slot, decay);
    addProduct(slot, 1 / (TERMS + 2 - slot), slot - 1, 0);
  }
  for (let slot = TERMS + 2; slot <= last; slot++) {
    addProduct(slot, 1, slot - 1, slot - 1);
    // Rounding in a row's sum would double at each squaring.
    for (let row = slot * area; row < (slot + 1) * area; row += size) {
      let total = 0;
      for (let j = 0; j < size; j++) total += slots[row + j];
      for (let j = 0; j < size; j++) slots[row + j] /= total;
    }
  }
  return {
    value: slots.subarray(last * area, (last + 1) * area),
    pull(gradient) {
      let [back, spare] = [last + 1, last + 2];
      slots.set(gradient, back * area);
      clear(last + 3);
      for (let slot = last; slot > 1; slot--, [back, spare] = [spare, back]) {
        const squared = slot > TERMS + 1;
        const scale = squared ? 1 : 1 / (TERMS + 2 - slot);
        clear(spare);
        addProduct(spare, scale, back, squared ? ~(slot - 1) : ~0);
        addProduct(squared ? spare : last + 3, squared ? 1 : scale * step, ~(slot - 1), back);
      }
      return slots.subarray((last + 3) * area);
    },
  };
}

/** Between a gap and its double, so many Chebyshev nodes give exp(F t) to about 1e-10. */
const NODES = 12;
const ANGLES = range(NODES).map((n) => (Math.PI * (n + 0.5)) / NODES);
const BARYCENTRIC = ANGLES.map((angle, n) => (-1) ** n * Math.sin(angle));

/** Steps between snapshots, arranged so that any number of different gaps costs few exponentials. */
export interface Steps {
  /**
   * The probability of each step, or of an exact entry its density in time. With `slopes`, the gradient of their total
   * logarithm in F is added to it.
   */
  chances(rates: Float64Array, slopes?: Float64Array): Float64Array;
  /** The distribution of the state at each step's end, given that at its start. [step, state], flat. */
  distributions(rates: Float64Array): Float64Array;
}

export function stepsOf(paths: readonly StatePath[], size: number): Steps {
  const [cells, gaps]: number[][] = [[], []];
  const entries: boolean[] = [];
  const octaves = new Map<number, Set<number>>();
  const octaveOf = (gap: number): number => Math.floor(Math.log2(gap));
  eachStep(paths, (from, to, gap, path) => {
    cells.push(from * size + to);
    entries.push(isExactEntry(from, to, path));
    gaps.push(gap);
    const seen = octaves.get(octaveOf(gap)) ?? new Set();
    if (seen.size <= NODES) octaves.set(octaveOf(gap), seen.add(gap));
  });
  // An octave with few different gaps has those as its nodes, and is exact.
  const [nodes, firsts] = [[] as number[], new Map<number, number>()];
  for (const [octave, seen] of octaves) {
    firsts.set(octave, nodes.length);
    nodes.push(...(seen.size > NODES ? ANGLES.map((angle) => 2 ** octave * (1.5 + Math.cos(angle) / 2)) : seen));
  }
  // Each step's own node, or for one between nodes the complement of its octave's first.
  const places = Int32Array.from(gaps, (gap) => {
    const first = firsts.get(octaveOf(gap)) as number;
    const own = nodes.indexOf(gap, first);
    return own >= 0 ? own : ~first;
  });
  const [area, weights] = [size * size, new Float64Array(NODES)];
  const atNodes = (rates: Float64Array): { exponentials: Exponential[]; values: Float64Array } => {
    const exponentials = nodes.map((gap) => rateExponential(rates, size, gap));
    const values = new Float64Array(nodes.length * area);
    for (const [n, { value }] of exponentials.entries()) values.set(value, n * area);
    return { exponentials, values };
  };
  // The nodes of the step that was last weighed.
  let first = 0;
  let count = 0;
  /** Writes a step's `weights`, and gives their sum. */
  const weigh = (step: number): number => {
    const between = places[step] < 0;
    first = between ? ~places[step] : places[step];
    count = between ? NODES : 1;
    let total = 0;
    for (let n = 0; n < count; n++) {
      weights[n] = between ? BARYCENTRIC[n] / (gaps[step] - nodes[first + n]) : 1;
      total += weights[n];
    }
    return total;
  };
  const gather = (values: Float64Array, cell: number): number => {
    let total = 0;
    for (let n = 0; n < count; n++) total += weights[n] * values[(first + n) * area + cell];
    return total;
  };
  return {
    chances(rates, slopes) {
      const { exponentials, values } = atNodes(rates);
      const back = new Float64Array(values.length);
      const chances = new Float64Array(gaps.length);
      for (let i = 0; i < gaps.length; i++) {
        const total = weigh(i);
        const to = cells[i] % size;
        const row = cells[i] - to;
        let chance = entries[i] ? 0 : gather(values, cells[i]);
        // Σ P(from → k) · F(k → to) over the state k just before the entry (Kay, 1986).
        if (entries[i])
          for (let k = 0; k < size; k++) if (k !== to) chance += gather(values, row + k) * rates[k * size + to];
        chances[i] = Math.max(0, chance / total);
        if (!slopes) continue;
        if (!entries[i]) for (let n = 0; n < count; n++) back[(first + n) * area + cells[i]] += weights[n] / chance;
        for (let k = 0; entries[i] && k < size; k++) {
          if (k === to) continue;
          slopes[k * size + to] += gather(values, row + k) / chance;
          for (let n = 0; n < count; n++)
            back[(first + n) * area + row + k] += (weights[n] * rates[k * size + to]) / chance;
        }
      }
      for (const [n, { pull }] of slopes ? exponentials.entries() : []) {
        const part = pull(back.subarray(n * area, (n + 1) * area));
        for (let at = 0; slopes && at < area; at++) slopes[at] += part[at];
      }
      return chances;
    },
    distributions(rates) {
      const { values } = atNodes(rates);
      const all = new Float64Array(gaps.length * size);
      for (let i = 0; i < gaps.length; i++) {
        const total = weigh(i);
        const row = cells[i] - (cells[i] % size);
        for (let k = 0; k < size; k++) all[i * size + k] = Math.max(0, gather(values, row + k) / total);
      }
      return all;
    },
  };
}
