import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { environment } from "../../lib/io/setup/environment";
import { scratch } from "./folders";

function writeWheel(folder, requirement, files = {}) {
  const [, name, version] = requirement.match(/^([\w.-]+)\S*==(\S+)/);
  const stem = `${name.replace(/[-.]/g, "_")}-${version}`;
  const texts = {
    ...files,
    [`${stem}.dist-info/METADATA`]: `Metadata-Version: 2.1\nName: ${name}\nVersion: ${version}\n`,
    [`${stem}.dist-info/WHEEL`]: "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    [`${stem}.dist-info/RECORD`]: "",
  };
  const entries = Object.entries(texts).map(([path, text]) => [path, strToU8(text)]);
  writeFileSync(join(folder, `${stem}-py3-none-any.whl`), zipSync(Object.fromEntries(entries)));
}

/** Variables under which pip finds a nearly empty wheel for everything that set-up installs, and nothing else. */
export function standInWheels() {
  const folder = scratch();
  for (const line of readFileSync("environment/requirements.txt", "utf8").trim().split("\n")) writeWheel(folder, line);
  const { wheel, library } = environment("cpu");
  writeWheel(folder, wheel, { [`tensorflow/${basename(library)}`]: "a stand-in" });
  return { PIP_NO_INDEX: "1", PIP_FIND_LINKS: folder, STOCHLAB_DEVICE: "cpu" };
}
