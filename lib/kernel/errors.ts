import { inspect } from "node:util";
import { packagePath } from "../io/folders";

/** The content of Jupyter's `error` message. */
export interface CellError {
  ename: string;
  evalue: string;
  traceback: string[];
}

/** Those whose message says all. */
const PLAIN = ["InputError", "DamagedFileError", "SetupError", "DivergedError", "InterruptedError", "CompileError"];
const SWITCHES = ["overwrite", "fresh", "reuse", "sphere"];
const WORD = "point|comma|dmy|mdy|ymd|number|unix-\\w+|lines|table|snapshots|changes|none|auto|utf-16[lb]e";

/** A message as a notebook's reader needs it: `timeZone` and `overwrite: true` for `--time-zone` and `--overwrite`. */
export function withOptions(message: string): string {
  const quotedOrFlag = new RegExp(`"(?:[^"\\\\]|\\\\.)*"|(?<!\\S)--([a-z][a-z-]*[a-z]|[xy])(?: (${WORD})\\b)?`, "g");
  return message.replace(quotedOrFlag, (whole, flag?: string, value?: string) => {
    if (!flag) return whole;
    const option = flag.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    return `\`${option}${SWITCHES.includes(flag) ? ": true" : value ? `: "${value}"` : ""}\``;
  });
}

/** It keeps only the frames of the user's own functions and files. A cell's line numbers are those of compiled code. */
export function describeError(error: unknown): CellError {
  const { name: ename, message, stack = "" } = error instanceof Error ? error : new Error(inspect(error));
  const isPlain = PLAIN.includes(ename);
  const evalue = isPlain && ename !== "CompileError" ? withOptions(message) : message;
  const frames = (isPlain ? [] : stack.split("\n"))
    .filter(
      (line) =>
        /^\s+at /.test(line) && !line.includes(packagePath("dist")) && !/node:|node_modules|<anonymous>\)?$/.test(line),
    )
    .map((line) => line.replace(/\(evalmachine.*/, "in a cell"))
    .filter((line) => !/evalmachine|<anonymous>/.test(line));
  return { ename, evalue, traceback: [`\x1b[31m${ename}\x1b[0m: ${evalue}`, ...frames] };
}
