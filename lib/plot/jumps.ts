import { INK } from "../io/display/colours";
import { stationaryLaw } from "../jumps/observables";
import type { JumpProcess } from "../jumps/process";
import { range, significant } from "../math/arrays";
import { type Attributes, baseLayout, colourOf, type Figure, plainText } from "./figure";

export interface RatePlotOptions {
  title?: string;
  /** Of the states. */
  names?: readonly string[];
  /** An arrow is left out if it takes less than this share of the jumps from its state. The default is 0.01. */
  least?: number;
}

const MOST_ARROWS = 40;

/** The states on a circle, with an arrow for each rate. A larger state holds more of the time in the long run. */
export function plotRates(process: JumpProcess, { title, names, least = 0.01 }: RatePlotOptions = {}): Figure {
  const { states, rates } = process;
  const places = range(states).map((i) => [
    -Math.cos((2 * Math.PI * i) / states),
    Math.sin((2 * Math.PI * i) / states),
  ]);
  const links = rates
    .flatMap((row, from) => row.map((rate, to) => ({ from, to, rate, share: -rate / row[from] })))
    .filter(({ share }) => share >= least)
    .sort((a, b) => b.share - a.share)
    .slice(0, MOST_ARROWS);
  const fastest = Math.max(...links.map(({ rate }) => rate));
  const arrows = links.map(({ from, to, rate }): Record<"line" | "label", Attributes> => {
    const [east, north] = places[to].map((place, k) => place - places[from][k]);
    const length = Math.hypot(east, north);
    // Each keeps to its right, so that the way back has room.
    const at = (along: number, aside: number): { x: number; y: number } => ({
      x: places[from][0] + (along * east + aside * north) / length,
      y: places[from][1] + (along * north - aside * east) / length,
    });
    const clear = Math.min(0.17, length / 4);
    // Plotly's own arrows measure themselves in a browser, and files are drawn without one.
    const [tip, color] = [length - clear, colourOf(from)];
    const corners = [at(clear, 0.045), at(tip, 0.045), at(tip - 0.07, 0.02), at(tip, 0.045), at(tip - 0.07, 0.07)];
    const [x, y] = [corners.map((corner) => corner.x), corners.map((corner) => corner.y)];
    const text = String(significant(rate, 2));
    return {
      line: {
        type: "scatter",
        mode: "lines",
        x,
        y,
        line: { color, width: 0.5 + 3 * Math.sqrt(rate / fastest) },
        hoverinfo: "skip",
      },
      label: { ...at(0.36 * length, 0.06), text, showarrow: false, bgcolor: "white", bordercolor: color },
    };
  });
  const nodes = {
    type: "scatter",
    mode: "markers+text",
    x: places.map(([x]) => x),
    y: places.map(([, y]) => y),
    text: range(states).map((i) => plainText(names?.[i] ?? String(i))),
    textposition: places.map(([x, y]) =>
      Math.abs(y) < 0.3 ? `middle ${x < 0 ? "left" : "right"}` : `${y < 0 ? "bottom" : "top"} center`,
    ),
    textfont: { size: 14, color: INK },
    marker: {
      size: stationaryLaw(process).map((share) => 12 + 38 * Math.sqrt(share)),
      color: range(states).map(colourOf),
      opacity: 1,
    },
    hoverinfo: "text",
    cliponaxis: false,
  };
  const height = states === 2 ? 0.4 : 1.3;
  const layout = {
    ...baseLayout({ title, height: 100 + 340 * height }),
    xaxis: { visible: false, range: [-1.4, 1.4] },
    yaxis: { visible: false, range: [-height, height], scaleanchor: "x" },
    annotations: arrows.map(({ label }) => label),
    showlegend: false,
  };
  return { data: [...arrows.map(({ line }) => line), nodes], layout };
}
