import { readFileSync } from "node:fs";
import { join } from "node:path";
import { JSDOM } from "jsdom";
import { expect, onTestFinished, test } from "vitest";
import { scratch } from "../../test/support/folders";
import { COLOURS } from "../io/display/colours";
import { jumpProcess } from "../jumps";
import { box } from "../spatial";
import {
  barChart,
  chart,
  heatmap,
  panels,
  plotPattern,
  plotRates,
  saveFigure,
  show,
  toCsv,
  toLatex,
  toMarkdown,
  toSvg,
} from ".";
import { reflow } from "./reflow";
import { toHtml } from "./table";

const HOSTILE = '<a href="x">$1 & 2$</a>';
const frame = { title: HOSTILE, x: { title: HOSTILE }, y: { title: "y" } };
const lines = chart([{ name: HOSTILE, x: Float64Array.of(0, 1, 2), y: [1, 3, 2], style: "both" }], frame);
const parse = (svg) => new JSDOM(svg, { contentType: "image/svg+xml" }).window.document;

test.each([
  ["chart", lines, 3],
  ["bar chart", barChart([HOSTILE], [{ name: HOSTILE, values: [1] }], frame), 4],
  ["heatmap", heatmap([[1, 2]], { ...frame, colour: HOSTILE, rows: [HOSTILE], columns: ["a", "b"] }), 4],
  ["set of panels", panels([lines, lines]), 5],
])("users' text stays text in a %s", async (_, figure, count) => {
  const svg = parse(await toSvg(figure));
  expect([...svg.querySelectorAll("text")].filter((text) => text.textContent === HOSTILE)).toHaveLength(count);
  expect(svg.querySelector("a")).toBeNull();
});

test("points land where their values say, and the same figure gives the same bytes", async () => {
  const svg = await toSvg(lines);
  const heights = [...parse(svg).querySelectorAll(".scatterlayer .point")].map((point) =>
    Number(point.getAttribute("transform").match(/,(.*)\)/)[1]),
  );
  expect((heights[0] - heights[2]) / (heights[0] - heights[1])).toBeCloseTo(0.5, 2);
  expect(await toSvg(lines)).toBe(svg);
});

test("files are of the format that their names say", async () => {
  const folder = scratch();
  for (const [name, start] of [
    ["a.svg", "<svg"],
    ["a.png", "\x89PNG"],
    ["a.pdf", "%PDF"],
  ]) {
    await saveFigure(lines, join(folder, name));
    expect(readFileSync(join(folder, name), "latin1").slice(0, 4)).toBe(start);
  }
  await expect(saveFigure(lines, join(folder, "a.gif"))).rejects.toThrow(/no image format called "gif"/);
});

test("the theme's colours stay apart for readers without red or green cones", () => {
  // Viénot, Brettel and Mollon (1999), on linear RGB.
  const views = [
    [
      [0.11238, 0.88762, 0],
      [0.11238, 0.88762, 0],
      [0.00401, -0.00401, 1],
    ],
    [
      [0.29275, 0.70725, 0],
      [0.29275, 0.70725, 0],
      [-0.02234, 0.02234, 1],
    ],
  ];
  const seen = (view, colour) =>
    view.map(
      (row) =>
        Math.max(
          0,
          row.reduce(
            (total, w, k) => total + w * (Number.parseInt(colour.slice(1 + 2 * k, 3 + 2 * k), 16) / 255) ** 2.2,
            0,
          ),
        ) **
        (1 / 2.2),
    );
  const closest = (colours) =>
    Math.min(
      ...views.flatMap((view) =>
        colours.flatMap((a, i) =>
          colours.slice(0, i).map((b) => Math.hypot(...seen(view, a).map((v, k) => v - seen(view, b)[k]))),
        ),
      ),
    );
  expect(closest(COLOURS)).toBeGreaterThan(0.1);
  // The usual orange and green of charts would not pass.
  expect(closest(["#FF7F0E", "#2CA02C"])).toBeLessThan(0.1);
});

