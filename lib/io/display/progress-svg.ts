import { linspace } from "../../math/arrays";
import { quantiles } from "../../math/statistics";
import { escapeHtml, formatCount } from "../text";
import { COLOURS, FONT, INK } from "./colours";

export interface Curve {
  name: string;
  points: { step: number; loss: number }[];
}

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [640, 64, 530, 50, 190];

const text = (x: number, y: number, anchor: string, content: string, colour = INK): string =>
  `<text x="${x}" y="${y.toFixed(1)}" text-anchor="${anchor}" fill="${colour}">${escapeHtml(content)}</text>`;

function chart(curves: Curve[], total: number): string[] {
  // The first few losses would flatten all the rest.
  const [low, high] = quantiles(
    curves.flatMap(({ points }) => points.map(({ loss }) => loss)),
    [0, 0.99],
  );
  const x = (step: number): number => LEFT + ((RIGHT - LEFT) * step) / total;
  const y = (loss: number): number => BOTTOM - (BOTTOM - TOP) * Math.min(1, (loss - low) / (high - low || 1));
  return [
    ...linspace(low, high, 3).flatMap((loss) => [
      `<path d="M${LEFT} ${y(loss).toFixed(1)}H${RIGHT}" stroke="#E6E6E6"/>`,
      text(LEFT - 6, y(loss) + 4, "end", loss.toPrecision(3)),
    ]),
    ...[0, total].map((step) => text(x(step), BOTTOM + 16, "middle", formatCount(step))),
    text((LEFT + RIGHT) / 2, BOTTOM + 16, "middle", "step"),
    `<g transform="rotate(-90)">${text(-(TOP + BOTTOM) / 2, 14, "middle", "loss")}</g>`,
    ...curves.flatMap(({ name, points }, i) => {
      const path = points.map(({ step, loss }) => `${x(step).toFixed(1)},${y(loss).toFixed(1)}`).join(" ");
      const stroke = `fill="none" stroke="${COLOURS[i]}" stroke-width="1.6" stroke-dasharray="${i ? "5 3" : "none"}"`;
      return [
        `<polyline points="${path}" ${stroke}/><path d="M${RIGHT + 10} ${TOP + 18 * i}h22" ${stroke}/>`,
        text(RIGHT + 38, TOP + 18 * i + 4, "start", name),
      ];
    }),
  ];
}

/** A progress bar over its loss curves. Plain SVG, because it redraws more often than a Plotly figure can. */
export function progressSvg(caption: string, share: number, total: number, curves: Curve[]): string {
  const drawn = curves.filter(({ points }) => points.length > 1);
  const height = drawn.length > 0 ? BOTTOM + 24 : 40;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="${FONT}" font-size="12">`,
    `<rect width="${WIDTH}" height="${height}" fill="white"/>`,
    text(4, 16, "start", caption),
    `<rect x="4" y="24" width="${WIDTH - 8}" height="6" rx="3" fill="#E6E6E6"/>`,
    `<rect x="4" y="24" width="${((WIDTH - 8) * (share || 0)).toFixed(1)}" height="6" rx="3" fill="${COLOURS[0]}"/>`,
    ...(drawn.length > 0 ? chart(drawn, total) : []),
    "</svg>",
  ].join("");
}
