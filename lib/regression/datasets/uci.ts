import { gunzipSync } from "node:zlib";
import { lookUp } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";

interface Source {
  set: string;
  file: string;
  /** The place of the output among the columns after the inputs, and how many those are. */
  output?: [place: number, of: number];
}

export const UCI_SOURCES: Record<string, Source> = {
  yacht: { set: "uci-yacht", file: "data.txt" },
  heating: { set: "uci-energy", file: "ENB2012_data.csv", output: [0, 2] },
  cooling: { set: "uci-energy", file: "ENB2012_data.csv", output: [1, 2] },
  airfoil: { set: "uci-airfoil", file: "airfoil_self_noise.dat" },
  concrete: { set: "uci-concrete", file: "data.txt" },
  "red-wine": { set: "uci-wine-quality", file: "winequality-red.csv" },
  "white-wine": { set: "uci-wine-quality", file: "winequality-white.csv" },
  "power-plant": { set: "uci-power-plant", file: "data.txt" },
  protein: { set: "uci-protein", file: "data.txt" },
  gas: { set: "uci-gas", file: "data.csv.gz" },
};

/** A regression table of the UCI repository, such as `yacht` or `airfoil`, in its own units. */
export async function loadUci(name: string): Promise<{ x: number[][]; y: number[] }> {
  const { set, file, output: [place, outputs] = [0, 1] } = lookUp("table", name, UCI_SOURCES);
  const bytes = await readDataFile(set, file);
  const rows = String(file.endsWith(".gz") ? gunzipSync(bytes) : bytes)
    .split(/[\r\n]+/)
    .map((line) =>
      line
        .trim()
        .split(/[\s,;]+/)
        .map(Number),
    )
    .filter((row) => row.length > 1 && row.every(Number.isFinite));
  return { x: rows.map((row) => row.slice(0, -outputs)), y: rows.map((row) => row[row.length - outputs + place]) };
}
