import type { Tensor } from "../../engine";
import { type Lattice, latticeOf, neighbours, nodePlaces } from "../../nn/layers/grid/lattice";
import { compileModel } from "../../nn/module";
import { chart, panels, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import type { Settings } from "./settings";

interface Diagram {
  figure: number;
  title: string;
  target: number[];
  /** Of the second axis. The others have a spacing of 1. */
  spacing?: number;
  wraps?: boolean;
}

const DIAGRAMS: Diagram[] = [
  { figure: 10, title: "Central", target: [4.3, 2.2] },
  { figure: 10, title: "At an edge", target: [7.8, 2.2] },
  { figure: 10, title: "Central, unequal spacing", target: [4.3, 4.4], spacing: 2 },
  { figure: 10, title: "In a corner, unequal spacing", target: [7.8, 7.6], spacing: 2 },
  { figure: 11, title: "At an edge that wraps", target: [7.8, 2.2], wraps: true },
  { figure: 11, title: "In a corner that wraps", target: [7.8, 3.8], wraps: true },
  { figure: 12, title: "Central", target: [4.3, 2.2, 0.8] },
  { figure: 12, title: "At an edge", target: [7.8, 2.2, 0.8] },
  { figure: 13, title: "At an edge that wraps", target: [7.8, 2.2, 0.8], wraps: true },
];

function latticeFor({ target, spacing = 1, wraps }: Diagram): Lattice {
  const axes = [
    { from: 0, to: wraps ? 9 : 8, nodes: 9, wraps },
    { from: 0, to: 4 * spacing, nodes: 5 },
    { from: 0, to: 2, nodes: 3 },
  ];
  return latticeOf(axes.slice(0, target.length));
}

/** For each diagram, the nodes that the decoder's own code finds. */
export const findNeighbours: Jobs<{ diagrams: Diagram[] }, number[][]> = defineJobs({
  name: "blocks",
  run: ({ diagrams }) =>
    diagrams.map((diagram) => {
      const find = compileModel({ parts: {} }, (x: Tensor) => neighbours(latticeFor(diagram), x, 3));
      const { rows, visible } = find({
        shape: [1, 1, diagram.target.length],
        values: Float64Array.from(diagram.target),
      });
      return Array.from(rows.values).filter((_, k) => visible.values[k] > 0);
    }),
});

function drawn(diagram: Diagram, found: number[]): Figure {
  const places = nodePlaces(latticeFor(diagram));
  // A third axis recedes up and to the right.
  const points = (name: string, at: number[][], look: Series["look"]): Series => ({
    name,
    x: at.map(([x, , depth = 0]) => x + 0.27 * depth),
    y: at.map(([, y, depth = 0]) => y + 0.2 * depth),
    style: "points",
    look,
  });
  const others = places.filter((_, node) => !found.includes(node));
  const read = found.map((node) => places[node]);
  const series = [
    points("other nodes", others, 0),
    points("nodes read", read, 1),
    points("target", [diagram.target], "ink"),
  ];
  const figure = chart(series, {
    title: `${diagram.title}: ${found.length} nodes`,
    x: { title: diagram.target.length > 2 ? "first input (the third recedes)" : "first input" },
    y: { title: "second input" },
  });
  figure.data[0].marker = { color: "#BBBBBB", size: 5 };
  return figure;
}

export const diagrams: Experiment<Settings> = {
  id: "figures-10-13",
  title: "Figures 10 to 13: the nodes that a target reads",
  jobs: (_, seed) => [findNeighbours.plan({ diagrams: DIAGRAMS }, seed)],
  report({ records }) {
    const [{ settings, result }] = findNeighbours.among(records);
    const figure = (numbers: number[], axes: string): [string, Figure] => {
      const each = settings.diagrams.flatMap((diagram, i) =>
        numbers.includes(diagram.figure) ? drawn(diagram, result[i]) : [],
      );
      const title = `Figures ${numbers.join(" and ")}: the nodes that a target reads, in ${axes} dimensions`;
      return [`figures-${numbers.join("-")}`, panels(each, { title, columns: 2, height: 270 })];
    };
    return { figures: Object.fromEntries([figure([10, 11], "two"), figure([12, 13], "three")]) };
  },
};
