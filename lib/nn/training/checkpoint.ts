import { existsSync, renameSync } from "node:fs";
import { z } from "zod";
import type { Tensor } from "../../engine";
import { DamagedFileError } from "../../io/files";
import { readArrayFile, writeArrayFile } from "../../io/formats/array-file";
import { warn } from "../../io/progress";

/** Everything that a step changes, as four flat vectors. `first` and `second` are Adam's moments. */
export interface Weights<Vector = Tensor> {
  trainable: Vector;
  fixed: Vector;
  first: Vector;
  second: Vector;
}

export interface LossPoint {
  step: number;
  loss: number;
}

/** How far a run has come. With the weights, this is all of its state: a step's randomness follows from its number. */
export interface Position {
  step: number;
  losses: LossPoint[];
  validation: LossPoint[];
  watched: LossPoint[];
  /** The losses since the last point of `losses`. */
  pending: { total: number; count: number };
  stoppedEarly: boolean;
}

export interface RunIdentity {
  /** A hash of the model, the data and the options. */
  run: string;
  /** The same one by one, to name what differs. */
  parts?: Record<string, string>;
}

/** What tells runs apart that have one model, data and options. Early checkpoints lack it. */
interface Origin {
  /** The trainable weights that the caller gave, and those of the first step with the fixed ones. */
  given: Float32Array;
  start: Pick<Weights<Float32Array>, "trainable" | "fixed">;
  /** The first step's loss and gradient norm, and how its batch was split, which changes its draws. */
  firstStep?: [loss: number, norm: number, split: string];
}

export interface Checkpoint {
  origin?: Origin;
  position: Position;
  weights: Weights<Float32Array>;
  /** All the parameters at the lowest validation loss. */
  best?: Float32Array;
  /** The moving average of the trainable weights, in a run that keeps one. */
  averaged?: Float32Array;
  /** How long the steps so far took, over all the times that the run resumed. */
  seconds?: number;
}

const points = z.array(z.object({ step: z.int(), loss: z.number() }));
const pending = z.object({ total: z.number(), count: z.int() });
const position = z.object({
  step: z.int(),
  losses: points,
  validation: points,
  watched: points.default([]),
  pending,
  stoppedEarly: z.boolean(),
});
const record = z.object({
  run: z.string(),
  parts: z.record(z.string(), z.string()).optional(),
  firstStep: z.tuple([z.number(), z.number(), z.coerce.string()]).optional(),
  position,
  seconds: z.number().default(0),
});

export function writeCheckpoint(path: string, identity: RunIdentity, state: Checkpoint): void {
  const { position, weights, best, averaged, seconds, origin } = state;
  const start = origin && { startTrainable: origin.start.trainable, startFixed: origin.start.fixed };
  const given = origin && origin.given !== origin.start.trainable && { given: origin.given };
  const vectors = Object.entries({
    ...weights,
    ...(best && { best }),
    ...(averaged && { averaged }),
    ...start,
    ...given,
  });
  const arrays = Object.fromEntries(vectors.map(([name, values]) => [name, { shape: [values.length], values }]));
  writeArrayFile(path, {
    kind: "checkpoint",
    record: { ...identity, firstStep: origin?.firstStep, position, seconds },
    arrays,
  });
}

/** The checkpoint at `path`, if there is a sound one. A damaged one is named and moved aside. */
export function readCheckpoint(path: string): (Checkpoint & RunIdentity) | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const file = readArrayFile(path, "checkpoint", "training starts again, and the file is kept with .damaged added");
    const { firstStep, ...saved } = record.parse(file.record);
    const vectors = Object.fromEntries(Object.entries(file.arrays).map(([name, { values }]) => [name, values]));
    const {
      trainable,
      fixed,
      first,
      second,
      best,
      averaged,
      startTrainable,
      startFixed,
      given = startTrainable,
    } = vectors;
    const origin = given && { given, start: { trainable: startTrainable, fixed: startFixed }, firstStep };
    return { ...saved, weights: { trainable, fixed, first, second }, best, averaged, origin };
  } catch (error) {
    if (!(error instanceof DamagedFileError)) throw error;
    warn(error.message);
    renameSync(path, `${path}.damaged`);
    return undefined;
  }
}

/** The time that a checkpoint has behind it. A damaged one has none, since its training starts again. */
export function secondsBehind(path: string): number {
  try {
    return record.parse(readArrayFile(path, "checkpoint", "training starts again").record).seconds;
  } catch (error) {
    if (error instanceof DamagedFileError) return 0;
    throw error;
  }
}
