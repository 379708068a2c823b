import { inspect } from "node:util";
import { packagePath } from "../io/folders";
import { withOptions } from "../io/option-names";

/** The content of Jupyter's `error` message. */
export interface CellError {
  ename: string;
  evalue: string;
  traceback: string[];
}

/** Those whose message says all. */
const PLAIN = ["InputError", "DamagedFileError", "SetupError", "DivergedError", "InterruptedError", "CompileError"];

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
