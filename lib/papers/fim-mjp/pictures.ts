import { angleStates, levelStates } from "../../jumps/coarse-graining";
import { loadDipeptide, loadIonChannel } from "../../jumps/data";
import { foldingRadii } from "../../jumps/simulators/systems";
import { random } from "../../math/random";
import { chart, type Series } from "../../plot/charts";
import type { Figure } from "../../plot/figure";

export const LEVELS: string[] = ["bottom", "middle", "top"];
export const NUMERALS: string[] = ["I", "II", "III", "IV", "V", "VI"];
export const FOLDS: string[] = ["folded", "unfolded"];

/** Points in the colour of their state. */
function byState(title: string, axes: string[], points: number[][], labels: number[], names: string[]): Figure {
  const series = names.map((name, state): Series => {
    const own = points.filter((_, i) => labels[i] === state);
    return { name, x: own.map(([x]) => x), y: own.map(([, y]) => y), style: "points" };
  });
  return chart(series, { title, x: { title: axes[0] }, y: { title: axes[1] } });
}

export async function channelFigure(): Promise<Figure> {
  const current = await loadIonChannel();
  const points = current.slice(0, 2500).map((value, i) => [i, value]);
  const title = "Figures 1 and 10: the channel's current, and its states";
  return byState(title, ["sample", "current"], points, levelStates(random(0), current, 3), LEVELS);
}

export async function peptideFigure(): Promise<Figure> {
  const angles = (await Promise.all([1, 2, 3, 4].map(loadDipeptide))).flat();
  const shown = <T>(all: T[]): T[] => all.filter((_, i) => i % 10 === 0);
  const labels = angleStates(random(0), angles, 4);
  const title = "Figure 9: the dipeptide's states, by k-means";
  return byState(title, ["φ (radians)", "ψ (radians)"], shown(angles), shown(labels), NUMERALS.slice(0, 4));
}

export function foldingFigure(): Figure {
  const rng = random(0);
  const radii = foldingRadii(rng, { points: 1500 });
  const points = radii.map((radius, i) => [i, radius]);
  const title = "Figure 11: the folding model, and its states";
  return byState(title, ["step", "distance from the origin"], points, levelStates(rng, radii, 2), FOLDS);
}
