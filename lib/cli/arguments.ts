import { InvalidArgumentError } from "commander";

/** Reads an option as a number. The library says which numbers it can use. */
export function number(text: string): number {
  if (text.trim() === "" || Number.isNaN(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

/** Gathers the repeats of a NAME=VALUE option. */
export function assignment(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

export const examples = (...lines: string[]): string =>
  `\nExample:\n${lines.map((line) => `  stochlab ${line}`).join("\n")}`;
