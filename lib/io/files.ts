import { createHash, randomBytes } from "node:crypto";
import {
  closeSync,
  existsSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import type { ZodType } from "zod";
import { codeOf, InputError, messageOf, SetupError } from "../errors";

export function sha256(...parts: (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest("hex");
}

/** Turns the system's refusal to write into a sentence with the cure. Other errors come back as they are. */
export function explainWriteFailure(error: unknown, path: string): unknown {
  const code = codeOf(error) ?? "";
  if (code === "ENOSPC" || code === "EDQUOT") {
    return new SetupError(`The disk that holds ${path} is full; free some space and run this again.`);
  }
  if (["EACCES", "EPERM", "EROFS", "ENOTDIR", "EISDIR", "EEXIST"].includes(code)) {
    return new InputError(`Cannot write ${path} (${code}); choose a place that is a folder you may write to.`);
  }
  return error;
}

/** A link fails when the name is taken, where a rename would replace. Some file systems have no links. */
function placeIfAbsent(temporary: string, path: string): void {
  try {
    linkSync(temporary, path);
  } catch {
    if (existsSync(path)) throw new InputError(`${path} already exists; choose another name, or pass overwrite: true.`);
    renameSync(temporary, path);
  }
}

/** Writes a whole file or nothing: a reader, or a run that was killed, never meets half of it. */
export function writeAtomically(
  path: string,
  content: string | Uint8Array,
  { overwrite = true }: { overwrite?: boolean } = {},
): void {
  const temporary = join(dirname(path), `.${basename(path)}.${randomBytes(6).toString("hex")}.partial`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    const file = openSync(temporary, "wx");
    try {
      writeFileSync(file, content);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    (overwrite ? renameSync : placeIfAbsent)(temporary, path);
  } catch (error) {
    throw explainWriteFailure(error, path);
  } finally {
    if (existsSync(temporary)) rmSync(temporary);
  }
}

export function readBytes(path: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const reasons: Record<string, string> = { ENOENT: "does not exist", EISDIR: "is a folder, not a file" };
    const reason = reasons[codeOf(error) ?? ""] ?? `cannot be read (${codeOf(error)})`;
    throw new InputError(`${path} ${reason}; check the path.`);
  }
}

/** A file of ours that was cut short or changed. */
export class DamagedFileError extends InputError {
  override name = "DamagedFileError";

  constructor(path: string, fault: string, cure: string) {
    super(`${path} is damaged (${fault}) and was not used; ${cure}.`);
  }
}

/** Refuses a file from a later release, whose fields we could misread. */
export function checkFormat(path: string, found: unknown, newest: number): void {
  if (typeof found === "number" && found > newest) {
    throw new InputError(`${path} has format ${found}, but this stochlab reads up to ${newest}; upgrade stochlab.`);
  }
}

/** Reads one of our versioned JSON files and checks its shape. */
export function readVersionedJson<T>(path: string, newest: number, schema: ZodType<T>, cure: string): T {
  const text = readBytes(path).toString("utf8");
  let content: { format?: unknown } | null;
  try {
    content = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new DamagedFileError(path, messageOf(error).replace(/\s+/g, " "), cure);
  }
  checkFormat(path, content?.format, newest);
  const { data, error } = schema.safeParse(content);
  if (error) throw new DamagedFileError(path, `${error.issues[0].path.join(".")}: ${error.issues[0].message}`, cure);
  return data;
}
