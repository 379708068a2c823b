import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import type { ZodType } from "zod";
import { codeOf, InputError, messageOf } from "../errors";

export { explainWriteFailure, writeAtomically } from "./writing";

export function sha256(...parts: (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash("sha256")).digest("hex");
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
