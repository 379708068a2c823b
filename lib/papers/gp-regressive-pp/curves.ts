import { chart } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import type { JobRecord } from "../../runs/job";
import { chosen, lagsOf, type Problem } from "./fits";

/** One panel for each method, all on one scale: the first draw in full, and the others faintly. */
export function influencePanels(
  records: readonly JobRecord[],
  data: Problem["data"],
  methods: readonly string[],
  { prefix = "", hours = false }: { prefix?: string; hours?: boolean } = {},
): Figure[] {
  const found = methods.map((method) => chosen(records, data, method));
  const top = Math.max(...found.flat().flatMap(({ result }) => result.curve));
  return found.map(([first, ...others], i) => {
    const x = lagsOf(first.settings);
    const { curve, baseline } = first.result;
    return chart(
      [
        { name: "after one event", x, y: curve, look: 0 },
        ...others.map(({ result }) => ({
          name: "on other draws",
          x,
          y: result.curve,
          look: 0,
          style: "faint" as const,
        })),
        { name: "with no event", x: [0, first.settings.drawnTo], y: [baseline, baseline], look: 1 },
      ],
      {
        title: prefix + methods[i],
        x: { title: hours ? "lag (hours)" : "lag (simulated units)" },
        y: { title: hours ? "intensity (per hour)" : "intensity (per unit)", range: [-0.03 * top, 1.05 * top] },
      },
    );
  });
}
