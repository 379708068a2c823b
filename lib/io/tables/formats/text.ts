import { detect } from "chardet";
import iconv from "iconv-lite";
import { InputError } from "../../../errors";
import { quoted } from "../raw-table";

const PIECE = 1 << 22;

/** chardet's answer, on a stretch of fixed length from where the first letter outside ASCII is. */
export function detectEncoding(bytes: Buffer): string {
  let first = 0;
  while (first < bytes.length && bytes[first] < 128) first++;
  return detect(Buffer.alloc(1 << 14, bytes.subarray(Math.max(0, first - 1024)))) ?? "UTF-8";
}

export function decode(bytes: Buffer, encoding: string): string {
  if (iconv.encodingExists(encoding)) return iconv.decode(bytes, encoding);
  throw new InputError(
    `There is no encoding called ${quoted(encoding)}; give --encoding one such as utf-8, windows-1252 or shift_jis.`,
  );
}

/** A file's text in pieces of whole lines that end in \n, because a large file does not fit in one string. */
export function* piecesOf(source: string, bytes: Buffer, encoding: string, longestLine: number): Generator<string> {
  const decoder = iconv.getDecoder(encoding);
  const unified = (text: string): string => (text.includes("\r") ? text.replace(/\r{1,2}\n|\r/g, "\n") : text);
  let rest = "";
  for (let at = 0; at < bytes.length; at += PIECE) {
    const text = rest + decoder.write(bytes.subarray(at, at + PIECE));
    // A carriage return at the very end may be half of a pair.
    const end = 1 + (text.includes("\n") ? text.lastIndexOf("\n") : text.lastIndexOf("\r", text.length - 3));
    rest = text.slice(end);
    if (rest.length > longestLine)
      throw new InputError(
        `${source} has a line longer than the limit of ${longestLine / 1e6} MB; put each row on a line of its own.`,
      );
    // The last piece takes what is left. DOS ended its files with Ctrl-Z.
    const isLast = at + PIECE >= bytes.length;
    if (isLast) yield unified(`${(text + (decoder.end() ?? "")).replace("\x1a", "")}\n`);
    else if (end > 0) yield unified(text.slice(0, end));
  }
}
