import { closeSync, openSync, readSync, statSync } from "node:fs";
import { isatty } from "node:tty";
import { gunzipSync } from "node:zlib";
import { type UnzipFileInfo, unzipSync } from "fflate";
import { codeOf, InputError, messageOf } from "../../../errors";
import { readBytes } from "../../files";
import { MOST_BYTES, quoted, tooLarge } from "../raw-table";

export const startsWith = (bytes: Buffer, start: string): boolean =>
  bytes.toString("latin1", 0, start.length) === start;

/** A pipe has no size to ask for, and may never end. */
function readStream(source: string, descriptor: number): Buffer {
  if (isatty(descriptor)) throw new InputError("Standard input is a terminal; pipe a table in, or name a file.");
  const parts: Buffer[] = [];
  const buffer = Buffer.alloc(1 << 20);
  for (let total = 0; total <= MOST_BYTES; ) {
    try {
      const count = readSync(descriptor, buffer);
      if (count === 0) return Buffer.concat(parts);
      parts.push(Buffer.from(buffer.subarray(0, count)));
      total += count;
    } catch (error) {
      if (codeOf(error) !== "EAGAIN") throw new InputError(`${source} cannot be read (${codeOf(error)}); name a file.`);
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
  throw tooLarge(source);
}

/** The bytes of a file, or with `-` of standard input. */
export function bytesOf(path: string): Buffer {
  if (path === "-") return readStream("standard input", 0);
  const stats = statSync(path, { throwIfNoEntry: false });
  if ((stats?.size ?? 0) > MOST_BYTES) throw tooLarge(path);
  if (!stats?.isFIFO() && !stats?.isCharacterDevice()) return readBytes(path);
  const descriptor = openSync(path, "r");
  try {
    return readStream(path, descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function unpacking<T>(source: string, unpack: () => T): T {
  try {
    return unpack();
  } catch (error) {
    if (codeOf(error) === "ERR_BUFFER_TOO_LARGE") throw tooLarge(source);
    throw new InputError(`${source} cannot be unpacked (${messageOf(error)}); get a whole copy of it.`);
  }
}

/** What a zip holds, without unpacking any of it. */
export function membersOf(source: string, bytes: Buffer): UnzipFileInfo[] {
  const members: UnzipFileInfo[] = [];
  unpacking(source, () => unzipSync(bytes, { filter: (member) => members.push(member) < 0 }));
  return members;
}

const NO_TABLE = /\/$|(^|\/)(\.|__MACOSX|readme|licen[cs]e|thumbs\.db)|\.(md|pdf|html?|docx?|png|jpe?g)$/i;

/** The inside of a gzip, or the table in a zip. A workbook is a zip too, and stays as it is. */
export function unpacked(source: string, bytes: Buffer, chosen?: string): Buffer {
  if (startsWith(bytes, "\x1f\x8b")) return unpacking(source, () => gunzipSync(bytes, { maxOutputLength: MOST_BYTES }));
  if (!startsWith(bytes, "PK\x03\x04")) return bytes;
  const members = membersOf(source, bytes);
  if (members.some(({ name }) => name === "[Content_Types].xml" || name === "mimetype")) return bytes;
  const tables = members.filter(({ name }) => !NO_TABLE.test(name));
  const table =
    tables.length === 1 || tables[0]?.name.endsWith(".npy") ? tables[0] : tables.find(({ name }) => name === chosen);
  if (!table) {
    const names = tables.slice(0, 20).map(({ name }) => quoted(name));
    throw new InputError(
      `${source} is a zip that holds ${names.length > 0 ? `${names.join(", ")}; choose one with --sheet` : "no table; unpack it"}.`,
    );
  }
  if (table.originalSize > MOST_BYTES) throw tooLarge(source);
  const inside = unpacking(source, () => unzipSync(bytes, { filter: ({ name }) => name === table.name }))[table.name];
  return Buffer.from(inside.buffer, inside.byteOffset, inside.length);
}
