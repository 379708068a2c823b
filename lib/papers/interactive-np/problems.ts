import { linspace, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import type { LatentSurrogateOptions } from "../../simulation/active/latent";
import {
  commutingEpidemic,
  grayScott,
  heat,
  loadCommuting,
  loadHeatRuns,
  seir,
} from "../../simulation/active/simulators";
import { crossed } from "../../spatial/window";

export interface Problem extends Record<"pool" | "validation" | "test", number[][]> {
  simulate(parameters: number[], rng: Rng): number[];
  /** Whether each scenario is run many times. */
  repeated: boolean;
  design: LatentSurrogateOptions;
  /** What the paper's size changes. */
  fullSize: Partial<LatentSurrogateOptions>;
}

export interface Study {
  /** The first scenarios, those of each later round, and all of them. */
  start: number;
  batch: number;
  budget: number;
  /** A second round's scenarios, where they must stay few for coarser rounds to meet the published counts. */
  firstBatch?: number;
  /** Whether a scenario's output is random. */
  stochastic: boolean;
  unit: string;
  sets: string[];
  load(rng: Rng): Problem | Promise<Problem>;
}

/** Each side is [low, high, count]. */
const grid = (...sides: number[][]): number[][] =>
  crossed(sides.map(([low, high, count]) => linspace(low, high, count)));
export const SEIR_POOL: number[][] = grid([1.1, 4, 30], [0.25, 0.65, 9]);

// The sizes and scales are those of the authors' code, which the paper does not give.
export const STUDIES: Record<string, Study> = {
  seir: {
    start: 2,
    batch: 1,
    budget: 11,
    stochastic: true,
    unit: "people",
    sets: [],
    load: () => ({
      pool: SEIR_POOL,
      validation: grid([1.14, 3.88, 5], [0.29, 0.59, 3]),
      test: grid([1.24, 3.98, 5], [0.31, 0.61, 3]),
      simulate: seir,
      repeated: true,
      design: {
        bounds: [
          [1.1, 4],
          [0.25, 0.65],
        ],
        frame: [100],
        width: 8,
        latents: 8,
        unit: 1000,
        contextShare: 0.1,
        reversed: true,
        sharedDraw: true,
      },
      fullSize: {},
    }),
  },
  heat: {
    start: 10,
    batch: 5,
    budget: 60,
    stochastic: false,
    unit: "units of temperature",
    sets: ["inp-heat"],
    async load(rng) {
      const bounds = [
        [0, 1],
        [-1, 0],
        [0.01, 0.1],
      ];
      const [validation, test] = range(2).map(() =>
        range(64).map(() => bounds.map(([low, high]) => rng.uniform(low, high))),
      );
      const pool = (await loadHeatRuns()).map(({ parameters }) => parameters);
      return {
        pool,
        validation,
        test,
        simulate: heat,
        repeated: false,
        design: { bounds, frame: [32, 1], frames: 4 },
        fullSize: { width: 64, latents: 64 },
      };
    },
  },
  reaction: {
    start: 5,
    batch: 5,
    budget: 50,
    firstBatch: 5,
    stochastic: false,
    unit: "percent of a cell",
    sets: [],
    load: () => ({
      pool: grid([0.029, 0.045, 20], [0.055, 0.062, 8]),
      validation: grid([0.031, 0.044, 5], [0.056, 0.061, 4]),
      test: grid([0.03, 0.043, 5], [0.056, 0.06, 4]),
      simulate: (parameters) => grayScott(parameters),
      repeated: false,
      design: {
        bounds: [
          [0.029, 0.045],
          [0.055, 0.062],
        ],
        frame: [32, 32, 2],
        frames: 5,
      },
      fullSize: { width: 128, latents: 64 },
    }),
  },
  commuting: {
    start: 27,
    batch: 8,
    budget: 115,
    stochastic: true,
    unit: "people",
    sets: ["ca-commute-graph"],
    async load(rng) {
      const graph = await loadCommuting();
      const scenario = (): number[] => {
        const level = rng.uniform(1.2, 2.6);
        return graph.map(() => level + rng.uniform(-0.4, 0.4));
      };
      const [pool, validation, test] = [315, 20, 20].map((count) => range(count).map(scenario));
      const design: LatentSurrogateOptions = {
        bounds: graph.map(() => [0.8, 3]),
        frame: [3],
        frames: 28,
        graph,
        cell: "gru",
        logarithmic: true,
      };
      return {
        pool,
        validation,
        test,
        simulate: commutingEpidemic(graph),
        repeated: false,
        design,
        fullSize: { width: 128, latents: 32, depth: 3 },
      };
    },
  },
};

export const STAND_IN =
  "LEAM-US is not public. An SEIR model on the authors' commuting graph stands in for it, so its errors cannot be compared with theirs.";
