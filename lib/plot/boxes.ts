import { labelled } from "./charts";
import { colourOf, type Figure, type Frame, framed, plainText } from "./figure";

export interface Boxes {
  name?: string;
  /** For each category: the least value, the three quartiles and the greatest. */
  boxes: readonly (readonly number[])[];
}

/** Box plots side by side in each category. */
export function boxChart(categories: readonly string[], groups: readonly Boxes[], frame: Frame): Figure {
  const width = 0.8 / groups.length;
  const data = groups.map(({ name, boxes }, i) => ({
    type: "box",
    name: plainText(name ?? ""),
    legendgroup: plainText(name ?? ""),
    showlegend: name !== undefined,
    x: categories.map((_, position) => position + width * (i + 0.5) - 0.4),
    width: 0.8 * width,
    ...Object.fromEntries(
      ["lowerfence", "q1", "median", "q3", "upperfence"].map((field, k) => [field, boxes.map((box) => box[k])]),
    ),
    line: { color: colourOf(i), width: 1.3 },
  }));
  const { layout } = framed(data, frame);
  return { data, layout: { ...layout, xaxis: labelled(layout.xaxis, categories) } };
}
