import type { CommandHelp } from "./commands";
import type { Declared, EntryPoint } from "./declarations";
import { FIRST, TOPIC_ORDER, topicOf } from "./topics";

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

/** An entry point's functions and values. */
function byTopic({ exported }: EntryPoint): [topic: string, items: Declared[]][] {
  const on = (topic: string): Declared[] =>
    exported.filter(({ isType, own }) => !isType && topicOf(own?.file) === topic);
  return TOPIC_ORDER.filter((topic) => on(topic).length > 0).map((topic) => [topic, on(topic)]);
}

function entryPage(point: EntryPoint): string[] {
  const { name, exported, implied } = point;
  const types = exported.filter(({ isType }) => isType);
  return [
    `# ${name}`,
    NOTICE,
    ...byTopic(point).flatMap(([topic, items]) => section(topic, items)),
    ...section("Types", types),
    ...section("Types that are named above, but not exported", implied),
  ];
}

/** The text of each page, by its file's name. */
export function pagesOf(entryPoints: EntryPoint[], commands: CommandHelp[]): Record<string, string> {
  const link = (wanted: string): string => {
    const point = entryPoints.find(({ exported }) => exported.some(({ name }) => name === wanted));
    if (!point) throw new Error(`${wanted} is listed first, but is not exported.`);
    return `[${wanted}](${fileOf(point)}#${wanted.toLowerCase()})`;
  };
  const listed = (point: EntryPoint): string[] => [
    `## [${point.name}](${fileOf(point)})`,
    byTopic(point)
      .map(
        ([topic, items]) =>
          `- ${topic}: ${plain(
            items
              .map(({ name }) => name)
              .toSorted()
              .join(", "),
          )}`,
      )
      .join("\n"),
  ];
  const pages: Record<string, string[]> = {
    "README.md": [
      "# Reference",
      `${NOTICE} To learn the library, start with [its manual](../library.md).`,
      "**[Commands](commands.md)**: every command and flag",
      "## What most work needs",
      Object.entries(FIRST)
        .map(([use, names]) => `- **${use}**: ${names.map(link).join(", ")}`)
        .join("\n"),
      ...entryPoints.flatMap(listed),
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
