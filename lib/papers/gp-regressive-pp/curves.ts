import { chart, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";
import type { Measurements } from "../../runs/measurements";
import { levelOf } from "../../runs/summary";
import { lagsOf } from "./fits";

/** One panel for each method, all on one scale: the first draw in full, and the others faintly. */
export function influencePanels(
  all: Measurements,
  methods: readonly string[],
  { prefix = "", hours = false }: { prefix?: string; hours?: boolean } = {},
): Figure[] {
  const [drawnTo] = all.levels<number>("drawnTo");
  const x = lagsOf(drawnTo);
  const top = Math.max(...all.where({ model: methods, metric: "peak.intensity" }).rows.map(levelOf));
  return methods.map((model) => {
    const [first, ...others] = all.where({ model, metric: "curve" }).rows.toSorted((a, b) => a.seed - b.seed);
    const [baseline] = all.where({ model, metric: "baseline" }).bySeed();
    return chart(
      [
        { name: "after one event", x, y: first.values, look: 0 },
        ...others.map(({ values }): Series => ({ name: "on other draws", x, y: values, look: 0, style: "faint" })),
        { name: "with no event", x: [0, drawnTo], y: [baseline, baseline], look: 1 },
      ],
      {
        title: prefix + model,
        x: { title: hours ? "lag (hours)" : "lag (simulated units)" },
        y: { title: hours ? "intensity (per hour)" : "intensity (per unit)", range: [-0.03 * top, 1.05 * top] },
      },
    );
  });
}
