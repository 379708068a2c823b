import { InputError } from "../../errors";
import type { Rng } from "../../math/random";
import type { EventSequence } from "../sequence";
import { type RefinedUnmixing, refineUnmixing } from "../unmixing/refine";
import { fitUnhap } from "../unmixing/unhap";
import {
  detectPattern,
  learnPattern,
  type Pattern,
  type PatternOptions,
  type PatternSearchOptions,
} from "./dictionary";
import { centred, type Signal } from "./signal";

export interface RhythmOptions extends PatternOptions, PatternSearchOptions {
  /** No period is longer than this. The default is found from the detections. */
  width?: number;
}

export interface Rhythm {
  /** The mean and sd of the time from one occurrence to the next, in the signal's unit of time. */
  period: number;
  spread: number;
  /** How many occurrences follow a real one a period later, on average. A steady rhythm has about 1. */
  continuity: number;
  pattern: Pattern;
  detections: EventSequence;
  unmixing: RefinedUnmixing;
}

const FEWEST_DETECTIONS = 5;

/**
 * From a raw signal to the period of what repeats in it, such as a heartbeat or a stride (Loison et al., 2025, section
 * 5): learn the pattern, detect it, and read the period off UNHaP's kernel. Unlike the paper, it merges detections
 * within a tenth of the pattern's length, so that a burst cannot pass for a rhythm, and it refines the fit.
 */
export function findRhythm(rng: Rng, signal: Signal, options: RhythmOptions): Rhythm {
  const level = centred(signal);
  const pattern = learnPattern(rng, level, options);
  const { length, mergeWithin = length / 10, width } = options;
  const detections = detectPattern(level, pattern, { mergeWithin });
  if (detections.times.length < FEWEST_DETECTIONS)
    throw new InputError(
      `The pattern was found ${detections.times.length} times, too few for a rhythm; give a longer signal, or a lower penalty.`,
    );
  const unmixing = refineUnmixing([detections], fitUnhap([detections], { shape: "gaussian", width }));
  const [{ location, scale }] = unmixing.kernels;
  const [{ branching }] = unmixing.model.settings.kernels;
  return { period: location, spread: scale, continuity: branching, pattern, detections, unmixing };
}
