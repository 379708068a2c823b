import { InputError, requireCount } from "../errors";
import { range } from "../math/arrays";
import type { Rng } from "../math/random";
import type { Example, Graph } from "./graph";
import { graphHash, refinedOrbits } from "./orbits";

export interface MaxOrbitOptions {
  /** m: how many different labels the largest orbits get. */
  distinct: number;
  /** The default is 1,000. */
  count?: number;
  /** Of atoms, for the graphs that are grown. The default is 6. */
  classes?: number;
}

const largestOrbit = (graph: Graph): number => Math.max(...refinedOrbits(graph).map(({ length }) => length));

/** Changes that keep a graph's symmetry: relabelling a whole orbit, or hanging a leaf on each of its nodes. */
function* variantsOf({ labels, edges }: Graph, classes: number, leaves: boolean): Generator<Graph> {
  for (const orbit of refinedOrbits({ labels, edges }).sort((a, b) =>
    leaves ? a.length - b.length : b.length - a.length,
  )) {
    for (const label of range(classes)) {
      yield leaves
        ? {
            labels: [...labels, ...orbit.map(() => label)],
            edges: [...edges, ...orbit.map((node, i) => [node, labels.length + i])],
          }
        : { labels: labels.map((own, node) => (orbit.includes(node) ? label : own)), edges };
    }
  }
}

/**
 * A task that no equivariant network can solve (Morris et al., 2024, appendix C.2.2): the largest orbits get the labels
 * 1, …, 1, 2, …, m in a random order, and other nodes 0. If too few graphs have such an orbit, variants are grown.
 */
export function maxOrbitExamples(
  rng: Rng,
  graphs: readonly Graph[],
  { distinct, count = 1000, classes = 6 }: MaxOrbitOptions,
): Example[] {
  for (const [name, value] of Object.entries({ distinct, count, classes })) requireCount(name, value);
  const kept = new Map<number, Graph>();
  const accept = (graph: Graph): boolean =>
    kept.size < count &&
    largestOrbit(graph) >= distinct &&
    !kept.has(graphHash(graph)) &&
    Boolean(kept.set(graphHash(graph), graph));
  for (const graph of graphs) accept(graph);
  if (kept.size === 0)
    throw new InputError(`No graph has an orbit of ${distinct} nodes or more; ask for fewer labels.`);
  for (let leaves = false; kept.size < count; leaves = !leaves) {
    // Each graph gives one variant in turn.
    const sources = [...kept.values()].map((graph) => variantsOf(graph, classes, leaves));
    for (let turns = sources; turns.length > 0 && kept.size < count; )
      turns = turns.filter((source) => {
        const next = source.next();
        if (!next.done) accept(next.value);
        return !next.done;
      });
  }
  return [...kept.values()].map((graph) => {
    const [targets, size] = [graph.labels.map(() => 0), largestOrbit(graph)];
    for (const orbit of refinedOrbits(graph).filter(({ length }) => length === size))
      for (const [i, node] of rng.shuffled(orbit).entries()) targets[node] = i < distinct ? i + 1 : 1;
    return { ...graph, targets };
  });
}
