import { randomBytes } from "node:crypto";
import {
  closeSync,
  existsSync,
  fchmodSync,
  fsyncSync,
  linkSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { codeOf, InputError, SetupError } from "../errors";

export type Content = string | Uint8Array;

/** Turns the system's refusal to write into a sentence with the cure. Other errors come back as they are. */
export function explainWriteFailure(error: unknown, path: string): unknown {
  const code = codeOf(error) ?? "";
  if (["ENOSPC", "EDQUOT", "EFBIG"].includes(code))
    return new SetupError(`The disk that holds ${path} is full; free some space and run this again.`);
  if (!/^E[A-Z]+$/.test(code)) return error;
  return new InputError(`Cannot write ${path} (${code}); choose a place that is a folder you may write to.`);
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

/** A file that replaces another has its permissions from the start. */
function writeNew(path: string, content: Content, mode?: number): void {
  const file = openSync(path, "wx", mode);
  try {
    if (mode !== undefined) fchmodSync(file, mode);
    writeFileSync(file, content);
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

/**
 * Writes all of some files, by their paths, or none. Null takes a file away. Everything is first written aside, and if
 * a file cannot then take its place, the earlier ones are put back.
 */
export function writeTogether(
  files: Record<string, Content | null>,
  { overwrite = true }: { overwrite?: boolean } = {},
): void {
  const tag = randomBytes(6).toString("hex");
  const aside = (path: string, ending: string): string => join(dirname(path), `.${basename(path)}.${tag}.${ending}`);
  const undo: (() => void)[] = [];
  const leftovers: string[] = [];
  let current = "";
  try {
    const staged = Object.entries(files).map(([given, content]) => {
      current = given;
      const old = statSync(given, { throwIfNoEntry: false });
      if (old && !old.isFile()) throw new InputError(`${given} is not a plain file; choose another name, or move it.`);
      // A link stays a link, and the file behind it changes.
      const path = old && content !== null ? realpathSync(given) : resolve(given);
      const made = mkdirSync(dirname(path), { recursive: true });
      for (let folder = dirname(path); made && folder.startsWith(made); folder = dirname(folder))
        undo.unshift(rmdirSync.bind(null, folder));
      if (content !== null) leftovers.push(aside(path, "partial"));
      if (content !== null) writeNew(aside(path, "partial"), content, old && old.mode & 0o777);
      return { path, isGone: content === null, existed: old !== undefined };
    });
    for (const [i, { path, isGone, existed }] of staged.entries()) {
      current = path;
      // The last needs no way back, so a single file is replaced in one step.
      if (existed && overwrite && (isGone || i < staged.length - 1)) {
        renameSync(path, aside(path, "old"));
        undo.push(() => renameSync(aside(path, "old"), path));
      }
      if (!isGone) (overwrite ? renameSync : placeIfAbsent)(aside(path, "partial"), path);
      if (!existed) undo.push(() => rmSync(path, { force: true }));
    }
    for (const { path } of staged) leftovers.push(aside(path, "old"));
    undo.length = 0;
  } catch (error) {
    throw explainWriteFailure(error, current);
  } finally {
    for (const step of [...leftovers.map((path) => () => rmSync(path, { force: true })), ...undo.reverse()]) {
      try {
        step();
      } catch {
        // The first failure is the one to report.
      }
    }
  }
}

/** Writes a whole file or nothing: a reader, or a run that was killed, never meets half of it. */
export function writeAtomically(path: string, content: Content, options: { overwrite?: boolean } = {}): void {
  writeTogether({ [path]: content }, options);
}
