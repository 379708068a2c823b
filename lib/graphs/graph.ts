import { InputError } from "../errors";

/** An undirected graph with a class for each node. Nodes and classes are counted from 0. */
export interface Graph {
  labels: number[];
  /** Each edge once. */
  edges: number[][];
  /** For a molecule: each edge's order, with 1.5 for an aromatic bond. Only drawings use it. */
  bonds?: number[];
}

/** A graph with the class that is wanted at each node. */
export interface Example extends Graph {
  targets: number[];
}

export function requireClasses(
  name: string,
  values: readonly number[],
  length: number,
  count: number = Infinity,
): void {
  if (values?.length !== length) throw new InputError(`${name} has ${values?.length} values for ${length} nodes.`);
  const at = values.findIndex((value) => !(Number.isInteger(value) && value >= 0 && value < count));
  if (at >= 0)
    throw new InputError(
      `${name}[${at}] is ${values[at]}, but must be a whole number from 0${count < Infinity ? ` to ${count - 1}` : ""}.`,
    );
}

/** Checks a graph, and lists each node's neighbours. */
export function neighboursOf({ labels, edges }: Graph): number[][] {
  if (!Array.isArray(labels) || !Array.isArray(edges) || labels.length === 0)
    throw new InputError(
      "A graph is { labels, edges } with at least one node, such as { labels: [0, 0], edges: [[0, 1]] }.",
    );
  requireClasses("labels", labels, labels.length);
  const lists = labels.map((): number[] => []);
  for (const [a, b] of edges) {
    if (!lists[a] || !lists[b] || a === b)
      throw new InputError(`The edge [${a}, ${b}] must join two different nodes from 0 to ${labels.length - 1}.`);
    if (lists[a].includes(b)) continue;
    lists[a].push(b);
    lists[b].push(a);
  }
  return lists;
}

/** The same graph with node i renamed `names[i]`. */
export function renamed({ labels, edges }: Graph, names: readonly number[]): Graph {
  return {
    labels: labels.map((_, node) => labels[names.indexOf(node)]),
    edges: edges.map((edge) => edge.map((node) => names[node])),
  };
}
