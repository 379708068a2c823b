import { InputError } from "../errors";
import { distinct, range, sum } from "../math/arrays";
import type { Rng } from "../math/random";
import { mean } from "../math/statistics";
import { type Example, type Graph, renamed, requireClasses } from "./graph";
import { exactOrbits, refinedOrbits } from "./orbits";

/** The size of the multiset intersection. */
function hits(a: readonly number[], b: readonly number[]): number {
  return sum(
    distinct(a).map((value) => Math.min(...[a, b].map((list) => list.filter((each) => each === value).length))),
  );
}

/** The shares of graphs, orbits and nodes that are right, where the order of an orbit's outputs does not matter. */
export type Accuracy = Record<"graph" | "orbit" | "node", number>;

/** Each share is found for each graph, and then averaged. */
export function orbitAccuracy(examples: readonly Example[], predictions: readonly number[][]): Accuracy {
  if (examples.length !== predictions.length || examples.length === 0)
    throw new InputError(
      `There are ${examples.length} graphs and ${predictions.length} predictions; give as many of each, and at least one.`,
    );
  const each = examples.map((example, g): Accuracy => {
    requireClasses("A prediction", predictions[g], example.labels.length);
    const orbits = refinedOrbits(example);
    const right = orbits.map((orbit) =>
      hits(
        orbit.map((node) => predictions[g][node]),
        orbit.map((node) => example.targets[node]),
      ),
    );
    const orbit = mean(orbits.map(({ length }, i) => Number(right[i] === length)));
    return { graph: Number(orbit === 1), orbit, node: sum(right) / example.labels.length };
  });
  const [graph, orbit, node] = (["graph", "orbit", "node"] as const).map((level) =>
    mean(each.map((shares) => shares[level])),
  );
  return { graph, orbit, node };
}

/** The most different values within one true orbit (definition 2). An equivariant function's is 1. */
export function maxOrbit(graph: Graph, outputs: readonly unknown[]): number {
  return Math.max(...exactOrbits(graph).map((orbit) => new Set(orbit.map((node) => outputs[node])).size));
}

export interface Symmetry {
  /** Each node keeps its output when the nodes are renamed. */
  equivariant: boolean;
  /** Each orbit keeps its multiset of outputs (definition 1). */
  orbitEquivariant: boolean;
  maxOrbit: number;
}

/** Tries a function that labels nodes on random renamings of a graph. It can refute a property, but not prove it. */
export function checkSymmetry(
  rng: Rng,
  label: (graph: Graph) => readonly number[],
  graph: Graph,
  { renamings = 30 }: { renamings?: number } = {},
): Symmetry {
  const [outputs, orbits] = [label(graph), exactOrbits(graph)];
  const others = range(renamings).map(() => {
    const names = rng.shuffled(range(outputs.length));
    const moved = label(renamed(graph, names));
    return names.map((name) => moved[name]);
  });
  const keeps = (groups: number[][]): boolean =>
    others.every((other) =>
      groups.every(
        (group) =>
          hits(
            group.map((node) => outputs[node]),
            group.map((node) => other[node]),
          ) === group.length,
      ),
    );
  return {
    equivariant: keeps(outputs.map((_, node) => [node])),
    orbitEquivariant: keeps(orbits),
    maxOrbit: Math.max(...[outputs, ...others].map((each) => maxOrbit(graph, each))),
  };
}
