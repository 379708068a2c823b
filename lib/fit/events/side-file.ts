import { closeSync, existsSync, openSync, readSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InputError } from "../../errors";
import { writeAtomically } from "../../io/files";
import { tableOf, toCsv } from "../../plot/table";
import type { SaveFitOptions } from "../folder";

/** A CSV that some fits write beside their model. */
export interface SideFile {
  /** Refuses a folder in which it would replace something unasked. */
  check(folder: string, options: SaveFitOptions): void;
  /** A fit with no rows takes away the file of the fit that it replaces, which would pass for its own. */
  save(folder: string, rows: object[] | undefined, options: SaveFitOptions): void;
}

function beginsWith(path: string, header: string): boolean {
  const [file, head] = [openSync(path, "r"), Buffer.alloc(header.length)];
  try {
    readSync(file, head);
    return head.toString() === header;
  } finally {
    closeSync(file);
  }
}

/** `header` is how the file begins, which tells ours from a user's of the same name. */
export function sideFile(name: string, header: string): SideFile {
  return {
    check(folder, { overwrite = false }) {
      if (!overwrite && existsSync(join(folder, name)))
        throw new InputError(
          `${join(folder, name)} already exists; choose another folder, or replace it with --overwrite.`,
        );
    },
    save(folder, rows, { overwrite = false }) {
      const path = join(folder, name);
      if (rows) writeAtomically(path, toCsv(tableOf(rows)), { overwrite });
      else if (overwrite && existsSync(path) && beginsWith(path, header)) rmSync(path);
    },
  };
}
