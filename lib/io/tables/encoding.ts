import { isUtf8 } from "node:buffer";
import { analyse } from "chardet";
import iconv from "iconv-lite";
import { InputError } from "../../errors";
import { quoted } from "./raw-table";

const MARKS: [encoding: string, bytes: number[]][] = [
  ["utf-32le", [0xff, 0xfe, 0, 0]],
  ["utf-32be", [0, 0, 0xfe, 0xff]],
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];
const PAGES = [
  "windows-1252",
  "windows-1250",
  "windows-1251",
  "macintosh",
  "cp850",
  "shift_jis",
  "gb18030",
  "big5",
  "euc-kr",
  "koi8-r",
  "windows-1253",
  "windows-1254",
];
const PIECE = 1 << 22;

/** Digits and separators are ASCII, so UTF-16 with no mark has zeros in every other byte. */
function unmarkedWide(bytes: Buffer): string | undefined {
  const head = bytes.subarray(0, 4000);
  const [even, odd] = [0, 1].map((side) => head.filter((byte, i) => byte === 0 && i % 2 === side).length);
  return Math.max(even, odd) < head.length / 8 || Math.min(even, odd) > head.length / 8
    ? undefined
    : odd > even
      ? "utf-16le"
      : "utf-16be";
}

/** A code page leaves no mark. One that spells the wanted columns wins, then one that chardet is sure of. */
function guessPage(bytes: Buffer, names: readonly string[]): string {
  const first = bytes.findIndex((byte) => byte > 127);
  // Code pages almost never make valid UTF-8 by chance, so a few stray bytes among real letters are only damage.
  const letters =
    bytes
      .subarray(first, first + 200_000)
      .toString("utf8")
      .match(/[^\0-\x7f]/g) ?? [];
  if (letters.filter((letter) => letter === "\ufffd").length <= letters.length / 5) return "utf-8";
  const sample = bytes.subarray(first, first + 200_000).toString("latin1");
  // Only the words with other letters are evidence; the numbers around them would drown it.
  const words = Buffer.from((sample.match(/[^\r\n\t,;]*[\x80-\xff][^\r\n\t,;]*/g) ?? []).join(" "), "latin1");
  // Accents stand alone among plain letters, where other scripts run together.
  const western = (sample.match(/[\x80-\xff]{3}/g) ?? []).length === 0;
  const guesses = analyse(words).filter(
    ({ name, confidence }) => iconv.encodingExists(name) && !/^UTF/.test(name) && confidence >= (western ? 90 : 20),
  );
  const pages = [...guesses.map(({ name }) => name.replace("ISO-8859-1", "windows-1252")), ...PAGES];
  const spelt = names.filter((name) => /[^\0-\x7f]/.test(name)).map((name) => name.toLowerCase());
  return (
    pages.find((page) =>
      spelt.every((name) => iconv.decode(bytes.subarray(0, 20_000), page).toLowerCase().includes(name)),
    ) ?? pages[0]
  );
}

export function detectEncoding(
  bytes: Buffer,
  names: readonly string[],
  chosen?: string,
): { encoding: string; guessed: boolean } {
  if (chosen !== undefined && !iconv.encodingExists(chosen)) {
    throw new InputError(
      `There is no encoding called ${quoted(chosen)}; try one such as utf-8, windows-1252 or shift_jis.`,
    );
  }
  const known =
    MARKS.find(([, mark]) => mark.every((byte, i) => bytes[i] === byte))?.[0] ??
    chosen ??
    unmarkedWide(bytes) ??
    (isUtf8(bytes) && "utf-8");
  return known ? { encoding: known, guessed: false } : { encoding: guessPage(bytes, names), guessed: true };
}

/** The lines of a file, a few megabytes at a time, because a large file does not fit in one string. */
export function* linesOf(bytes: Buffer, encoding: string): Generator<string[]> {
  const decoder = iconv.getDecoder(encoding);
  let rest = "";
  for (let at = 0; at < bytes.length; at += PIECE) {
    const text = rest + decoder.write(bytes.subarray(at, at + PIECE));
    // A carriage return at the very end may be half of a pair.
    const held = text.endsWith("\r") ? "\r" : "";
    const lines = text.slice(0, text.length - held.length).split(text.includes("\r") ? /\r*\n|\r/ : "\n");
    rest = lines.pop() + held;
    yield lines;
  }
  // DOS ended its files with Ctrl-Z.
  yield [(rest + (decoder.end() ?? "")).replace("\x1a", "").replace(/\r$/, "")];
}
