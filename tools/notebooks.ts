// Executes notebooks through the real kernel: `npm run notebooks -- [--check] [--source PROFILE] [NOTEBOOK…]`.
// Without --check, each is saved with its outputs, and with a picture of each figure for readers on GitHub.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import UPNG from "@pdf-lib/upng";
import { PNG } from "pngjs";
import { type Figure, toPng } from "stochlab/plot";
import { writeAtomically } from "../lib/io/files";
import { packagePath } from "../lib/io/folders";
import { ensureEnvironment } from "../lib/io/setup/environment";
import { jupyterVariables, prepareLab } from "../lib/io/setup/jupyter";
import { showsRawData } from "../lib/plot/figure";
import { svgToPng } from "../lib/plot/files";
import { CELL_WIDTH } from "../lib/plot/reflow";

interface Notebook {
  cells: { source: string[]; outputs?: { data?: Record<string, unknown> }[] }[];
}

const PLOTLY = "application/vnd.plotly.v1+json";
const CHOICE = /^(const source\b[^=]*= )"recorded"/;
const RUNNER = `
import sys, nbformat
from nbclient import NotebookClient
notebook = nbformat.reads(sys.stdin.read(), 4)
NotebookClient(notebook, kernel_name="stochlab", record_timing=False, coalesce_streams=True).execute()
sys.stdout.write(nbformat.writes(notebook))
`;

/** It runs in a lab of its own, as a user's copy would, so that what it writes stays out of the checkout. */
function execute(path: string, source?: string): Notebook {
  const notebook: Notebook = JSON.parse(readFileSync(path, "utf8"));
  if (source) {
    if (!notebook.cells.some((cell) => cell.source.some((line) => CHOICE.test(line))))
      throw new Error(`${path} has no line that chooses its source.`);
    for (const cell of notebook.cells) cell.source = cell.source.map((line) => line.replace(CHOICE, `$1"${source}"`));
  }
  const cwd = mkdtempSync(join(tmpdir(), "stochlab-lab-"));
  try {
    prepareLab(cwd);
    const expected = [...readdirSync(cwd), "runs"];
    const options = {
      cwd,
      env: { ...jupyterVariables(), PYTHONUTF8: "1" },
      input: JSON.stringify(notebook),
      encoding: "utf8",
      maxBuffer: 1 << 28,
    } as const;
    const { status, stdout, stderr } = spawnSync(ensureEnvironment().python, ["-c", RUNNER], options);
    if (status !== 0)
      throw new Error(`${path} failed:\n${stderr.slice(Math.max(0, stderr.indexOf("CellExecutionError")))}`);
    const left = readdirSync(cwd).filter((name) => !expected.includes(name));
    if (left.length > 0) {
      console.error(`${path} leaves ${left.join(", ")} beside it; write to a temporary folder.`);
      process.exitCode = 1;
    }
    return JSON.parse(
      stdout.replaceAll(`${cwd}/`, "").replaceAll(`${packagePath()}/`, "").replaceAll(`${homedir()}/`, "~/"),
    );
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

/** Pixels per point of a notebook's pictures, and of the recorded ones that it may show. */
const [ZOOM, RECORDED_ZOOM] = [0.9, 2];

/** A picture at `zoom` times its size, in a palette of colours, which takes a third of the bytes. */
function compact(png: Buffer, zoom: number): string {
  const { width, height } = PNG.sync.read(png);
  const image = `<image width="${width}" height="${height}" href="data:image/png;base64,${png.toString("base64")}"/>`;
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}">${image}</svg>`;
  const small = PNG.sync.read(zoom === 1 ? png : svgToPng(svg, zoom));
  return Buffer.from(UPNG.encode([new Uint8Array(small.data).buffer], small.width, small.height, 96)).toString(
    "base64",
  );
}

/** As a cell on a laptop shows it. */
const pictureOf = ({ data, layout }: Figure): Promise<Buffer> =>
  toPng({ data, layout: { ...layout, width: CELL_WIDTH } }, ZOOM);

/** Jupyter would give each number a line of its own. */
function textOf(notebook: Notebook): string {
  return JSON.stringify(notebook, null, 1).replace(/\[[-+\d\s.,eul n]+\]/g, (list) =>
    list.includes("\n") ? list.replace(/\s/g, "") : list,
  );
}

async function save(path: string, notebook: Notebook): Promise<void> {
  for (const { data } of notebook.cells.flatMap(({ outputs = [] }) => outputs)) {
    const figure = data?.[PLOTLY] as Figure | undefined;
    if (data?.["image/png"])
      data["image/png"] = compact(Buffer.from(String(data["image/png"]), "base64"), ZOOM / RECORDED_ZOOM);
    if (!data || !figure) continue;
    data["image/png"] = compact(await pictureOf(figure), 1);
    if (showsRawData(figure)) delete data[PLOTLY];
  }
  // Until it fits, the figures with the most data keep only their picture. Running the cell brings them back.
  const interactive = notebook.cells
    .flatMap(({ outputs = [] }) => outputs.flatMap(({ data }) => (data?.[PLOTLY] ? [data] : [])))
    .sort((a, b) => JSON.stringify(a[PLOTLY]).length - JSON.stringify(b[PLOTLY]).length);
  let text = textOf(notebook);
  while (Buffer.byteLength(text) > 1e6) {
    const largest = interactive.pop();
    if (!largest) throw new Error(`${path} would be over 1 MB with its pictures; draw fewer figures.`);
    delete largest[PLOTLY];
    text = textOf(notebook);
  }
  writeAtomically(path, `${text}\n`);
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { check: { type: "boolean" }, source: { type: "string" } },
    allowPositionals: true,
  });
  const all = readdirSync("notebooks", { recursive: true, encoding: "utf8" }).filter((name) =>
    /^[^.]+\.ipynb$/.test(name),
  );
  for (const path of positionals.length > 0 ? positionals : all.map((name) => join("notebooks", name))) {
    const started = performance.now();
    const notebook = execute(path, values.source);
    const figures = notebook.cells
      .flatMap(({ outputs = [] }) => outputs)
      .filter(({ data }) => data?.[PLOTLY] ?? data?.["image/png"]).length;
    console.log(`${path}: ${((performance.now() - started) / 1000).toFixed(0)} s, ${figures} figures`);
    if (!values.check && !values.source) await save(path, notebook);
  }
}

main().catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 1;
});
