// Writes docs/reference/, and adds new public names to their list: `npm run reference -- [--check]`.
// With --check it writes nothing, and fails if a file is out of date. It always fails if a listed name is gone.
import { existsSync, readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { writeAtomically } from "../../lib/io/files";
import { readCommands } from "./commands";
import { readEntryPoints } from "./declarations";
import { pagesOf } from "./pages";

const NAMES = "test/fixtures/public-names.txt";
const read = (path: string): string => (existsSync(path) ? readFileSync(path, "utf8") : "");

const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values;
const paths: Record<string, { types?: string }> = JSON.parse(read("package.json")).exports;
const entryPoints = readEntryPoints(
  Object.fromEntries(
    Object.entries(paths).flatMap(([path, { types }]) => (types ? [[`stochlab${path.slice(1)}`, types]] : [])),
  ),
);
const commands = readCommands();

// A line has an export or a command, and after a colon its members or its flags.
const lines = [
  ...entryPoints.flatMap((point) => point.exported.map(({ name, members }) => [`${point.name}#${name}`, ...members])),
  ...commands.map(({ name, flags }) => [name, ...flags]),
].map(([name, ...parts]) => `${name}: ${parts.toSorted().join(" ")}`.trim());

function namesIn(list: string[]): string[] {
  return list.flatMap((line) => {
    const [name, parts] = line.split(":");
    return parts.split(" ").map((part) => `${name} ${part}`.trim());
  });
}

const present = new Set(namesIn(lines));
const gone = namesIn(read(NAMES).split("\n").filter(Boolean)).filter((name) => !present.has(name));
/** The scoreboard's opening lines: its counts, and its hits and misses. */
const summary = /^Of the papers' own.*?(?=\n\n\|)/ms.exec(read("figures/README.md"))?.[0];
const readme = read("README.md").replace(/(?<=<!-- scoreboard -->\n).*(?=<!-- end -->)/s, () => `\n${summary}\n\n`);

const stale = [
  ["README.md", readme],
  ...Object.entries(pagesOf(entryPoints, commands)).map(([file, text]) => [`docs/reference/${file}`, text]),
  [NAMES, `${lines.toSorted().join("\n")}\n`],
].filter(([path, text]) => read(path) !== text);

const unexplained = entryPoints.flatMap(({ exported }) =>
  exported.filter(({ isType, own, comment }) => own && !isType && !comment),
);

const faults = Object.entries({
  "Programs may rely on these, so bring them back": gone,
  "These exports need a comment": unexplained.map(({ name }) => name),
  "Run npm run reference, because these are out of date": check ? stale.map(([path]) => path) : [],
}).filter(([, names]) => names.length > 0);
for (const [fault, names] of faults) console.error(`${fault}: ${names.join(", ")}.`);
if (faults.length > 0) process.exitCode = 1;
else for (const [path, text] of stale) writeAtomically(path, text);
