import { detectPattern, learnPattern, type Pattern, type PatternOptions } from "../../events/detection/dictionary";
import { panTompkins } from "../../events/detection/pan-tompkins";
import { GAIT_SUBJECTS, loadEcg, loadGait, type Recording } from "../../events/detection/recordings";
import { findRhythm } from "../../events/detection/rhythm";
import { centred, detectPeaks, resample } from "../../events/detection/signal";
import type { EventSequence } from "../../events/sequence";
import type { LabelGradient } from "../../events/unmixing/label-gradient";
import type { UnhapOptions } from "../../events/unmixing/unhap";
import type { Numbers } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { defineJobs, type Jobs } from "../../runs/job";
import { countsOf, rowsOf } from "../../runs/measurements";
import { EXACT, type Fitted, PARAMETRIC } from "./methods";

export type Source = "ecg" | "gait";

export interface RecordingSettings {
  source: Source;
  /** Which slot of the ECG, or which walk. */
  index: number;
  /** Of a slot. */
  seconds?: number;
  steps: number;
  labelGradient: string;
}

/**
 * Section 5 and the authors' scripts. Their λ of 2.5 for ECG is in the millivolts of their recordings, and is above
 * nearly every beat's match in ours, so that one is left to the detector's default.
 */
const PIPELINES: Record<Source, { pattern: PatternOptions; solver: UnhapOptions }> = {
  ecg: { pattern: { length: 1, rounds: 40 }, solver: { width: 1.5, cells: 150, start: "max" } },
  gait: { pattern: { length: 1.5, penalty: 0.5, rounds: 20 }, solver: { width: 2, cells: 200, start: "mean" } },
};

async function load({ source, index, seconds = 0 }: RecordingSettings): Promise<Recording> {
  if (source === "gait") return loadGait(GAIT_SUBJECTS[index]);
  const { values, rate, reference } = await loadEcg();
  const from = index * seconds;
  const to = from + seconds;
  const slot = centred(resample({ values: values.subarray(from * rate, to * rate), rate }, 200));
  const beats = reference.filter((time) => time >= from && time < to).map((time) => time - from);
  return { values: Float64Array.from(slot.values), rate: slot.rate, reference: beats };
}

export interface Pipeline {
  recording: Recording;
  pattern: Pattern;
  detections: EventSequence;
  fit(method: string, changes?: UnhapOptions, events?: EventSequence): Fitted;
}

export async function pipeline(settings: RecordingSettings, rng: Rng): Promise<Pipeline> {
  const recording = await load(settings);
  const { pattern: wanted, solver } = PIPELINES[settings.source];
  const pattern = learnPattern(rng.split("pattern"), recording, wanted);
  const detections = detectPattern(recording, pattern);
  const options = {
    ...solver,
    timeUnit: 1,
    labelEvery: 1000,
    steps: settings.steps,
    labelGradient: settings.labelGradient as LabelGradient,
  };
  return {
    ...{ recording, pattern, detections },
    fit: (method, changes, events = detections) =>
      PARAMETRIC[method]([events], { ...options, rng: rng.split("fit"), ...changes }),
  };
}

export const meanGap = (times: Numbers): number => (times[times.length - 1] - times[0]) / (times.length - 1);

export interface Periods {
  /** The mean gap between the marked beats or strides, and each method's estimate of it, in seconds. */
  truth: number;
  found: Record<string, number>;
  detections: number;
  marked: number;
}

/** Each estimator's name, in stored results and in the tables. The last three are only quoted. */
export const ESTIMATORS: Record<string, string> = {
  unhap: "CDL + UNHaP",
  exact: "CDL + UNHaP, exact gradient",
  meanStart: "CDL + UNHaP, mean start",
  peaks: "Peaks + UNHaP",
  peaksMeanStart: "Peaks + UNHaP, mean start",
  stochastic: "CDL + StocUNHaP",
  fadin: "CDL + FaDIn",
  rhythm: "findRhythm (ours)",
  trivial: "CDL's mean gap",
  panTompkins: "Pan-Tompkins (stand-in for pyHRV and Neurokit)",
  pyhrv: "pyHRV",
  neurokit: "Neurokit",
  templates: "Template Matching",
};

// A kernel that has collapsed onto a lag of 0 counts as one step of the grid.
const beatsPerMinute = (period: number): number => 60 / Math.max(period, 0.01);

export const periods: Jobs<RecordingSettings, Periods> = defineJobs({
  name: "period",
  group: ({ source }) => source,
  rows({ truth, found, ...counts }, { source, index }) {
    const reported = source === "ecg" ? beatsPerMinute : Number;
    const errors = Object.entries(ESTIMATORS).flatMap(([model, name]) =>
      name in found ? rowsOf({ error: Math.abs(reported(found[name]) - reported(truth)) }, { model }) : [],
    );
    return [...errors, ...countsOf(counts)].map((row) => ({ ...row, run: index }));
  },
  async run(settings, { rng }) {
    const { recording, detections, fit } = await pipeline(settings, rng);
    const period = (...choice: Parameters<typeof fit>): number => fit(...choice).kernels[0].location;
    const { length } = PIPELINES[settings.source].pattern;
    const found = {
      [ESTIMATORS.unhap]: period("UNHaP"),
      [ESTIMATORS.exact]: period(EXACT),
      ...(settings.source === "ecg" && {
        [ESTIMATORS.meanStart]: period("UNHaP", { start: "mean" }),
        [ESTIMATORS.peaks]: period("UNHaP", {}, detectPeaks(recording, { above: 0.1 })),
        [ESTIMATORS.peaksMeanStart]: period("UNHaP", { start: "mean" }, detectPeaks(recording, { above: 0.1 })),
      }),
      [ESTIMATORS.stochastic]: period("StocUNHaP"),
      [ESTIMATORS.fadin]: period("FaDIn"),
      [ESTIMATORS.rhythm]: findRhythm(rng.split("pattern"), recording, { length }).period,
      [ESTIMATORS.trivial]: meanGap(detections.times),
      [ESTIMATORS.panTompkins]: meanGap(panTompkins(recording).times),
    };
    return {
      truth: meanGap(recording.reference),
      found,
      detections: detections.times.length,
      marked: recording.reference.length,
    };
  },
});
