import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

/**
 * The licences of the packages that these bundled files come from.
 * @param {string[]} modules
 * @returns {string}
 */
export function noticesFor(modules) {
  const folders = new Set(modules.flatMap((path) => path.match(/^[^\0]*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
  const packages = [...folders].map((folder) => {
    const { name, version, license, licenses, author } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copying)/i.test(file));
    const text = files.map((file) => readFileSync(join(folder, file), "utf8").trim()).join("\n\n");
    return {
      title: `${name} ${version}`,
      licence: license ?? licenses?.[0].type ?? "as below",
      author: author?.name ?? author,
      text,
    };
  });
  const sections = packages.map(({ title, licence, author, text }) => {
    const like = packages.find((other) => other.licence === licence && other.text);
    const instead = `${author ? `By ${author}. ` : ""}It has no licence file.${like ? ` The terms are those given under ${like.title}.` : ""}`;
    return `${title} (${licence})\n\n${text || instead}`;
  });
  return `${["stochlab's build holds code from these packages.", ...sections.sort()].join(`\n\n${"-".repeat(80)}\n`)}\n`;
}
