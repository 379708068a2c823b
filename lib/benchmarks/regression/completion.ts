import { chunks, range } from "../../math/arrays";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import type { Figure } from "../../plot/figure";
import { mosaic } from "../../plot/mosaic";
import { type Images, imageTask } from "../../regression/images/tasks";
import { type Task, toPairs } from "../../regression/task";

export const IMAGE_LABELS: Record<string, string> = {
  mnist: "MNIST",
  "emnist-balanced": "EMNIST",
  cifar10: "CIFAR-10",
};

/** Which pixels a model is shown: a half, or a random share. */
export type View = "top half" | "left half" | number;

export const labelOfView = (view: View): string => (typeof view === "number" ? `${Math.round(100 * view)}%` : view);

/** An image as a task whose targets are all the pixels that the view hides. */
export function viewOf(images: Images, index: number, view: View): Task {
  const area = images.height * images.width;
  const { x, y } = toPairs("image", imageTask(random(index), images, index, area, 0).context);
  const visible = (i: number): boolean =>
    typeof view === "number" ? i < Math.round(view * area) : x[i][view === "top half" ? 0 : 1] < 0;
  const part = (wanted: boolean): Task["context"] => ({
    x: x.filter((_, i) => visible(i) === wanted),
    y: y.filter((_, i) => visible(i) === wanted),
  });
  return { context: part(true), target: part(false) };
}

/** Marks a pixel that a tile does not have. */
const ABSENT = -1;

/** Values at some pixels as a grey tile from 0 to 255. The values run pixel by pixel, with the channels together. */
export function tileOf(side: number, places: Task["target"]["x"], values: readonly number[]): number[] {
  const tile = range(side * side).fill(ABSENT);
  const at = places as number[][];
  const index = (place: number): number => Math.round(((place + 1) * (side - 1)) / 2);
  for (const [i, pixel] of (at.length > 0 ? chunks(values, values.length / at.length) : []).entries())
    tile[side * index(at[i][0]) + index(at[i][1])] = Math.max(0, Math.min(255, Math.round(255 * (mean(pixel) + 0.5))));
  return tile;
}

/** What `complete` makes of the first images' hidden pixels, one image for each view. */
export function completedTiles(
  images: Images,
  views: readonly View[],
  complete: (task: Task, index: number) => number[],
): number[][] {
  return views.map((view, i) => {
    const task = viewOf(images, i, view);
    return tileOf(images.width, task.target.x, complete(task, i));
  });
}

/** The first test images, one for each view, above what models made of their hidden pixels. Colours are averaged to grey. */
export function completionFigure(
  title: string,
  images: Images,
  views: readonly View[],
  rows: [string, number[][]][],
): Figure {
  const tasks = views.map((view, i) => viewOf(images, i, view));
  const [seen, hidden] = (["context", "target"] as const).map((side) =>
    tasks.map((task) => tileOf(images.width, task[side].x, (task[side].y as number[][]).flat())),
  );
  const completed = (tiles: number[][]): number[][] =>
    tiles.map((tile, i) => tile.map((value, at) => [value, seen[i][at]].find((each) => each !== ABSENT) ?? Number.NaN));
  const all: [string, number[][]][] = [["image", hidden], ["context", seen], ...rows];
  return mosaic(
    all.map(([name, tiles]) => [name, completed(tiles)]),
    {
      title,
      x: { title: "pixels shown" },
      y: { title: "source" },
      colour: "brightness (0 to 255)",
      between: [0, 255],
      columns: views.map(labelOfView),
    },
  );
}
