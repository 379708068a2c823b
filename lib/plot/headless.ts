import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type * as Jsdom from "jsdom";
import type * as Pngjs from "pngjs";
import { packagePath } from "../io/folders";
import { sum } from "../math/arrays";

// plotly.js runs under jsdom, which lays nothing out. These are the few measurements and the canvas that it asks for.

type Point = [x: number, y: number];

/** These packages are large, so each loads on first use. */
export const load: NodeJS.Require = createRequire(packagePath("package.json"));

const WIDTHS: [RegExp, number][] = [
  [/[ijl'|]/, 0.23],
  [/[ .,:;!ftI/]/, 0.28],
  [/[r()-]/, 0.33],
  [/[mwMW%]/, 0.85],
  [/[A-Z]/, 0.68],
];

/** In em, for Arial and its kin. */
function textWidth(text: string): number {
  return sum(
    [...text.replaceAll("\u200b", "")].map((letter) => WIDTHS.find(([kind]) => kind.test(letter))?.[1] ?? 0.57),
  );
}

function moved(element: Element, points: Point[]): Point[] {
  const steps = [...(element.getAttribute("transform") ?? "").matchAll(/(\w+)\(([^)]*)\)/g)];
  return steps.reduceRight((sofar, [, name, list]) => {
    const [a, b = 0, c = 0] = list.trim().split(/[ ,]+/).map(Number);
    const [cos, sin] = [Math.cos((a * Math.PI) / 180), Math.sin((a * Math.PI) / 180)];
    return sofar.map(([x, y]): Point => {
      if (name === "translate") return [x + a, y + b];
      if (name === "scale") return [x * a, y * (b || a)];
      return name === "rotate" ? [b + (x - b) * cos - (y - c) * sin, c + (x - b) * sin + (y - c) * cos] : [x, y];
    });
  }, points);
}

function outline(element: Element): Point[] {
  const [x, y, width, height] = ["x", "y", "width", "height"].map(
    (name) => Number.parseFloat(element.getAttribute(name) ?? "") || 0,
  );
  const box = (left: number, top: number, across: number, down: number): Point[] =>
    [left, left + across].flatMap((side) => [top, top + down].map((level): Point => [side, level]));
  if (element.localName === "rect") return box(x, y, width, height);
  if (!["text", "tspan"].includes(element.localName))
    return [...element.children].flatMap((child) => moved(child, outline(child)));
  if (!element.textContent) return [];
  const size = Number.parseFloat(element.closest("text")?.style.fontSize ?? "") || 12;
  const spans = [...element.querySelectorAll("tspan.line")];
  const lines = (spans.length > 0 ? spans : [element]).map((line) => size * textWidth(line.textContent ?? ""));
  const widest = Math.max(...lines);
  const before = { middle: widest / 2, end: widest }[element.getAttribute("text-anchor") ?? ""] ?? 0;
  return box(x - before, y - 0.9 * size, widest, size * (1.3 * lines.length - 0.15));
}

function bounds(points: Point[]): Omit<DOMRect, "toJSON"> {
  const [[left, right], [top, bottom]] = [0, 1].map((axis) => {
    const sorted = Float64Array.from(points, (point) => point[axis]).sort();
    return [sorted[0] ?? 0, sorted.at(-1) ?? 0];
  });
  return { x: left, y: top, left, top, right, bottom, width: right - left, height: bottom - top };
}

function addMeasurements(window: Jsdom.DOMWindow): void {
  Object.assign(window.SVGElement.prototype, {
    getBBox(this: Element) {
      return bounds(outline(this));
    },
    getComputedTextLength(this: Element) {
      return bounds(outline(this)).width;
    },
    getBoundingClientRect(this: Element) {
      let points = outline(this);
      for (let at: Element | null = this; at instanceof window.SVGElement; at = at.parentElement)
        points = moved(at, points);
      return bounds(points);
    },
  });
}

/** Heatmaps paint rectangles or raw pixels, and take them back as a PNG. */
function addCanvas(window: Jsdom.DOMWindow): void {
  const { PNG }: typeof Pngjs = load("pngjs");
  const pictures = new WeakMap<object, Pngjs.PNG>();
  Object.assign(window.HTMLCanvasElement.prototype, {
    getContext(this: HTMLCanvasElement) {
      const picture = new PNG({ width: this.width, height: this.height });
      pictures.set(this, picture);
      const span = (from: number, size: number, limit: number): number[] =>
        [from, from + size].map((edge) => Math.max(0, Math.min(limit, Math.round(edge)))).sort((a, b) => a - b);
      return {
        fillStyle: "",
        fillRect(x: number, y: number, across: number, down: number) {
          const [red, green, blue, alpha = 1] = (this.fillStyle.match(/[\d.]+/g) ?? []).map(Number);
          const [[left, right], [top, bottom]] = [span(x, across, picture.width), span(y, down, picture.height)];
          const pixel = Buffer.from([red, green, blue, 255 * alpha]);
          for (let row = top; row < bottom; row++)
            picture.data.fill(pixel, 4 * (row * picture.width + left), 4 * (row * picture.width + right));
        },
        createImageData: (across: number, down: number) => ({ data: new Uint8ClampedArray(4 * across * down) }),
        putImageData: ({ data }: ImageData) => picture.data.set(data),
      };
    },
    toDataURL(this: HTMLCanvasElement) {
      return `data:image/png;base64,${PNG.sync.write(pictures.get(this) as Pngjs.PNG).toString("base64")}`;
    },
  });
}

export function plotlySource(): string {
  return readFileSync(load.resolve("plotly.js-dist"), "utf8");
}

let opened: Jsdom.DOMWindow | undefined;

/** A window with Plotly in it, made on first use. */
export function plotlyWindow(): Jsdom.DOMWindow {
  if (opened) return opened;
  const { JSDOM, VirtualConsole }: typeof Jsdom = load("jsdom");
  const { window } = new JSDOM("<!doctype html><body>", {
    runScripts: "outside-only",
    pretendToBeVisual: true,
    virtualConsole: new VirtualConsole(),
  });
  Object.assign(window, { TextDecoder, TextEncoder, structuredClone });
  window.URL.createObjectURL = () => "";
  addMeasurements(window);
  addCanvas(window);
  window.eval(plotlySource());
  opened = window;
  return window;
}
