import { InputError } from "../errors";
import { readDataFile } from "../io/catalogue/catalogue";
import { dot, range } from "../math/arrays";

/** 10,001 samples of the current through an ion channel. Its unit and sampling rate are not stated. */
export async function loadIonChannel(): Promise<number[]> {
  const text = String(await readDataFile("ion-channel", "raw-unseen-biological-data.csv"));
  return text.trim().split(/\s+/).map(Number);
}

const cross = (a: number[], b: number[]): number[] =>
  range(3).map((k) => a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3]);

/** The twist about the middle bond of four atoms, in radians. */
function dihedral(atoms: readonly number[][]): number {
  const [first, middle, last] = range(3).map((i) => atoms[i + 1].map((place, k) => place - atoms[i][k]));
  return Math.atan2(
    Math.hypot(...middle) * dot(first, cross(middle, last)),
    dot(cross(first, middle), cross(middle, last)),
  );
}

// A DCD frame is a record of each coordinate, between two lengths of four bytes.
const [HEADER, RECORD] = [276, 4 * 22 + 8];
const BACKBONE = [4, 6, 8, 14, 16];

/** [φ, ψ] in radians at each picosecond of a 10 ns simulation of alanine dipeptide. The runs are 1 to 4. */
export async function loadDipeptide(run: number): Promise<number[][]> {
  if (![1, 2, 3, 4].includes(run)) throw new InputError(`The run must be 1, 2, 3 or 4, but it is ${run}.`);
  const bytes = await readDataFile("alanine-dipeptide", `trajectory-${run}.dcd`);
  return range((bytes.length - HEADER) / (3 * RECORD)).map((frame) => {
    const atoms = BACKBONE.map((atom) =>
      range(3).map((k) => bytes.readFloatLE(HEADER + (3 * frame + k) * RECORD + 4 + 4 * atom)),
    );
    return [dihedral(atoms), dihedral(atoms.slice(1))];
  });
}
