import { type Numbers, range } from "../../math/arrays";
import { random } from "../../math/random";
import type { Triggering } from "./kernels";

// A power law reaches every earlier point, and summing over all pairs would take quadratic time. So the points are kept
// in blocks of time that double with age, each a k-d tree. Those that matter to a place are taken one by one, and a
// node of many that matter little is stood for by one of them, with a weight that keeps the sum unbiased. Renderers sum
// their lights in this way (stochastic lightcuts; Yuksel, 2019).

interface Node {
  /** The box around its points. A leaf is one point. */
  x0: number;
  x1: number;
  y0: number;
  y1: number;
  z0: number;
  z1: number;
  count: number;
  productivity: number;
  /** Means, weighted by the productivity. */
  time: number;
  squaredWidth: number;
  latest: number;
  point: number;
  left: Node | undefined;
  right: Node | undefined;
}

/** Up to so many earlier points, the sum is exact. */
const FEW = 150;
/** A node is opened if it could be worth so many times what opens one. */
const HIDDEN = 30;

export interface Parents {
  /** In order. */
  times: Numbers;
  /** As `straight` gives them. */
  points: readonly Numbers[];
  magnitudes: Numbers;
}

export type Visit = (parent: number, lag: number, square: number, weight: number) => void;

function joined(left: Node, right: Node): Node {
  const productivity = left.productivity + right.productivity;
  const share = right.productivity / productivity;
  return {
    x0: Math.min(left.x0, right.x0),
    x1: Math.max(left.x1, right.x1),
    y0: Math.min(left.y0, right.y0),
    y1: Math.max(left.y1, right.y1),
    z0: Math.min(left.z0, right.z0),
    z1: Math.max(left.z1, right.z1),
    count: left.count + right.count,
    productivity,
    time: left.time + share * (right.time - left.time),
    squaredWidth: left.squaredWidth + share * (right.squaredWidth - left.squaredWidth),
    latest: Math.max(left.latest, right.latest),
    point: -1,
    left,
    right,
  };
}

/** Halves the widest side. Points at one place are halved by time, in whose order they come. */
function treeOf(leaves: Node[]): Node {
  if (leaves.length <= 2) return leaves.length === 1 ? leaves[0] : joined(leaves[0], leaves[1]);
  let { x0, x1, y0, y1, z0, z1 } = leaves[0];
  for (const leaf of leaves) {
    x0 = Math.min(x0, leaf.x0);
    x1 = Math.max(x1, leaf.x0);
    y0 = Math.min(y0, leaf.y0);
    y1 = Math.max(y1, leaf.y0);
    z0 = Math.min(z0, leaf.z0);
    z1 = Math.max(z1, leaf.z0);
  }
  const widest = Math.max(x1 - x0, y1 - y0, z1 - z0);
  const low: Node[] = [];
  const high: Node[] = [];
  for (const leaf of leaves) {
    const offset = widest === x1 - x0 ? leaf.x0 - x0 : widest === y1 - y0 ? leaf.y0 - y0 : leaf.z0 - z0;
    (offset < widest / 2 ? low : high).push(leaf);
  }
  if (low.length === 0) low.push(...high.splice(0, Math.min(high.length >> 1, 50_000)));
  return joined(treeOf(low), treeOf(high));
}

/**
 * Gives a way to visit the parents of a time and a place. The times that are asked about must never fall. `pilot` says
 * which parents matter, `level` is the rest of the intensity there, and about `detail` parents are visited at most.
 */
export function parentFinder(
  { times, points, magnitudes }: Parents,
  pilot: Triggering,
  detail: number,
): (time: number, point: Numbers, level: number, visit: Visit) => void {
  const rng = random(0);
  const leaves = range(times.length).map((point): Node => {
    const { 0: x, 1: y, 2: z = 0 } = points[point];
    return {
      x0: x,
      x1: x,
      y0: y,
      y1: y,
      z0: z,
      z1: z,
      count: 1,
      productivity: Math.max(1e-200, pilot.productivity(magnitudes[point])),
      time: times[point],
      squaredWidth: pilot.squaredWidth(magnitudes[point]),
      latest: times[point],
      point,
      left: undefined,
      right: undefined,
    };
  });
  const blocks: Node[] = [];
  let known = 0;
  /** Of three blocks of one size, the older two merge. */
  const admit = (): void => {
    blocks.push(leaves[known++]);
    for (let at = blocks.length - 3, end = known; at >= 0 && blocks[at].count === blocks[at + 2].count; at -= 2) {
      const size = blocks[at].count;
      end -= size;
      blocks.splice(at, 2, treeOf(leaves.slice(end - 2 * size, end)));
    }
  };

  // The query that is being answered.
  let now = 0;
  let x = 0;
  let y = 0;
  let z = 0;
  let least = 0;
  let credit = 0;
  let onParent: Visit;
  const squareTo = (node: Node): number =>
    Math.max(node.x0 - x, x - node.x1, 0) ** 2 +
    Math.max(node.y0 - y, y - node.y1, 0) ** 2 +
    Math.max(node.z0 - z, z - node.z1, 0) ** 2;
  const guess = (node: Node): number => {
    const extent = (node.x1 - node.x0) ** 2 + (node.y1 - node.y0) ** 2 + (node.z1 - node.z0) ** 2;
    const inTime = pilot.inTime(now - (node.time + node.latest) / 2);
    const square = squareTo(node);
    // As if all its points were at its nearest edge, or if that is less, spread over it.
    const nearest = pilot.inSpace(square, node.squaredWidth);
    const spread = square < extent ? pilot.inSpace(0, node.squaredWidth + extent / 12) : nearest;
    return node.productivity * inTime * Math.min(nearest, spread);
  };
  const bound = (node: Node): number =>
    node.productivity * pilot.inTime(now - node.latest) * pilot.inSpace(squareTo(node), node.squaredWidth);
  const take = (node: Node, worth: number): void => {
    // A node around the place may hide a close parent, however little it is worth on average.
    if (node.left && node.right && (worth > least || bound(node) > HIDDEN * least)) {
      take(node.left, guess(node.left));
      take(node.right, guess(node.right));
      return;
    }
    // Systematic sampling: the chances add up, and a node is taken each time that they pass a whole number.
    let chance = worth > least ? 1 : worth / least;
    if (!(chance > 0)) return;
    credit += chance;
    if (credit < 1) return;
    credit -= 1;
    let leaf = node;
    while (leaf.left && leaf.right) {
      const first = guess(leaf.left);
      const both = first + guess(leaf.right);
      const plain = leaf.left.productivity / leaf.productivity;
      const share = both > 0 ? 0.9 * (first / both) + 0.1 * plain : plain;
      const goesLeft = rng.uniform() < share;
      chance *= goesLeft ? share : 1 - share;
      leaf = goesLeft ? leaf.left : leaf.right;
    }
    onParent(leaf.point, now - leaf.time, squareTo(leaf), 1 / chance);
  };
  return (time, point, level, visit) => {
    while (times[known] < time) admit();
    now = time;
    x = point[0];
    y = point[1];
    z = point[2] ?? 0;
    onParent = visit;
    if (known <= FEW) {
      for (let j = 0; j < known; j++) visit(j, time - times[j], squareTo(leaves[j]), 1);
      return;
    }
    const worths = blocks.map(guess);
    least = worths.reduce((total, worth) => total + worth, level) / detail;
    credit = rng.uniform();
    for (let b = 0; b < blocks.length; b++) take(blocks[b], worths[b]);
  };
}
