interface Node {
  from: number;
  to: number;
  /** The least index among its points. */
  earliest: number;
  split?: { axis: number; cut: number; below: Node; above: Node };
}

/** The indices of the `count` points nearest to row `row` of `queries`, of those below `before` and other than `except`. */
export type Nearest = (queries: Float64Array, row: number, count: number, before?: number, except?: number) => number[];

const LEAF = 12;

/** A k-d tree over points that lie row by row, each of `width` numbers. */
export function kdTree(points: Float64Array, width: number): Nearest {
  const order = Int32Array.from({ length: points.length / width }, (_, i) => i);
  const build = (from: number, to: number): Node => {
    const own = order.subarray(from, to);
    const node = { from, to, earliest: own.reduce((least, i) => Math.min(least, i), Infinity) };
    if (own.length <= LEAF) return node;
    let axis = 0;
    let widest = -1;
    for (let k = 0; k < width; k++) {
      let low = Infinity;
      let high = -Infinity;
      for (const i of own) {
        low = Math.min(low, points[i * width + k]);
        high = Math.max(high, points[i * width + k]);
      }
      if (high - low > widest) [axis, widest] = [k, high - low];
    }
    own.sort((a, b) => points[a * width + axis] - points[b * width + axis] || a - b);
    const middle = (from + to) >>> 1;
    const cut = points[order[middle] * width + axis];
    return { ...node, split: { axis, cut, below: build(from, middle), above: build(middle, to) } };
  };
  const root = build(0, order.length);

  return (queries, row, count, before = Infinity, except = -1) => {
    const found: number[] = [];
    const distances: number[] = [];
    let worst = Infinity;
    const visit = ({ from, to, earliest, split }: Node): void => {
      if (earliest >= before) return;
      if (split) {
        const apart = queries[row * width + split.axis] - split.cut;
        visit(apart < 0 ? split.below : split.above);
        if (apart * apart < worst) visit(apart < 0 ? split.above : split.below);
        return;
      }
      for (let at = from; at < to; at++) {
        const i = order[at];
        if (i >= before || i === except) continue;
        let squared = 0;
        for (let k = 0; k < width; k++) {
          const apart = queries[row * width + k] - points[i * width + k];
          squared += apart * apart;
        }
        if (squared >= worst) continue;
        let place = Math.min(found.length, count - 1);
        for (; place > 0 && distances[place - 1] > squared; place--) {
          distances[place] = distances[place - 1];
          found[place] = found[place - 1];
        }
        distances[place] = squared;
        found[place] = i;
        if (found.length === count) worst = distances[count - 1];
      }
    };
    visit(root);
    return found;
  };
}
