import { unzipSync } from "fflate";
import { InputError, messageOf } from "../errors";
import { readDataFile } from "../io/catalogue/catalogue";
import { chunks, range } from "../math/arrays";
import type { Example, Graph } from "./graph";
import { isomorphic, singledOut } from "./orbits";

/** The classes of atoms, in the order of DGL-LifeSci's featuriser. The data names none, but its valences fit this. */
export const ELEMENTS: string[] =
  "C N O S F Si P Cl Br Mg Na Ca Fe As Al I B V K Tl Yb Sb Sn Ag Pd Co Se Ti Zn H Li Ge Cu Au Ni Cd In Mn Zr Cr Pt Hg Pb".split(
    " ",
  );

/** The target of an atom that stays as it is. */
export const UNCHANGED: number = ELEMENTS.length;

/** The heavy atoms of a molecule that is written as SMILES. */
export async function fromSmiles(smiles: string): Promise<Graph> {
  const { Molecule } = await import("openchemlib");
  let molecule: InstanceType<typeof Molecule>;
  try {
    // The parser lets an open branch pass.
    if (smiles.split("(").length !== smiles.split(")").length) throw new Error("its brackets do not match");
    molecule = Molecule.fromSmiles(smiles);
  } catch (error) {
    throw new InputError(`${JSON.stringify(smiles)} is not SMILES (${messageOf(error)}); write it as in CC(=O)O.`);
  }
  molecule.ensureHelperArrays(Molecule.cHelperRings);
  const labels = range(molecule.getAtoms()).map((atom) => ELEMENTS.indexOf(molecule.getAtomLabel(atom)));
  if (labels.includes(-1))
    throw new InputError(`${smiles} holds ${molecule.getAtomLabel(labels.indexOf(-1))}, which is not among ELEMENTS.`);
  const all = range(molecule.getBonds());
  return {
    labels,
    edges: all.map((bond) => ([0, 1] as const).map((end) => molecule.getBondAtom(end, bond))),
    bonds: all.map((bond) => molecule.getBondOrder(bond)),
  };
}

/** A PyTorch file is a zip archive with each tensor's bytes as an entry, so nothing needs unpickling. */
async function storedGraphs(stem: string): Promise<Graph[]> {
  const entries = unzipSync(await readDataFile("bioisostere", `${stem}.pt`));
  const bytes = (number: number): ArrayBuffer => new Uint8Array(entries[`${stem}/data/${number}`]).buffer;
  return range(961).map((i) => {
    const labels = chunks(Array.from(new Float32Array(bytes(4 * i))), ELEMENTS.length).map((row) => row.indexOf(1));
    const ends = Array.from(new BigInt64Array(bytes(4 * i + 1)), Number);
    const kinds = chunks(Array.from(new Float32Array(bytes(4 * i + 2))), 10);
    const half = ends.length / 2;
    const once = range(half).filter((edge) => ends[edge] < ends[half + edge]);
    return {
      labels,
      edges: once.map((edge) => [ends[edge], ends[half + edge]]),
      bonds: once.map((edge) => [1, 2, 3, 1.5][kinds[edge].indexOf(1)]),
    };
  });
}

/** Labels the first atom whose swap turns one molecule into the other with its new class, and the rest as unchanged. */
export function swapTargets(molecule: Graph, variant: Graph): number[] {
  const targets = molecule.labels.map(() => UNCHANGED);
  if (isomorphic(molecule, variant)) return targets;
  for (const atom of range(targets.length)) {
    const other = range(variant.labels.length).find(
      (each) =>
        variant.labels[each] !== molecule.labels[atom] &&
        isomorphic(singledOut(molecule, atom), singledOut(variant, each)),
    );
    if (other !== undefined) return targets.with(atom, variant.labels[other]);
  }
  throw new InputError("These molecules differ in more than one atom.");
}

/** 961 drug molecules. The task is to swap at most one atom, so as to make each least soluble in fat. */
export async function loadBioisosteres(): Promise<Example[]> {
  const [molecules, variants] = [
    await storedGraphs("chembl_bioisostere_dataset_inputs"),
    await storedGraphs("chembl_bioisostere_dataset_targets"),
  ];
  return molecules.map((molecule, i) => ({ ...molecule, targets: swapTargets(molecule, variants[i]) }));
}

/** QM9 uses so little of SMILES that this reads it, and leaves out what `fromSmiles` spends its time on. */
function skeletonOf(smiles: string): Graph {
  const [labels, edges, branches, rings]: [number[], number[][], number[], Map<string, number>] = [
    [],
    [],
    [],
    new Map(),
  ];
  let last = -1;
  for (const sign of smiles) {
    if (sign === "(") branches.push(last);
    else if (sign === ")") last = branches.pop() as number;
    else if (rings.has(sign)) {
      edges.push([rings.get(sign) as number, last]);
      rings.delete(sign);
    } else if (sign >= "0" && sign <= "9") rings.set(sign, last);
    else if (ELEMENTS.includes(sign)) {
      if (last >= 0) edges.push([last, labels.length]);
      last = labels.push(ELEMENTS.indexOf(sign)) - 1;
    }
  }
  return { labels, edges };
}

/** 132,040 molecules of up to nine atoms of C, N, O and F, without bond orders. */
export async function loadSmallMolecules(): Promise<Graph[]> {
  const lines = String(await readDataFile("qm9-smiles", "0SelectedSMILES_QM9.txt"))
    .trim()
    .split(/\r?\n/);
  return lines.slice(1).map((line) => skeletonOf(line.split(",")[1]));
}