test("users' text stays text in every kind of table", () => {
  const table = { header: ["mark"], rows: [["<script>|_x_"], ["=1+1"], ["\\input{a} 5%"]] };
  expect(
    [...new JSDOM(toHtml(table)).window.document.querySelectorAll("td")].map((cell) => [cell.textContent]),
  ).toEqual(table.rows);
  expect(toCsv(table)).toContain("\n'=1+1\n");
  expect(toMarkdown(table)).toContain("| \\<script\\>\\|\\_x\\_ |");
  expect(toLatex(table)).toContain("\\textbackslash{}input\\{a\\} 5\\%");
});

test("heat maps in panels share one colour bar, which spans them all", () => {
  const map = (values) => heatmap([values], { ...frame, colour: "z", rows: [0], columns: [0, 1] });
  const { data } = panels([map([1, 2]), lines, map([Number.NaN, -3])]);
  const scales = data.filter(({ type }) => type === "heatmap").map((each) => [each.zmin, each.zmax, each.showscale]);
  expect(scales).toEqual([
    [-3, 2, true],
    [-3, 2, false],
  ]);
});

test("each diagram in panels keeps its labels, on its own axes", () => {
  const diagram = (rate) => plotRates(jumpProcess({ rates: [0, 1].map(() => [rate, rate]) }));
  const { annotations } = panels([diagram(0.25), diagram(7)]).layout;
  expect(annotations.map(({ text, xref }) => `${text} ${xref}`)).toEqual(["0.25 x", "0.25 x", "7 x2", "7 x2"]);
});

test("in a notebook, a figure gives up its width, to fill the cell", () => {
  const [kernel, layouts] = [Symbol.for("stochlab.kernel"), []];
  globalThis[kernel] = { send: ({ data }) => layouts.push(data["application/vnd.plotly.v1+json"].layout) };
  onTestFinished(() => void Reflect.deleteProperty(globalThis, kernel));
  const wide = panels([lines, lines], { width: 1400, height: 250 });
  show(lines, wide);
  expect(layouts.map(({ width }) => width)).toEqual([undefined, undefined]);
  expect(wide.layout.width).toBe(1400);
});

test("panels of different quantities get their own scales, and wrap on a phone", () => {
  const map = (colour, top) =>
    heatmap([[0, top]], {
      title: `the ${colour}`,
      colour,
      rows: [0],
      columns: [0, 1],
      x: { title: "x" },
      y: { title: "y" },
    });
  const figure = panels([map("mean", 100), map("mean", 300), map("sd", 2)]);
  expect(figure.data.map(({ zmax, showscale }) => [zmax, showscale])).toEqual([
    [300, false],
    [300, true],
    [2, true],
  ]);
  const { data, layout } = reflow(figure, 390);
  expect([layout.width, layout.xaxis3.domain, data[2].colorbar.x]).toEqual([undefined, [0, 1], 1]);
  expect(layout.height).toBeGreaterThan(2.5 * figure.layout.height);
  expect(layout.yaxis.domain[0]).toBeGreaterThan(layout.yaxis2.domain[1]);
});

test("a figure that was laid out for one width is laid out for another as if it were new", () => {
  const words = "a title<br>that goes on for very many more words than a phone has room for";
  const long = { title: words, x: { title: words }, y: { title: words } };
  const bars = barChart([words, "b"], [{ name: words, values: [1, 2] }], long);
  for (const figure of [bars, panels([bars, lines, bars], { title: words })])
    expect(reflow(reflow(figure, 390), 850)).toEqual(reflow(figure, 850));
});

test.each([
  [[12, 900], "20 50 100 200 500 1,000"],
  [[0.001, 100], "0.001 0.01 0.1 1 10 100"],
])("a log axis over %j has plain ticks, and few", async (y, ticks) => {
  const svg = parse(await toSvg(chart([{ x: [0, 1], y }], { x: { title: "x" }, y: { title: "y", log: true } })));
  expect([...svg.querySelectorAll(".ytick")].map(({ textContent }) => textContent).join(" ")).toContain(ticks);
});

test("a square window is drawn square, on a laptop and on a phone", async () => {
  const map = plotPattern({ window: [box([0, 5], [0, 5])], intensity: (places) => places.map(([x]) => x) });
  for (const width of [850, 390]) {
    const { data, layout } = reflow(map, width);
    const image = parse(await toSvg({ data, layout: { ...layout, width } })).querySelector(".hm image");
    expect(image.getAttribute("width") / image.getAttribute("height")).toBeCloseTo(1, 1);
  }
});
