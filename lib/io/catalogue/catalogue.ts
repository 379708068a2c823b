import { existsSync, readdirSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { unzipSync } from "fflate";
import { messageOf, SetupError, unknownName } from "../../errors";
import { sum } from "../../math/arrays";
import { DamagedFileError, readBytes, sha256, writeAtomically } from "../files";
import { cachePath, packagePath } from "../folders";
import { progress, warn } from "../progress";
import { download } from "./download";

export interface DataFile {
  name: string;
  bytes: number;
  sha256: string;
  url: string;
  /** Where the URL is that of a zip archive, the file's path inside it. The size and checksum are still the file's. */
  member?: string;
}

export interface DataSet {
  name: string;
  description: string;
  licence: string;
  credit: string;
  files: DataFile[];
}

/** The catalogue does not know the size of an archive, so a download of one stops here. */
const LARGEST_ARCHIVE = 2 ** 28;

/** Every data set that stochlab knows how to get. */
export function catalogue(): DataSet[] {
  return readdirSync(packagePath("data", "catalogue")).map((file) => ({
    name: basename(file, ".json"),
    ...JSON.parse(readBytes(packagePath("data", "catalogue", file)).toString("utf8")),
  }));
}

function named<T extends { name: string }>(kind: string, name: string, entries: T[]): T {
  const found = entries.find((entry) => entry.name === name);
  if (found) return found;
  throw unknownName(
    kind,
    name,
    entries.map((entry) => entry.name),
  );
}

export function dataSet(name: string): DataSet {
  return named("data set", name, catalogue());
}

export function totalBytes({ files }: DataSet): number {
  return sum(files.map(({ bytes }) => bytes));
}

/** The file's place under `STOCHLAB_DATA`, if it is there. */
function suppliedPath(set: DataSet, file: DataFile): string | undefined {
  const path = process.env.STOCHLAB_DATA && resolve(process.env.STOCHLAB_DATA, set.name, file.name);
  return path && existsSync(path) ? path : undefined;
}

const cachedPath = (set: DataSet, file: DataFile): string => cachePath("data", set.name, file.name);

/** Whether a set can be read with no download. */
export function isLocal(set: DataSet): boolean {
  return set.files.every((file) => suppliedPath(set, file) || existsSync(cachedPath(set, file)));
}

function faultOf(file: DataFile, content: Uint8Array): string | undefined {
  if (content.length !== file.bytes) return `it has ${content.length} bytes, not ${file.bytes}`;
  return sha256(content) === file.sha256 ? undefined : "its checksum does not match";
}

/** Empty if the archive is broken or lacks the file. */
function unpacked(archive: Buffer, { member = "", bytes }: DataFile): Buffer {
  try {
    const wanted = unzipSync(archive, {
      filter: ({ name, originalSize }) => name === member && originalSize === bytes,
    });
    return Buffer.from(wanted[member] ?? []);
  } catch {
    return Buffer.alloc(0);
  }
}

async function fetchFile(set: DataSet, file: DataFile): Promise<Buffer> {
  const mirror = process.env.STOCHLAB_MIRROR?.replace(/\/$/, "");
  const url = mirror ? `${mirror}/${set.name}/${file.name}` : file.url;
  const archived = file.member !== undefined && !mirror;
  const cure = `try again, or put the file at ${join("FOLDER", set.name, file.name)} and set STOCHLAB_DATA to FOLDER`;
  const bar = progress(`Downloading ${set.name}/${file.name}`, file.bytes);
  const onProgress = (bytes: number): void => bar.update(Math.min(bytes, file.bytes));
  const body = await download(url, archived ? LARGEST_ARCHIVE : file.bytes, onProgress).catch((error) => {
    throw new SetupError(`Downloading ${url} failed (${messageOf(error)}); ${cure}.`);
  });
  const content = archived ? unpacked(body, file) : body;
  const fault = faultOf(file, content);
  if (fault) throw new SetupError(`The download of ${url} is damaged (${fault}) and was not kept; ${cure}.`);
  bar.finish(file.bytes, "bytes");
  return content;
}

export async function obtain(set: DataSet, file: DataFile): Promise<{ path: string; content: Buffer }> {
  const supplied = suppliedPath(set, file);
  const path = supplied ?? cachedPath(set, file);
  if (existsSync(path)) {
    const content = readBytes(path);
    const fault = faultOf(file, content);
    if (!fault) return { path, content };
    if (supplied) throw new DamagedFileError(path, fault, `replace it from ${file.url}, or delete it`);
    warn(new DamagedFileError(path, fault, "downloading it again").message);
  }
  const content = await fetchFile(set, file);
  writeAtomically(path, content);
  return { path, content };
}

/** One file of a data set, checked against its SHA-256. It comes from `STOCHLAB_DATA`, the cache, or a download. */
export async function readDataFile(name: string, file: string): Promise<Buffer> {
  const set = dataSet(name);
  return (await obtain(set, named(`file of ${name}`, file, set.files))).content;
}

/** Makes sure that all of a data set is on this machine and sound, and gives the paths of its files. */
export async function fetchData(name: string): Promise<string[]> {
  const set = dataSet(name);
  const paths: string[] = [];
  for (const file of set.files) paths.push((await obtain(set, file)).path);
  return paths;
}
