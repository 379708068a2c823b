import { range } from "../../math/arrays";
import { type ImageDataName, loadImages } from "../../regression/images/datasets";
import { type Images, resizeImages } from "../../regression/images/tasks";
import { matern52 } from "../../regression/kernels";
import {
  censusTasks,
  hareAndLynx,
  POPULATION_GAPS,
  predatorPreyTasks,
} from "../../regression/simulators/predator-prey";
import {
  functionTasks,
  gpFunction,
  type KernelPrior,
  kernelPrior,
  type RandomFunction,
  rotatedBowl,
  type SyntheticProcess,
  syntheticFunction,
} from "../../regression/simulators/random-functions";
import { tumourTasks } from "../../regression/simulators/reaction-diffusion";
import type { Task, TaskSource } from "../../regression/task";
import type { Transform } from "../../regression/wrappers/transformed";
import type { Layout } from "./models";
import { PROCESSES } from "./settings";

/** A size of 0 is the paper's. */
export interface ProblemSpec {
  problem: string;
  xDim: number;
  batchSize: number;
  trainTargets: number;
  mostContext: number;
  pool: number;
  testBatches: number;
}

export interface Problem {
  layout: Layout;
  transform?: Transform;
  training: TaskSource;
  /** The default is fresh tasks from `training`. */
  validation?: TaskSource;
  tests: Record<string, TaskSource>;
}

export const RANGES: string[] = ["INT", "OOID"];
export const TUMOUR_TESTS: string[] = ["completion", "forecasting"];
export const POPULATION_TESTS: string[] = ["simulated", "real"].flatMap((source) =>
  POPULATION_GAPS.map((gap) => `${gap}, ${source}`),
);

export function gridFor(xDim: number): Layout["grid"] {
  return { span: 4, pointsPerUnit: 64 / xDim, depth: 7 - xDim, centre: "task" };
}

/** Trained from `low` to `low` + 4, and also tested on copies of the test tasks that lie 4 higher. */
function onFunctions(spec: ProblemSpec, draw: RandomFunction, most: number, targets: number, low = -2): Problem {
  const { xDim, batchSize, trainTargets, mostContext } = spec;
  const context: [number, number] = [1, mostContext || most];
  const from = (start: number, count: number): TaskSource =>
    functionTasks(draw, { xDim, batchSize, context, targets: count, between: [start, start + 4] });
  const tested = mostContext ? mostContext + 1 : targets;
  return {
    layout: { xDim, typicalContext: context[1] / 2, grid: gridFor(xDim) },
    training: from(low, trainTargets || targets),
    tests: { INT: from(low, tested), OOID: from(low + 4, tested) },
  };
}

function onUnitCube({ problem, xDim, batchSize, trainTargets }: ProblemSpec): Problem {
  const draw = gpFunction(kernelPrior(problem as KernelPrior, xDim));
  const training = functionTasks(draw, { xDim, batchSize, between: [0, 1], targets: trainTargets || 50 * xDim });
  return { layout: { xDim, typicalContext: 15 * xDim }, transform: { xScale: 0.25 }, training, tests: {} };
}

async function onPopulations({ batchSize, trainTargets, pool }: ProblemSpec): Promise<Problem> {
  const real = await hareAndLynx();
  return {
    layout: { xDim: 2, series: 2, typicalContext: 32, grid: { span: 10.2, pointsPerUnit: 40, depth: 7, centre: [5] } },
    transform: { xScale: [10, 1], warp: "softplus", yScale: 100 },
    training: predatorPreyTasks({ batchSize, pool, mostTargets: 2 * trainTargets || Infinity }),
    validation: predatorPreyTasks({ batchSize, pool, seed: 1, mostTargets: 2 * trainTargets || Infinity }),
    tests: Object.fromEntries([
      ...POPULATION_GAPS.map((gap) => [`${gap}, simulated`, predatorPreyTasks({ gap, batchSize })]),
      ...POPULATION_GAPS.map((gap) => [`${gap}, real`, censusTasks(real, { gap, batchSize })]),
    ]),
  };
}

