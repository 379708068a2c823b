import { extname } from "node:path";
import { buffer } from "node:stream/consumers";
import type * as Resvg from "@resvg/resvg-js";
import type PdfDocument from "pdfkit";
import type svgToPdf from "svg-to-pdfkit";
import { InputError, lookUp } from "../errors";
import { writeAtomically } from "../io/files";
import { type Figure, toPlain } from "./figure";
import { load, plotlyWindow } from "./headless";

export type ImageFormat = "svg" | "png" | "pdf";

const sizeOf = ({ layout }: Figure): number[] => [Number(layout.width ?? 720), Number(layout.height ?? 380)];

/** Browsers blur a heat map's cells without this, and resvg blurs them with it. */
const PIXELATED = "image-rendering: pixelated;";

/** Draws a figure with no browser. The same figure gives the same bytes. */
export async function toSvg(figure: Figure): Promise<string> {
  const window = plotlyWindow();
  const [width, height] = sizeOf(figure);
  const { data, layout } = toPlain(figure);
  const inside = window.JSON.parse(
    JSON.stringify({ data: data.map((trace, i) => ({ uid: `t${i}`, ...trace })), layout }),
  );
  const svg: string = await window.Plotly.toImage(inside, { format: "svg", imageDataOnly: true, width, height });
  const random = svg.match(/id="defs-(\w+)"/)?.[1];
  return (random ? svg.replaceAll(random, "figure") : svg)
    .replace(/image-rendering: ?[\w-]+;?/g, "")
    .replaceAll("<image ", '<image image-rendering="optimizeSpeed" ')
    .replace(/<image [^>]*?style="/g, `$&${PIXELATED}`);
}

export function svgToPng(svg: string, zoom: number): Buffer {
  const resvg: typeof Resvg = load("@resvg/resvg-js");
  return new resvg.Resvg(svg.replaceAll(PIXELATED, ""), { background: "white", fitTo: { mode: "zoom", value: zoom } })
    .render()
    .asPng();
}

/** `zoom` is pixels per point. */
export async function toPng(figure: Figure, zoom = 2): Promise<Buffer> {
  return svgToPng(await toSvg(figure), zoom);
}

/** It is as narrow as the Arial that figures are laid out for. */
const pdfFont = (bold: boolean): string =>
  load.resolve(`dejavu-fonts-ttf/ttf/DejaVuSansCondensed${bold ? "-Bold" : ""}.ttf`);

async function toPdf(figure: Figure): Promise<Buffer> {
  const svg = (await toSvg(figure)).replaceAll("\u200b", "");
  const [width, height] = sizeOf(figure);
  const [Document, draw]: [typeof PdfDocument, typeof svgToPdf] = [load("pdfkit"), load("svg-to-pdfkit")];
  const document = new Document({ size: [width, height], margin: 0, font: pdfFont(false) });
  const { font } = Reflect.get(document, "_font");
  const lacking = svg.match(/[^\0-\x7f]/gu)?.find((letter) => !font.hasGlyphForCodePoint(letter.codePointAt(0)));
  if (lacking)
    throw new InputError(
      `The font of our PDFs, DejaVu Sans, has no "${lacking}"; save the figure as SVG, or change its text.`,
    );
  draw(document, svg, 0, 0, { width, height, assumePt: true, fontCallback: (_, bold) => pdfFont(bold) });
  document.end();
  return buffer(document);
}

export const RENDERERS: Record<ImageFormat, (figure: Figure) => Promise<string | Buffer>> = {
  svg: toSvg,
  png: toPng,
  pdf: toPdf,
};

/** Writes a figure as SVG, PNG or PDF, by the path's ending. */
export async function saveFigure(figure: Figure, path: string): Promise<void> {
  writeAtomically(path, await lookUp("image format", extname(path).slice(1).toLowerCase(), RENDERERS)(figure));
}
