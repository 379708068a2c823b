import { type Graph, neighboursOf } from "../graphs/graph";
import { ELEMENTS } from "../graphs/molecules";
import { refinedOrbits } from "../graphs/orbits";
import { INK } from "../io/display/colours";
import { baseLayout, colourOf, type Figure, plainText, translucent } from "./figure";

export interface MoleculeOptions {
  title?: string;
  /** What to write at each atom. The default is its element. */
  text?: readonly string[];
  /** Sets of atoms that share a colour. The default is the orbits of more than one atom. */
  groups?: readonly number[][];
}

/** A structural formula, laid out by OpenChemLib. The second line of an aromatic bond is dotted. */
export async function plotMolecule(graph: Graph, options: MoleculeOptions = {}): Promise<Figure> {
  neighboursOf(graph);
  const { labels, edges, bonds = [] } = graph;
  const {
    title,
    text = labels.map((label) => ELEMENTS[label] ?? String(label)),
    groups = refinedOrbits(graph).filter(({ length }) => length > 1),
  } = options;
  const { Molecule } = await import("openchemlib");
  const molecule = new Molecule(labels.length, edges.length);
  // All are drawn as carbon, because hydrogens would be moved to the end.
  for (const _ of labels) molecule.addAtom(6);
  for (const [i, [a, b]] of edges.entries()) molecule.setBondOrder(molecule.addBond(a, b), Math.floor(bonds[i] ?? 1));
  molecule.inventCoordinates();
  const unit = molecule.getAverageBondLength(false) || 1;
  const [x, y] = [
    labels.map((_, atom) => molecule.getAtomX(atom) / unit),
    labels.map((_, atom) => -molecule.getAtomY(atom) / unit),
  ];
  const strokes = (dash: string, sidesOf: (order: number) => number[]): Figure["data"][number] => {
    const points = edges.flatMap(([a, b], i) =>
      sidesOf(bonds[i] ?? 1).flatMap((side) => [
        ...[a, b].map((end) => [x[end] - side * (y[b] - y[a]), y[end] + side * (x[b] - x[a])]),
        [null, null],
      ]),
    );
    return {
      type: "scatter",
      mode: "lines",
      x: points.map(([east]) => east),
      y: points.map(([, north]) => north),
      line: { color: INK, width: 1.4, dash },
      hoverinfo: "skip",
    };
  };
  const atoms = { type: "scatter", x, y, hoverinfo: "skip" };
  const fill = labels
    .map((_, atom) => groups.findIndex((group) => group.includes(atom)))
    .map((group) => (group < 0 ? "white" : translucent(colourOf(group), 0.4)));
  const span = Math.max(3, ...[x, y].map((values) => Math.max(...values) - Math.min(...values))) / 2 + 0.6;
  const [xaxis, yaxis] = [x, y].map((values) => ({
    visible: false,
    range: [-span, span].map((end) => end + (Math.max(...values) + Math.min(...values)) / 2),
  }));
  return {
    data: [
      strokes("solid", (order) => (order === 2 ? [-0.06, 0.06] : order === 3 ? [-0.1, 0, 0.1] : [0])),
      strokes("dot", (order) => (order === 1.5 ? [0.12] : [])),
      { ...atoms, mode: "markers", marker: { size: 20, color: "white" } },
      { ...atoms, mode: "markers+text", marker: { size: 20, color: fill }, text: text.map(plainText) },
    ],
    layout: { ...baseLayout({ title, width: 380, height: 380 }), xaxis, yaxis, showlegend: false },
  };
}