function onTumours({ xDim, batchSize, trainTargets, pool }: ProblemSpec): Problem {
  const shared = { batchSize, withAcid: xDim === 4 };
  const held = { ...shared, pool: Math.ceil(pool / 4) || 1000, seed: 1 };
  return {
    layout: { xDim, raw: xDim - 3, typicalContext: 32 },
    transform: { xScale: [2, 2, 1, 1].slice(0, xDim) },
    training: tumourTasks({
      ...shared,
      pool: pool || 4000,
      targets: trainTargets ? [trainTargets, trainTargets] : undefined,
    }),
    tests: { completion: tumourTasks(held), forecasting: tumourTasks({ ...held, gap: "forecasting" }) },
  };
}

export const SIDE = 16;
export const SHOWN_PIXELS: number[] = [2, 20, 40, 100];

/** Inputs are index / 15. The targets are all the pixels, in order, unless `targets` asks for a few. */
function pixelTasks(
  images: Images,
  batchSize: number,
  shifted: boolean,
  context: [number, number],
  targets = 0,
): TaskSource {
  const { pixels, channels } = images;
  return (rng) => {
    const seen = rng.integer(...context);
    return range(batchSize).map((): Task => {
      const image = pixels[rng.integer(0, pixels.length - 1)];
      const [down, across] = range(2).map(() => rng.integer(0, SIDE - 1) * Number(shifted));
      const points = (chosen: number[]): Task["context"] => {
        const places = chosen.map((pixel) => [Math.floor(pixel / SIDE), pixel % SIDE]);
        const sources = places.map(([row, column]) => ((row + down) % SIDE) * SIDE + ((column + across) % SIDE));
        return {
          x: places.map((place) => place.map((index) => index / (SIDE - 1))),
          y: sources.map((at) => range(channels).map((c) => image[at * channels + c] / 255)),
        };
      };
      const some = (count: number): number[] => rng.shuffled(range(SIDE * SIDE)).slice(0, count);
      return { context: points(some(seen)), target: points(targets ? some(targets) : range(SIDE * SIDE)) };
    });
  };
}

async function onImages({ problem, batchSize, trainTargets, pool }: ProblemSpec): Promise<Problem> {
  const all = await loadImages(problem.split("-")[0] as ImageDataName);
  const images = resizeImages({ ...all, pixels: all.pixels.slice(0, 10 * pool || undefined) }, SIDE);
  const share = (from: number, to: number): Images => ({
    ...images,
    pixels: images.pixels.slice(from * images.pixels.length, to * images.pixels.length),
  });
  const moved = problem.endsWith("-shifted");
  const [training, validation] = [share(0, 0.8), share(0.8, 0.9)].map((part) =>
    pixelTasks(part, batchSize, moved, [2, 128], 2 * trainTargets),
  );
  const tests = (problem === "mnist" ? [false, true] : [moved]).flatMap((shifted) =>
    SHOWN_PIXELS.map((count) => [
      `${shifted ? "shifted" : "centred"} ${count}`,
      pixelTasks(share(0.9, 1), batchSize, shifted, [count, count]),
    ]),
  );
  const grid = { span: 1.2, pointsPerUnit: 48, depth: 5, centre: [0.5, 0.5] };
  return {
    layout: { xDim: 2, yDim: images.channels, typicalContext: 16, grid },
    transform: { warp: "logistic", yScale: problem === "cifar10" ? 1 : 8 },
    training,
    validation,
    tests: Object.fromEntries(tests),
  };
}

export async function problemOf(spec: ProblemSpec): Promise<Problem> {
  const { problem, xDim } = spec;
  if (problem in PROCESSES) {
    const hard = problem === "sawtooth" || problem === "mixture";
    const draw = syntheticFunction(problem as SyntheticProcess, xDim);
    return onFunctions(spec, draw, (hard && xDim > 1 ? 50 : 30) * xDim, (hard ? 100 : 50) * xDim);
  }
  if (problem === "noiseless") return onFunctions(spec, gpFunction(matern52({ lengthscale: 0.5 })), 30, 50);
  if (problem.endsWith("isotropic")) {
    const bowl = rotatedBowl({ anisotropic: problem === "anisotropic" });
    return { ...onFunctions(spec, bowl, 70, 70, -4), transform: { yScale: 20 } };
  }
  if (problem === "predator-prey") return onPopulations(spec);
  if (problem.startsWith("tumour")) return onTumours(spec);
  return /^(mnist|cifar10)/.test(problem) ? onImages(spec) : onUnitCube(spec);
}
