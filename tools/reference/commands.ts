// Reads the commands and their flags from the help that they print.
import { execFileSync } from "node:child_process";

export interface CommandHelp {
  name: string;
  help: string;
  flags: string[];
}

const captured = (text: string, pattern: RegExp): string[] => [...text.matchAll(pattern)].map(([, word]) => word);

export function readCommands(words: string[] = []): CommandHelp[] {
  const help = execFileSync(process.execPath, ["dist/cli.js", ...words, "--help"], { encoding: "utf8" }).trim();
  const listed = help.split("\n\n").find((part) => part.startsWith("Commands:")) ?? "";
  const below = captured(listed, /^ {2}([\w-]+)/gm).filter((word) => word !== "help");
  return [
    { name: ["stochlab", ...words].join(" "), help, flags: captured(help, /^ {2}(?:-\w, )?(--[\w-]+)/gm) },
    ...below.flatMap((word) => readCommands([...words, word])),
  ];
}
