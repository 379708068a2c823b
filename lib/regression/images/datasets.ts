import { existsSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { lookUp, SetupError } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { readBytes } from "../../io/files";
import { range } from "../../math/arrays";
import type { Images } from "./tasks";

export type ImageDataName = "emnist-balanced" | "mnist" | "fashion-mnist" | "cifar10";

/** The gzipped IDX files of MNIST and its kin. */
function fromIdx(imageFile: Uint8Array, labelFile: Uint8Array): Images {
  const [images, labels] = [gunzipSync(imageFile), gunzipSync(labelFile)];
  const [count, height, width] = [4, 8, 12].map((at) => images.readUInt32BE(at));
  const pixels = range(count).map((i) => images.subarray(16 + i * height * width, 16 + (i + 1) * height * width));
  return { height, width, channels: 1, pixels, labels: Array.from(labels.subarray(8)) };
}

const IDX_FILES = ["t10k-images-idx3-ubyte.gz", "t10k-labels-idx1-ubyte.gz"];
const DEBIAN_FASHION = "/usr/share/datasets/fashion-mnist";

const READERS: Record<ImageDataName, () => Promise<Images>> = {
  // One sheet of tiles, which are the last images of the training split.
  async "emnist-balanced"() {
    const { decode } = await import("@cwasm/webp");
    const sheet = decode(await readDataFile("emnist-balanced", "X_train_103680_to_112799.webp"));
    const classes: number[] = JSON.parse(String(await readDataFile("emnist-balanced", "train.json"))).id;
    const [side, across] = [28, sheet.width / 28];
    const pixels = range(across * (sheet.height / side)).map((tile) => {
      const corner = side * (Math.floor(tile / across) * sheet.width + (tile % across));
      return new Uint8Array(side * side).map(
        (_, at) => sheet.data[4 * (corner + Math.floor(at / side) * sheet.width + (at % side))],
      );
    });
    return { height: side, width: side, channels: 1, pixels, labels: classes.slice(-pixels.length) };
  },
  mnist: async () => fromIdx(await readDataFile("mnist", IDX_FILES[0]), await readDataFile("mnist", IDX_FILES[1])),
  async "fashion-mnist"() {
    const paths = IDX_FILES.map((file) => join(DEBIAN_FASHION, file));
    if (!paths.every(existsSync))
      throw new SetupError(
        `Fashion-MNIST is not in ${DEBIAN_FASHION}; install the Debian package dataset-fashion-mnist.`,
      );
    return fromIdx(readBytes(paths[0]), readBytes(paths[1]));
  },
  // Each row of the picture is one image.
  async cifar10() {
    const { PNG } = await import("pngjs");
    const { width, height, data } = PNG.sync.read(await readDataFile("cifar10", "cifar10_batch_0.png"));
    const pixels = range(height).map((row) =>
      new Uint8Array(3 * width).map((_, at) => data[4 * (row * width + Math.floor(at / 3)) + (at % 3)]),
    );
    return { height: 32, width: 32, channels: 3, pixels };
  },
};

/**
 * 9,120 images of EMNIST Balanced, whose classes 0 to 9 are digits; the 10,000 test images of MNIST or Fashion-MNIST;
 * or 1,000 of CIFAR-10, without labels.
 */
export async function loadImages(name: ImageDataName): Promise<Images> {
  return lookUp("image data set", name, READERS)();
}
