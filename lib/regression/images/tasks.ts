import { InputError, requireCount } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { Prediction, Regressor } from "../regressor";
import type { Observations, Task, TaskSource } from "../task";

/** Images of one size. */
export interface Images {
  height: number;
  width: number;
  channels: number;
  /** One array for each image, from 0 to 255: row by row, with a pixel's channels together. */
  pixels: Uint8Array[];
  labels?: number[];
}

/** The images at these indices, with their labels. */
export function selectImages(images: Images, indices: readonly number[]): Images {
  const { pixels, labels } = images;
  return { ...images, pixels: indices.map((i) => pixels[i]), labels: labels && indices.map((i) => labels[i]) };
}

/** Square images by bilinear interpolation, with the corners kept in place. */
export function resizeImages(images: Images, side: number): Images {
  const { height, width, channels } = images;
  const neighbours = (size: number): [number, number, number][] =>
    range(requireCount("side", side, 2)).map((i) => {
      const at = (i * (size - 1)) / (side - 1);
      return [Math.floor(at), Math.ceil(at), at % 1];
    });
  const [rows, columns] = [neighbours(height), neighbours(width)];
  const resize = (image: Uint8Array): Uint8Array =>
    new Uint8Array(side * side * channels).map((_, at) => {
      const pixel = Math.floor(at / channels);
      const [[top, bottom, down], [left, right, across]] = [rows[Math.floor(pixel / side)], columns[pixel % side]];
      const value = (row: number, column: number): number => image[(row * width + column) * channels + (at % channels)];
      const along = (row: number): number => (1 - across) * value(row, left) + across * value(row, right);
      return Math.round((1 - down) * along(top) + down * along(bottom));
    });
  return { ...images, height: side, width: side, pixels: images.pixels.map(resize) };
}

function placeOf({ height, width }: Pick<Images, "height" | "width">, pixel: number): number[] {
  const scaled = (i: number, size: number): number => (size > 1 ? (2 * i) / (size - 1) - 1 : 0);
  return [scaled(Math.floor(pixel / width), height), scaled(pixel % width, width)];
}

/** Distinct random pixels of one image. Inputs are (row, column) in [−1, 1], and outputs are value / 255 − 0.5. */
export function imageTask(rng: Rng, images: Images, index: number, context: number, targets: number): Task {
  const { height, width, channels, pixels } = images;
  const [image, area] = [pixels[index], height * width];
  if (image?.length !== area * channels) {
    throw new InputError(
      `Image ${index} must have ${height} × ${width} × ${channels} values, but it has ${image?.length ?? "none"}.`,
    );
  }
  if (requireCount("context", context, 0) + requireCount("targets", targets, 0) > area) {
    throw new InputError(
      `An image has ${area} pixels, so it cannot give ${context} context points and ${targets} targets; ask for fewer.`,
    );
  }
  const drawn = new Set<number>();
  while (drawn.size < context + targets) drawn.add(rng.integer(0, area - 1));
  const points = (some: number[]): Observations => ({
    x: some.map((pixel) => placeOf(images, pixel)),
    y: some.map((pixel) => range(channels).map((c) => image[pixel * channels + c] / 255 - 0.5)),
  });
  return { context: points([...drawn].slice(0, context)), target: points([...drawn].slice(context)) };
}

export interface ImageTaskOptions {
  /** The default is 16. */
  batchSize?: number;
  /** A task has fewer points than this in all, with at least 3 on each side. The default is 200. */
  points?: number;
}

/** Image completion as Nguyen and Grover (2022) pose it. A batch shares its numbers of points. */
export function imageTasks(images: Images, { batchSize = 16, points = 200 }: ImageTaskOptions = {}): TaskSource {
  requireCount("The number of images", images.pixels.length);
  requireCount("batchSize", batchSize);
  requireCount("points", points, 7);
  return (rng) => {
    const context = rng.integer(3, points - 4);
    const targets = rng.integer(3, points - 1 - context);
    return range(batchSize).map(() =>
      imageTask(rng, images, rng.integer(0, images.pixels.length - 1), context, targets),
    );
  };
}

/** A model's prediction of every pixel, row by row. */
export function completeImage(
  model: Regressor,
  size: Pick<Images, "height" | "width">,
  context: Observations,
): Prediction {
  return model.predict(
    context,
    range(size.height * size.width).map((pixel) => placeOf(size, pixel)),
  );
}
