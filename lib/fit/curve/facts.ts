import type { Support } from "../../regression/likelihoods/distributions";
import type { Regressor } from "../../regression/regressor";
import type { PointSet } from "../../regression/scaling";
import type { Candidate } from "../family";

export interface InputFacts {
  name: string;
  varies: boolean;
  /** Of text. */
  levels?: string[];
  /** Of a time: "days", "seconds" or "years". */
  unit?: string;
}

/** One input that is a time. Lengths are in its unit. */
export interface Series {
  input: number;
  unit?: string;
  /** The usual gap between rows, and one that few exceed. */
  step: number;
  longGap: number;
  /** Whether a task has two rows at one time. */
  tied: boolean;
  /** For dates that are whole months apart, how many, and whether they end their months. */
  months?: number;
  monthEnds?: boolean;
  /** For dates, whether weekends have no rows. */
  weekdays?: boolean;
}

/** What is known of all the rows. It has no scale and no other statistic, which would tell of the held-out values. */
export interface CurveFacts {
  tasks: number;
  inputs: InputFacts[];
  outputs: { name: string; support: Support }[];
  series?: Series;
}

/** It sees the values in the user's units, with dates in days and text as the places of its levels. */
export type CurveCandidate = Candidate<PointSet[], CurveFacts, Regressor>;
