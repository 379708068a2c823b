import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { faultsOf } from "./support/boxes";
import { node, STOCHLAB, until } from "./support/command";
import { scratch } from "./support/folders";

const folder = join(scratch(), "my lab");
const outside = [];
let lab;
let browser;
let address;

beforeAll(async () => {
  const home = scratch();
  const env = { JUPYTER_CONFIG_DIR: home, JUPYTER_RUNTIME_DIR: home, STOCHLAB_THREADS: "" };
  lab = node([STOCHLAB, "lab", folder, "--no-browser"], { env });
  const printed = () => lab.output.stderr.match(/http:\/\/127\.0\.0\.1:\d+\S+token=\w+/)?.[0];
  await until(() => printed() || lab.child.exitCode !== null);
  // Jupyter goes on without a file of settings that fails.
  expect(lab.output.stderr).not.toMatch(/Traceback/);
  address = new URL(printed());
  const args = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--no-first-run"];
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium", args });
});

afterAll(async () => {
  await browser?.close();
  lab.child.kill();
  await lab.done;
});

async function open(url) {
  // Tall, because JupyterLab draws only the cells that are in view.
  const page = await browser.newPage({ viewport: { width: 1200, height: 6000 } });
  page.setDefaultTimeout(400_000);
  await page.route(
    ({ hostname }) => hostname !== "127.0.0.1",
    (route) => outside.push(route.request().url()) && route.abort(),
  );
  await page.goto(url);
  await page.getByText("stochlab | Idle").waitFor();
  return page;
}

/** A notebook of these cells, and nothing else, in a window of its own. */
function openCells(name, sources) {
  const { metadata } = JSON.parse(readFileSync("notebooks/start-here.ipynb", "utf8"));
  const cells = sources.map((source, i) => ({
    cell_type: "code",
    id: `c${i}`,
    source,
    metadata: {},
    outputs: [],
    execution_count: null,
  }));
  writeFileSync(join(folder, `${name}.ipynb`), JSON.stringify({ cells, metadata, nbformat: 4, nbformat_minor: 5 }));
  return open(`${address.origin}/lab/workspaces/${name}/tree/${name}.ipynb${address.search}&reset`);
}

async function choose(page, menu, item) {
  await page.getByRole("menuitem", { name: menu, exact: true }).click();
  await page.locator(".lm-Menu-itemLabel").getByText(item, { exact: true }).click();
}

async function openExport(path) {
  const page = await browser.newPage();
  const exported = await fetch(`${address.origin}/nbconvert/html/${path}${address.search}&sanitize_html=true`);
  await page.route("**", (route) => route.abort());
  await page.setContent(await exported.text());
  await page.locator(".js-plotly-plot .main-svg").first().waitFor();
  return page;
}

const outputs = (page) => page.locator(".jp-OutputArea-output");

test("the lab wants its token", async () => {
  expect((await fetch(`${address.origin}/api/contents`)).status).toBe(403);
});

