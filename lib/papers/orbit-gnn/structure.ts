import type { Graph } from "../../graphs/graph";
import { maxOrbit } from "../../graphs/metrics";
import { ELEMENTS, fromSmiles, loadBioisosteres, UNCHANGED } from "../../graphs/molecules";
import { exactOrbits, refinedOrbits } from "../../graphs/orbits";
import { fromSlots } from "../../graphs/slots";
import { panels } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import { plotMolecule } from "../../plot/molecules";
import { grid } from "../../runs/grid";
import type { Experiment } from "../../runs/paper";
import { pivot } from "../../runs/views";
import { BIOISOSTERE, SIX, statistics, TWO } from "./fits";
import { TABLE_2 } from "./published";
import type { Settings } from "./settings";

/** As carbon skeletons. */
const EXAMPLES: Record<string, string> = {
  "A tree": "CC(C)CC(C)(C)C",
  "Two triangles": "C1CC1.C1CC1",
  "A triangle and a square": "C1CC1.C1CCC1",
  Cuneane: "C12C3C1C1C4C2C3C14",
};

async function examplesFigure(): Promise<Figure> {
  const each: Figure[] = [];
  for (const [name, orbitsOf] of Object.entries({ "orbit-1-WL": refinedOrbits, true: exactOrbits })) {
    for (const [title, smiles] of Object.entries(EXAMPLES)) {
      const graph = await fromSmiles(smiles);
      const groups = orbitsOf(graph);
      const text = graph.labels.map((_, node) => String(1 + groups.findIndex((group) => group.includes(node))));
      each.push(await plotMolecule(graph, { title: `${title}: ${name}`, groups, text }));
    }
  }
  return panels(each, {
    title: "Appendices B.2 and B.3: orbit-1-WL is right on the left two, and merges orbits on the right two",
    columns: 4,
    width: 1100,
  });
}

async function ideaFigure(): Promise<Figure> {
  const molecule = await fromSmiles("FC(F)(F)COC=C");
  const written = (name: (orbit: number[], place: number, own: string) => string): string[] =>
    molecule.labels.map((label, atom) => {
      const orbit = refinedOrbits(molecule).find((members) => members.includes(atom)) as number[];
      return name(orbit, orbit.indexOf(atom), ELEMENTS[label]);
    });
  const slots = ["F", "Cl"].map((name) => ELEMENTS.indexOf(name));
  const texts = {
    "Fluroxene: its fluorines are one orbit": written((_, __, own) => own),
    "Orbit-Indiv adds each atom's rank": written((_, place) => String(place)),
    "Slots (F, Cl) swap just one": written((orbit, place, own) =>
      orbit.length > 1 ? ELEMENTS[fromSlots(slots, orbit.length, UNCHANGED)[place]] : own,
    ),
  };
  const each = await Promise.all(Object.entries(texts).map(([title, text]) => plotMolecule(molecule, { title, text })));
  return panels(each, { title: "The idea of Figures 1 to 5", width: 1050, height: 330 });
}

async function swapsFigure(): Promise<Figure> {
  const hard = (await loadBioisosteres())
    .filter((each) => maxOrbit(each, each.targets) > 1)
    .slice(0, 60)
    .filter((_, i) => i % 15 === 0);
  const swapped = hard.map(
    (each): Graph => ({
      ...each,
      labels: each.labels.map((own, atom) => (each.targets[atom] === UNCHANGED ? own : each.targets[atom])),
    }),
  );
  const each = [
    ...hard.map((graph) => plotMolecule(graph, { title: "given, with its orbits" })),
    ...swapped.map((graph, i) =>
      plotMolecule(graph, { title: "wanted", groups: [[hard[i].targets.findIndex((target) => target !== UNCHANGED)]] }),
    ),
  ];
  return panels(await Promise.all(each), {
    title: "Molecules whose best swap breaks a symmetry",
    columns: 4,
    width: 1200,
    height: 320,
  });
}

export const structure: Experiment<Settings> = {
  id: "table-2",
  title: "Table 2, appendix B and Figures 1 to 5: the graphs and their orbits",
  data: () => ["bioisostere", "qm9-smiles"],
  jobs: ({ graphs, molecules }) =>
    grid(statistics, { data: [BIOISOSTERE, TWO, SIX, "QM9"] }, { settings: { graphs, molecules } }),
  report: async (all) => ({
    tables: [
      pivot(all, {
        id: "table-2",
        title: "Table 2: the data",
        rowName: "set",
        rows: "data",
        columns: "metric",
        unit: ({ metric }) => (metric === "mean nodes" || metric === "mean edges" ? "for each graph" : "graphs"),
        published: TABLE_2,
        notes: [
          "QM9, without its bond orders, stands in for Alchemy. There the paper finds orbit-1-WL wrong on 5 of 202,579 graphs.",
        ],
      }),
    ],
    figures: { "figures-1-5": await ideaFigure(), "appendix-b": await examplesFigure() },
    rawFigures: { swaps: swapsFigure },
  }),
};
