import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type ImageDataName, loadImages } from "../../regression/images/datasets";
import { type Images, imageTasks, resizeImages, selectImages } from "../../regression/images/tasks";
import type { Observations, TaskSource } from "../../regression/task";

export interface ImageSpec {
  data: string;
  side: number;
}

/** The last tenth of the images is for testing. `only` chooses among the labels first. */
export async function imageSplit(
  { data, side }: ImageSpec,
  only: (label: number) => boolean = () => true,
): Promise<Record<"training" | "test", Images>> {
  const all = await loadImages(data as ImageDataName);
  const chosen = range(all.pixels.length).filter((i) => only(all.labels?.[i] ?? 0));
  const cut = Math.floor(0.9 * chosen.length);
  const [training, test] = [chosen.slice(0, cut), chosen.slice(cut)]
    .map((some) => selectImages(all, some))
    .map((images) => (images.width === side ? images : resizeImages(images, side)));
  return { training, test };
}

export const isDigit = (label: number): boolean => label < 10;

/** Without noise on the pixels a likelihood has no limit. With an sd of 0.01 it is 3.19 for each channel. */
export function noisyImageTasks(images: Images, batchSize: number, points?: number): TaskSource {
  const tasks = imageTasks(images, { batchSize, points });
  const noisy = (rng: Rng, { x, y }: Observations): Observations => ({
    x,
    y: (y as number[][]).map((pixel) => pixel.map((value) => rng.normal(value, 0.01))),
  });
  return (rng) =>
    tasks(rng).map(({ context, target }) => ({ context: noisy(rng, context), target: noisy(rng, target) }));
}
