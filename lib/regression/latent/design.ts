import { range } from "../../math/arrays";
import type { Discrete } from "../likelihoods/discrete";
import type { Link, Support } from "../likelihoods/distributions";

// A latent GP is f(x) = effects(x) · weights + process(x), seen through a likelihood. The weights have a normal prior
// and are integrated out. All is plain data, so that it can be saved, and in standardised units unless it says otherwise.

/** The logs of the hyperparameters, by name. */
export type Hyperparameters = Record<string, number>;

export interface InputScale {
  /** In the data's units, after any link. */
  centre: number;
  spread: number;
  /** The range that was fitted, and the usual distance between neighbours. */
  low: number;
  high: number;
  step: number;
  /** For text, whose values are codes and are not scaled: those that were fitted. */
  levels?: number[];
  /** For another model's prediction: the scale that it is read on, once it is raised to `floor`. */
  link?: { name: "log" | "logit"; floor: number; reached: boolean };
}

export interface OutputScale {
  support: Support;
  likelihood: "normal" | Discrete;
  /** Of a normal likelihood. */
  link: Link;
  centre: number;
  spread: number;
  /** Of a log scale: the variance of a normal that would put the mean as far above the median as the data do. */
  skew?: number;
  /** Whether the last input is a prediction to which f is added. */
  offset?: boolean;
}

export interface Season {
  period: number;
  harmonics: number[];
  /** Whether the period is estimated. The hyperparameter `frequency` then adds to its radians per unit. */
  free?: boolean;
}

export type Dynamics = "random-walk" | "level" | "ar" | "damped" | "trend" | "matern12" | "matern32" | "matern52";

/** A process of one input, in state-space form. */
export interface SeriesProcess {
  kind: "series";
  input: number;
  dynamics: Dynamics;
  seasons: Season[];
  /** The season whose shape drifts. */
  drifting?: number;
}

export interface KernelTerm {
  inputs: number[];
  /** Whether each input has a length scale of its own. */
  ard: boolean;
}

/** A process of several inputs. */
export interface KernelProcess {
  kind: "kernel";
  shape: "matern52" | "rbf";
  terms: KernelTerm[];
  /** Text inputs with too many levels to be effects. Each level shifts its rows. */
  groups: number[];
  /** With more rows than this, a prediction reads only its nearest neighbours. */
  mostExact: number;
}

/** A part of the log sd of the noise: straight between knots and flat beyond, or for text a value at each level. */
export interface NoiseTerm {
  /** Null for the model's own prediction. */
  input: number | null;
  knots: number[];
  values: number[];
}

export interface Design {
  inputs: InputScale[];
  output: OutputScale;
  intercept: boolean;
  /** The inputs that have a slope, and the text inputs whose levels have effects. */
  slopes: number[];
  levels: number[];
  /** The prior sd of the intercept and the slopes. */
  wide: number;
  /** Across tasks, the fitted prior of each effect, in place of that. */
  prior?: { mean: number[]; sd: number[] };
  process?: SeriesProcess | KernelProcess;
  noiseTerms: NoiseTerm[];
  /** The degrees of freedom of noise with heavy tails. */
  tails?: number;
}

export type Effect =
  | { role: "intercept" }
  | { role: "slope" | "zero"; input: number }
  | { role: "level"; input: number; level: number }
  | { role: "cos" | "sin"; input: number; season: number; harmonic: number };

export const seriesOf = ({ process }: Design): SeriesProcess | undefined =>
  process?.kind === "series" ? process : undefined;

/** Levels come first, so that the others' likelihood can be maximised with them integrated out. */
export function effectsOf(design: Design): Effect[] {
  const { inputs, intercept, slopes, levels } = design;
  const { input = 0, seasons = [] } = seriesOf(design) ?? {};
  return [
    ...levels.flatMap((k) => (inputs[k].levels ?? []).map((level): Effect => ({ role: "level", input: k, level }))),
    ...range(Number(intercept)).map((): Effect => ({ role: "intercept" })),
    ...slopes.map((k): Effect => ({ role: "slope", input: k })),
    ...slopes.filter((k) => inputs[k].link?.reached).map((k): Effect => ({ role: "zero", input: k })),
    ...seasons.flatMap(({ period, harmonics }, season) =>
      harmonics.flatMap((harmonic): Effect[] => {
        // A wave of two steps has a sine of 0 at every row.
        const roles = period / harmonic < 2.07 * inputs[input].step ? (["cos"] as const) : (["cos", "sin"] as const);
        return roles.map((role) => ({ role, input, season, harmonic }));
      }),
    ),
  ];
}

/** In radians for each unit of the input. */
export function frequencyOf({ period, free }: Season, hyper: Hyperparameters): number {
  return (2 * Math.PI) / period + (free ? hyper.frequency : 0);
}
