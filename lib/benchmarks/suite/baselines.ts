import { z } from "zod";
import { readVersionedJson } from "../../io/files";
import { packagePath } from "../../io/folders";
import type { Scores } from "./benchmark";

export interface Baseline {
  name: string;
  /** How it was fitted, in words. */
  training: string;
  /** If it was trained under the benchmark's own protocol. */
  steps?: number;
  /** No model can beat it but by chance. */
  exact?: boolean;
  /** One for each seed. */
  runs: Scores[];
}

export const BASELINES_FORMAT = 1;
const numbers = z.array(z.number());
const scores = z.object({
  density: z.enum(["marginal", "joint"]).optional(),
  logLikelihood: numbers.optional(),
  crps: numbers,
});
const schema = z.object({
  baselines: z.array(
    z.object({
      name: z.string(),
      training: z.string(),
      steps: z.int().optional(),
      exact: z.boolean().optional(),
      runs: z.array(scores),
    }),
  ),
});

export const baselinesPath = (name: string): string => packagePath("data", "benchmarks", `${name}.json`);

export function baselinesOf(name: string): Baseline[] {
  return readVersionedJson(baselinesPath(name), BASELINES_FORMAT, schema, "install stochlab again").baselines;
}
