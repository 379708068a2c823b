import { InputError } from "../errors";
import { catalogue, fetchData, isLocal, totalBytes } from "../io/catalogue/catalogue";
import { warn } from "../io/progress";
import { ensureEnvironment, nameFinalFolder } from "../io/setup/environment";
import { type LabOptions, openLab } from "../io/setup/jupyter";

export async function lab(folder: string | undefined, options: LabOptions): Promise<void> {
  const { port = 1 } = options;
  if (!(Number.isInteger(port) && port >= 1 && port <= 65535))
    throw new InputError(`The port must be from 1 to 65535, but it is ${port}.`);
  process.exitCode = await openLab(folder, options);
}

export function setup(): void {
  nameFinalFolder(ensureEnvironment().folder);
  warn("stochlab is set up.");
}

export function listData(): void {
  for (const set of catalogue()) {
    const size = `${(totalBytes(set) / 1e6).toFixed(1)} MB, ${isLocal(set) ? "here" : "not downloaded"}`;
    console.log(`${set.name} (${size})\n  ${set.description}\n  Credit: ${set.credit}\n  Licence: ${set.licence}`);
  }
}

export async function fetch(name: string): Promise<void> {
  console.log((await fetchData(name)).join("\n"));
}
