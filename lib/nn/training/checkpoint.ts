import { existsSync, renameSync } from "node:fs";
import { z } from "zod";
import type { Tensor } from "../../engine";
import { InputError } from "../../errors";
import { readArrayFile, writeArrayFile } from "../../io/array-file";
import { DamagedFileError } from "../../io/files";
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

export interface Checkpoint {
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
const record = z.object({ run: z.string(), position, seconds: z.number().default(0) });

/** `run` identifies the model, the data and the options, so that no other run resumes from this file. */
export function writeCheckpoint(path: string, run: string, state: Checkpoint): void {
  const { position, weights, best, averaged, seconds } = state;
  const vectors = Object.entries({ ...weights, ...(best && { best }), ...(averaged && { averaged }) });
  const arrays = Object.fromEntries(vectors.map(([name, values]) => [name, { shape: [values.length], values }]));
  writeArrayFile(path, { kind: "checkpoint", record: { run, position, seconds }, arrays });
}

/** The checkpoint at `path`, if there is a sound one. A damaged one is named and moved aside. */
export function readCheckpoint(path: string, run: string): Checkpoint | undefined {
  if (!existsSync(path)) return undefined;
  try {
    const file = readArrayFile(path, "checkpoint", "training starts again, and the file is kept with .damaged added");
    const saved = record.parse(file.record);
    if (saved.run !== run) {
      throw new InputError(
        `${path} is from a run with another model, data or options; delete it, or choose another path.`,
      );
    }
    const [trainable, fixed, first, second, best] = ["trainable", "fixed", "first", "second", "best"].map(
      (name) => file.arrays[name]?.values,
    );
    return {
      position: saved.position,
      weights: { trainable, fixed, first, second },
      best,
      averaged: file.arrays.averaged?.values,
      seconds: saved.seconds,
    };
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
