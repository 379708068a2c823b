export type Level = "fits" | "doubtful" | "fits badly";

export interface FitVerdict {
  /** True only if the level is `fits`, and null when there is too little data to say. */
  fits: boolean | null;
  /** Fits that were saved by version 0.1.0 have none. */
  level?: Level;
  /** In plain words. */
  verdict: string;
  measures: Record<string, number>;
}

/** What one test found. */
export interface Finding {
  level: Level;
  /** The rest of a sentence, such as "its 95% intervals hold 71% of the values". */
  text: string;
}

/**
 * With much data any model is measurably wrong, and with little a large miss may be chance. So a fault must be both
 * sure and large. `size` is the departure over the least that matters.
 */
export function levelOf(pValue: number, size: number): Level {
  if (Number.isNaN(pValue + size)) return "doubtful";
  if (pValue < 0.001 && size >= 1) return "fits badly";
  return pValue < 0.02 && size >= 0.5 ? "doubtful" : "fits";
}

export interface Evidence {
  /** The model's name. */
  name: string;
  /** What it was tested on, such as "240 held-out events". */
  on: string;
  findings: Finding[];
  measures: Record<string, number>;
  tooFew?: boolean;
  /** Sentences that follow, such as which uses were not tested. */
  more?: string[];
}

/** The worst finding decides. A model that fits is described by all of them, and any other by its faults. */
export function verdictOf({ name, on, findings, measures, tooFew = false, more = [] }: Evidence): FitVerdict {
  const faults = findings.filter(({ level }) => level !== "fits");
  const isBad = faults.some(({ level }) => level === "fits badly");
  const said = (faults.length > 0 ? faults : findings).map(({ text }) => text).join("; ");
  const conclude = (fits: boolean | null, level: Level, sentence: string): FitVerdict => ({
    fits,
    level,
    verdict: [sentence, ...more].join(" "),
    measures,
  });
  if (isBad) return conclude(false, "fits badly", `Even the best model, ${name}, fits badly: on ${on}, ${said}.`);
  if (tooFew) return conclude(null, "doubtful", `There is too little data to tell whether ${name} fits: only ${on}.`);
  if (faults.length > 0) return conclude(false, "doubtful", `It is doubtful whether ${name} fits: on ${on}, ${said}.`);
  return conclude(true, "fits", `The model ${name} fits, as far as it was tested: on ${on}, ${said}.`);
}
