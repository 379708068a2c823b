import type { CommandHelp } from "./commands";
import type { Declared, EntryPoint } from "./declarations";

const NOTICE = "Written by `npm run reference` from the source.";

const fileOf = ({ name }: EntryPoint): string => `${name.replace("stochlab/", "")}.md`;

/** Keeps a comment's code spans, and leaves the rest as plain text. */
const plain = (comment: string): string =>
  comment.replace(/`[^`]*`|[\\<*_[\]]/g, (found) => (found.length > 1 ? found : `\\${found}`));

function entry({ name, comment, own }: Declared): string[] {
  if (!own) return [`### ${name}`, "From another package, which documents it."];
  const about = `${plain(comment)} [Source](../../${own.file})`.trim();
  return [`### ${name}`, about, `\`\`\`ts\n${own.text}\n\`\`\``];
}

function section(title: string, items: Declared[]): string[] {
  const key = ({ name }: Declared): string => name.toLowerCase();
  const sorted = items.toSorted((a, b) => Number(key(a) > key(b)) - Number(key(a) < key(b)));
  return items.length > 0 ? [`## ${title}`, ...sorted.flatMap(entry)] : [];
}

function entryPage({ name, exported, implied }: EntryPoint): string[] {
  const [values, types] = [false, true].map((wanted) => exported.filter(({ isType }) => isType === wanted));
  return [
    `# ${name}`,
    NOTICE,
    ...section("Functions and values", values),
    ...section("Types", types),
    ...section("Types that are named above, but not exported", implied),
  ];
}

/** The text of each page, by its file's name. */
export function pagesOf(entryPoints: EntryPoint[], commands: CommandHelp[]): Record<string, string> {
  const listed = (point: EntryPoint): string => {
    const values = point.exported.filter(({ isType }) => !isType).map(({ name }) => name);
    return `**[${point.name}](${fileOf(point)})**: ${plain(values.toSorted().join(", "))}`;
  };
  const pages: Record<string, string[]> = {
    "README.md": [
      "# Reference",
      `${NOTICE} To learn the library, start with [its manual](../library.md).`,
      "**[Commands](commands.md)**: every command and flag",
      ...entryPoints.map(listed),
    ],
    "commands.md": [
      "# Commands",
      NOTICE,
      ...commands.flatMap(({ name, help }) => [`## ${name}`, `\`\`\`text\n${help}\n\`\`\``]),
    ],
    ...Object.fromEntries(entryPoints.map((point) => [fileOf(point), entryPage(point)])),
  };
  return Object.fromEntries(Object.entries(pages).map(([file, parts]) => [file, `${parts.join("\n\n")}\n`]));
}
