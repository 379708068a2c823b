import { distinct, range } from "../math/arrays";
import { type Graph, neighboursOf } from "./graph";

/** A 53-bit digest of whole numbers below 2⁵³, in the manner of MurmurHash3. */
function digest(values: readonly number[]): number {
  let [low, high] = [0x9e3779b9, 0x7f4a7c15];
  for (const value of values) {
    low = Math.imul(low ^ value, 0x85ebca6b);
    high = Math.imul(high ^ (value / 2 ** 32) ^ (low >>> 15), 0xc2b2ae35);
    high ^= high >>> 13;
    low = Math.imul(low ^ high ^ (low >>> 16), 0x27d4eb2f);
  }
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}

const ascending = (values: readonly number[]): number[] => values.toSorted((a, b) => a - b);

/** Weisfeiler-Leman colours, starting from the labels. They can be compared across graphs. */
function colours(graph: Graph): number[] {
  const neighbours = neighboursOf(graph);
  for (let now = graph.labels; ; ) {
    const before = now;
    now = neighbours.map((near, node) => digest([before[node], ...ascending(near.map((other) => before[other]))]));
    if (new Set(now).size <= new Set(before).size) return now;
  }
}

/** Isomorphic graphs have the same hash, and so do the few others that 1-WL cannot tell apart. */
export const graphHash = (graph: Graph): number => digest(ascending(colours(graph)));

/** Orbit-1-WL (Morris, Cuenca Grau and Horrocks, 2024, appendix B.1). Each class is a union of true orbits, and nearly always one. */
export function refinedOrbits(graph: Graph): number[][] {
  const final = colours(graph);
  return distinct(final).map((colour) => range(final.length).filter((node) => final[node] === colour));
}

/** Whether some renaming of the nodes, which keeps their labels, makes one graph the other. It backtracks. */
export function isomorphic(a: Graph, b: Graph): boolean {
  const [[first, second], [ours, theirs]] = [[a, b].map(colours), [a, b].map(neighboursOf)];
  if (String(ascending(first)) !== String(ascending(second))) return false;
  const extend = (images: number[]): boolean => {
    const node = images.length;
    const fits = (image: number): boolean =>
      first[node] === second[image] &&
      a.labels[node] === b.labels[image] &&
      !images.includes(image) &&
      images.every((other, earlier) => ours[node].includes(earlier) === theirs[image].includes(other));
    return node === first.length || range(first.length).some((image) => fits(image) && extend([...images, image]));
  };
  return extend([]);
}

/** The graph with one node given a label that no other has. */
export const singledOut = (graph: Graph, node: number): Graph => ({
  ...graph,
  labels: graph.labels.with(node, 2 ** 30),
});

/** The sets of nodes that the graph's automorphisms exchange. */
export function exactOrbits(graph: Graph): number[][] {
  const orbits: number[][] = [];
  for (const members of refinedOrbits(graph)) {
    const found: number[][] = [];
    for (const node of members) {
      const home = found.find(([other]) => isomorphic(singledOut(graph, other), singledOut(graph, node)));
      if (home) home.push(node);
      else found.push([node]);
    }
    orbits.push(...found);
  }
  return orbits.sort(([a], [b]) => a - b);
}
