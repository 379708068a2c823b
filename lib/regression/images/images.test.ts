import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { random, range, sum } from "../../math";
import { imageTask, imageTasks, loadImages, resizeImages } from "..";

const RAMP = { height: 3, width: 5, channels: 2, pixels: [Uint8Array.from(range(30))] };

test("a task's pixels are distinct, and each output is the pixel at its input", () => {
  const { context, target } = imageTask(random(0), RAMP, 0, 6, 9);
  const pixels = [...context.x, ...target.x].map(([row, column]) => 5 * (row + 1) + 2 * (column + 1));
  expect(pixels.toSorted((a, b) => a - b)).toEqual(range(15));
  expectClose(
    [...context.y, ...target.y],
    pixels.map((at) => [(2 * at) / 255 - 0.5, (2 * at + 1) / 255 - 0.5]),
    { atol: 1e-12 },
  );
  expect(() => imageTask(random(0), RAMP, 0, 10, 6)).toThrow("has 15 pixels");
});

test("batches have every allowed pair of sizes, and no other", () => {
  const [tasks, rng] = [imageTasks(RAMP, { batchSize: 1, points: 9 }), random(0)];
  const sizes = range(200)
    .map(() => tasks(rng)[0])
    .map(({ context, target }) => `${context.x.length}+${target.x.length}`);
  expect([...new Set(sizes)].sort()).toEqual(["3+3", "3+4", "3+5", "4+3", "4+4", "5+3"]);
});

test("resizing keeps a plane a plane", () => {
  const square = { height: 2, width: 2, channels: 1, pixels: [Uint8Array.of(0, 20, 100, 120)] };
  expect([...resizeImages(square, 3).pixels[0]]).toEqual([0, 10, 20, 50, 60, 70, 100, 110, 120]);
});

dataTest("the image sets match their published checks", async () => {
  const [emnist, mnist, cifar] = await Promise.all(["emnist-balanced", "mnist", "cifar10"].map(loadImages));
  expect([emnist.pixels.length, emnist.labels.filter((label) => label < 10).length, sum(emnist.pixels[0])]).toEqual([
    9120, 1915, 33386,
  ]);
  expectClose(sum(emnist.pixels.map(sum)) / 9120 / 784, 44.531, { atol: 1e-3 });
  expect(mnist.labels.slice(0, 5)).toEqual([7, 2, 1, 0, 4]);
  const header = Buffer.from("00000803000027100000001c0000001c", "hex");
  expect(
    createHash("md5")
      .update(Buffer.concat([header, ...mnist.pixels]))
      .digest("hex"),
  ).toBe("2646ac647ad5339dbf082846283269ea");
  // The first pixel of CIFAR-10's first training image.
  expect([cifar.pixels.length, ...cifar.pixels[0].slice(0, 3)]).toEqual([1000, 59, 62, 63]);
});