test("the printed address opens start-here, and Run All draws charts that answer the mouse", async () => {
  const page = await open(address.href);
  await choose(page, "Edit", "Clear Outputs of All Cells");
  await until(async () => (await outputs(page).count()) === 0);
  await choose(page, "Run", "Run All Cells");
  await page.locator(".js-plotly-plot").getByText("what happened").first().waitFor();
  const { x, y } = await page.locator(".js-plotly-plot").first().locator(".scatterlayer .point").last().boundingBox();
  await page.mouse.move(x + 3, y + 3, { steps: 3 });
  await page.locator(".hovertext").first().waitFor();
  if (process.env.STOCHLAB_SCREENSHOT) await page.screenshot({ path: process.env.STOCHLAB_SCREENSHOT });
  expect(await page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').allTextContents()).toEqual([]);
  expect(outside).toEqual([]);
  await page.close();
});

test("the export as HTML, sanitised as it is by default, has headings, table headers and figures", async () => {
  const page = await openExport("papers/sneppp.ipynb");
  expect(await page.locator("h1").textContent()).toMatch(/^Exact, fast and expressive/);
  expect(await page.locator("th").count()).toBeGreaterThan(10);
  expect(await page.locator("body").innerText()).not.toMatch(/<\/?(h\d|th|p|small|details)\b/);
  await page.close();
});

const PANELS = `import { chart, heatmap, panels } from "stochlab/plot";
const frame = (title: string) => ({ title, x: { title: "time (days)", log: true }, y: { title: "rate" } });
const lines = (title: string) => chart(["the first model", "the second model"].map((name) => ({ name, x: [1, 80], y: [1, 2] })), frame(title));
const map = heatmap([[1, 2]], { ...frame("a map"), x: { title: "x" }, colour: "height", rows: [0], columns: [0, 1] });
panels([lines("a panel whose title is too long for one line of it"), lines("b"), map], { title: "${"A long title. ".repeat(5)}" })`;

/** Resizes the window, and gives the number of columns that the first figure settles on. */
async function columnsAt(page, width) {
  await page.setViewportSize({ width, height: 2000 });
  const plot = page.locator(".js-plotly-plot").first();
  const isFitted = (element) =>
    element._fullLayout.width === element.clientWidth &&
    element.clientWidth > Math.min(innerWidth / 2, 600) &&
    element.getBoundingClientRect().right <= innerWidth;
  await until(() => plot.evaluate(isFitted), 30);
  await expect.poll(() => plot.evaluate(faultsOf), { timeout: 20_000 }).toEqual([]);
  const bottomOf = (part) => plot.locator(part).evaluate((element) => element.getBoundingClientRect().bottom);
  await until(async () => Math.abs((await bottomOf(".cbfills")) - (await bottomOf(".hm image"))) < 3, 30);
  const lefts = await plot.locator(".nsewdrag").evaluateAll((areas) => areas.map((area) => area.getAttribute("x")));
  return new Set(lefts).size;
}

test("panels wrap as a cell narrows, in the lab, in a saved notebook and in its export", async () => {
  const page = await openCells("wrapping", [PANELS]);
  await choose(page, "Run", "Run All Cells");
  await page.locator(".js-plotly-plot .legend").first().waitFor();
  await page.keyboard.press("Control+b");
  expect([await columnsAt(page, 390), await columnsAt(page, 1200)]).toEqual([1, 3]);
  await page.keyboard.press("Control+s");
  await until(() => readFileSync(join(folder, "wrapping.ipynb"), "utf8").includes("image/png"), 30);
  await page.setViewportSize({ width: 390, height: 2000 });
  await page.reload();
  await page.locator(".js-plotly-plot").first().waitFor({ state: "attached" });
  // The file browser comes back with the page, and takes most of this width.
  await page.locator(".jp-DirListing-item.jp-mod-selected").waitFor({ state: "attached" });
  if (await page.locator("#filebrowser").isVisible()) await page.keyboard.press("Control+b");
  expect(await columnsAt(page, 390)).toBe(1);
  await page.close();

  const exported = await openExport("wrapping.ipynb");
  expect([await columnsAt(exported, 390), await columnsAt(exported, 1200)]).toEqual([1, 3]);
  await exported.close();
});

test("the status is Busy until Stop, which shows an error, and a wrong argument is a type error", async () => {
  const page = await openCells("interrupt", [
    "await null;",
    'console.log("under", "way");\nawait new Promise(() => {});',
    'import { hawkes } from "stochlab/events";\nhawkes({ baseline: 1, branching: 0.5, decay: "fast" });',
  ]);
  await choose(page, "Run", "Run All Cells");
  await outputs(page).getByText("under way").waitFor();
  await page.getByText("stochlab | Busy").waitFor();
  await choose(page, "Kernel", "Interrupt Kernel");
  await outputs(page).getByText("The cell was stopped").waitFor();
  await page.getByText("stochlab | Idle").waitFor();
  await page.locator(".jp-InputArea-editor").nth(2).click();
  await page.keyboard.press("Control+Enter");
  await outputs(page).getByText("Type 'string' is not assignable to type 'number | number[]'").waitFor();
  await page.close();
});
