import { dot, range, sum } from "../../math/arrays";
import { studentQuantile } from "../../math/student-t";
import { formatValue, type Table } from "../../plot/table";
import { type Effect, effectsOf, frequencyOf, seriesOf } from "../../regression/latent/design";
import type { Inference } from "../../regression/latent/inference";
import type { LatentFit } from "../../regression/latent/scoring";
import { isMatern } from "../../regression/latent/state-space";
import { lengthName } from "../../regression/latent/vecchia";
import type { CurveFacts } from "./facts";
import { lengthInWords } from "./series";

/** One parameter, in the user's units. */
export interface Quantity {
  /** Where it lies in `parameters`. */
  path: (string | number)[];
  /** For people. With none, it is only in the JSON. */
  name?: string;
  value: number | string | boolean | null;
  interval?: number[];
  /** People see it times this, or as a length of time in this unit. */
  times?: number;
  unit?: string;
}

/** What a fit leaves for the report. */
export interface Explained {
  quantities: Quantity[];
  words: string;
}

type Tree = Record<string | number, unknown>;

export function nested(
  quantities: readonly Quantity[],
  read: (quantity: Quantity) => unknown,
): Record<string, unknown> {
  const root: Tree = {};
  // A level may be called __proto__.
  const put = (into: Tree, key: string | number, value: unknown): unknown =>
    Object.defineProperty(into, key, { value, enumerable: true, writable: true, configurable: true })[key];
  for (const quantity of quantities) {
    const { path } = quantity;
    const value = read(quantity) ?? (typeof path.at(-1) === "number" ? null : undefined);
    if (value === undefined) continue;
    let at = root;
    for (const [depth, key] of path.entries()) {
      const next = depth === path.length - 1 ? value : typeof path[depth + 1] === "number" ? [] : {};
      at = (Object.hasOwn(at, key) ? at[key] : put(at, key, next)) as Tree;
    }
  }
  return root;
}

const MOST_SHOWN = 40;

export function estimateRows(quantities: readonly Quantity[], prefix = ""): Table["rows"] {
  const rows = quantities
    .filter(({ name }) => name && !name.endsWith(": "))
    .map(({ name, value, interval, times = 1, unit }) => {
      const shown = (each: Quantity["value"]): string =>
        typeof each === "number" ? lengthInWords(each * times, { unit }) : formatValue(each);
      return [prefix + name, shown(value), interval?.map(shown).join(" to ") ?? ""];
    });
  return rows.length > MOST_SHOWN
    ? [...rows.slice(0, MOST_SHOWN), [`${rows.length - MOST_SHOWN} more are in the JSON`, "", ""]]
    : rows;
}

const Z = 1.959964;

const errorOf = ({ hyper, errors }: LatentFit, name: string): number =>
  Math.hypot(...errors.map((error) => error[Object.keys(hyper).indexOf(name)]));

/** A hyperparameter times a factor. Its log is normal, but a noise that is well known has the skew of a χ². */
function positive(fit: LatentFit, name: string, factor: number): Pick<Quantity, "value" | "interval"> {
  const value = factor * Math.exp(fit.hyper[name]);
  const error = errorOf(fit, name);
  const spread = (2 * error) / 3;
  const end = (z: number): number =>
    name === "noise" && error < 0.5 ? (1 - spread * spread - z * spread) ** -1.5 : Math.exp(z * error);
  return { value, interval: [value * end(-Z), value * end(Z)] };
}

/** The intercept, the slopes, the levels and the seasons. Across tasks, they are those of the average task. */
function effectQuantities(fit: LatentFit, posterior: Inference, { inputs }: CurveFacts): Quantity[] {
  const { design, hyper, rows, freedom } = fit;
  const { prior, output, process } = design;
  const effects = effectsOf(design);
  const weights = prior ? undefined : posterior.innovations(hyper);
  const means = weights?.mean ?? prior?.mean ?? [];
  const t = studentQuantile(0.975, Math.max(1, prior ? fit.sets.length - 1 : rows - freedom + 1));
  const combination = (share: (effect: Effect) => number, shift = 0): { value: number; interval: number[] } => {
    const u = Float64Array.from(effects, (effect) => output.spread * share(effect));
    const value = shift + dot(u, means);
    const variance =
      weights?.varianceOf(u) ?? sum(u.map((each, j) => (each * (prior?.sd[j] ?? 0)) ** 2)) / fit.sets.length;
    return { value, interval: [-t, t].map((z) => value + z * Math.sqrt(variance)) };
  };
  const found: Quantity[] = [];
  const series = seriesOf(design);
  // Only differences between levels are known well, so each is set against their average, which joins the intercept.
  const inAverage = (effect: Effect): number =>
    effect.role === "level" ? 1 / (design.inputs[effect.input].levels?.length ?? 1) : 0;
  const atZero = (effect: Effect): number =>
    effect.role === "slope" && !process
      ? -design.inputs[effect.input].centre / design.inputs[effect.input].spread
      : Number(effect.role === "intercept") + inAverage(effect);
  const isDated = design.slopes.some((k) => inputs[k].unit === "days");
  const isShift = output.offset && design.slopes.length === 0;
  const constant = isShift ? "shift" : process ? "mean" : "intercept";
  if (!series || isMatern(series.dynamics))
    found.push({
      path: [constant],
      name: constant === "intercept" && isDated ? "intercept (on 1 January 1970)" : constant,
      ...combination(atZero, output.centre),
      ...(!design.intercept && { interval: undefined }),
    });
  const hasSlopes = process ? design.slopes.length > 0 && (!series || isMatern(series.dynamics)) : !isShift;
  for (const [k, { name, levels, unit }] of hasSlopes ? inputs.entries() : []) {
    const { spread, link } = design.inputs[k];
    const isYearly = unit === "days" && spread > 200;
    const per = isYearly ? "year" : (unit?.slice(0, -1) ?? `unit of ${link ? `the ${link.name} of ` : ""}${name}`);
    const slope = combination((effect) => Number(effect.role === "slope" && effect.input === k) / spread);
    if (!design.slopes.includes(k)) found.push({ path: ["slopes", k], value: levels ? null : 0 });
    else found.push({ path: ["slopes", k], name: `change for each ${per}`, ...slope, times: isYearly ? 365.25 : 1 });
  }
  for (const effect of effects) {
    if (effect.role !== "level") continue;
    const { name, levels = [] } = inputs[effect.input];
    const label = levels[effect.level];
    found.push({
      path: ["levels", name, label],
      name: `${name} ${label}, against the average`,
      ...combination(
        (each) => Number(each === effect) - ("input" in each && each.input === effect.input ? inAverage(each) : 0),
      ),
    });
  }
  for (const [s, season] of series?.seasons.entries() ?? []) {
    const { input } = series as NonNullable<typeof series>;
    const { unit } = inputs[input];
    const frequency = frequencyOf(season, hyper);
    const periodAt = (z: number): number =>
      (2 * Math.PI * design.inputs[input].spread) / (frequency - (season.free ? z * errorOf(fit, "frequency") : 0));
    const period = season.free ? periodAt(0) : Number(periodAt(0).toPrecision(12));
    const wave = (effect: Effect, phase: number): number =>
      "season" in effect && effect.season === s ? Math[effect.role](effect.harmonic * phase) : 0;
    const phases = range(168).map((k) => (2 * Math.PI * k) / 168);
    const heights = phases.map((phase) => sum(effects.map((effect, j) => means[j] * wave(effect, phase))));
    const [trough, peak] = [Math.min, Math.max].map((end) => phases[heights.indexOf(end(...heights))]);
    found.push(
      {
        path: ["seasons", s, "period"],
        name: "period of a season",
        value: period,
        interval: season.free ? [-Z, Z].map(periodAt) : undefined,
        unit,
      },
      { path: ["seasons", s, "harmonics"], value: season.harmonics.length },
      {
        path: ["seasons", s, "swing"],
        name: "its swing from trough to peak",
        ...combination((effect) => wave(effect, peak) - wave(effect, trough)),
      },
    );
  }
  return found;
}

function processQuantities(fit: LatentFit, { inputs, series: spacing }: CurveFacts, corrects: boolean): Quantity[] {
  const { design, hyper } = fit;
  const { process } = design;
  const { spread } = design.output;
  const size = (key: string, name: string, from: string, factor = spread, more: Partial<Quantity> = {}): Quantity[] =>
    from in hyper ? [{ path: [key], name, ...positive(fit, from, factor), ...more }] : [];
  const lengths = (key: string, nameOf: (k: number) => string | undefined, over = range(inputs.length)): Quantity[] =>
    over.map((k) => {
      const from = nameOf(k);
      if (from === undefined) return { path: [key, k], value: null };
      return {
        path: [key, k],
        name: `length scale of ${inputs[k].name}`,
        ...positive(fit, from, design.inputs[k].spread),
        unit: inputs[k].unit,
      };
    });
  if (!process) return [];
  if (process.kind === "kernel") {
    const last = inputs.length - 1;
    const terms = process.terms.flatMap(({ inputs: own, ard }, t) => {
      const nameOf = (k: number): string | undefined => (own.includes(k) ? lengthName(t, k, ard) : undefined);
      if (!corrects) return [...lengths("lengthscales", nameOf), ...size("scale", "sd of the curve", `scale${t}`)];
      if (!own.includes(last))
        return [
          ...size("inputScale", "sd of the inputs' part", `scale${t}`),
          ...lengths("inputLengthscales", nameOf, range(last)),
        ];
      const [length] = lengths("", nameOf, [last]);
      return [
        ...size("predictionScale", "sd of the prediction's part", `scale${t}`),
        { ...length, path: ["predictionLengthscale"] },
      ];
    });
    return [{ path: ["kernel"], value: process.shape }, ...terms];
  }
  const { input, dynamics } = process;
  const along = design.inputs[input].spread;
  const { unit } = inputs[input];
  const step = spacing?.step ?? 1;
  const over = `over ${lengthInWords(step, inputs[input])}`;
  const drift = [
    ...size("drift", "sd of the season's drift", "drift"),
    ...size("driftTime", "time in which that fades", "driftTime", along, { unit }),
  ];
  if (isMatern(dynamics))
    return [
      { path: ["kernel"], value: dynamics },
      ...lengths("lengthscales", (k) => (k === input ? "length" : undefined)),
      ...size("scale", "sd of the curve", "scale"),
      ...drift,
    ];
  return [
    ...size("levelChange", `sd of the level's change ${over}`, "level", spread / Math.sqrt(along), {
      times: Math.sqrt(step),
    }),
    ...(dynamics === "trend"
      ? size("slopeChange", `sd of the change in the rise ${over}`, "slope", spread / along ** 1.5, {
          times: step ** 1.5,
        })
      : size("slopeScale", `sd of the rise ${over}`, "slope", spread / along, { times: step })),
    ...size("scale", "sd of the swings", "scale"),
    ...size("fadingTime", `time in which ${dynamics === "ar" ? "a swing" : "a trend"} fades`, "time", along, { unit }),
    ...drift,
  ];
}

/** All the parameters of a fit. Those of the output are on the scale of its `link`. */
export function estimatesOf(fit: LatentFit, posterior: Inference, facts: CurveFacts, model: string): Quantity[] {
  const { output, tails, noiseTerms, wide, process } = fit.design;
  const link = { bernoulli: "logit", poisson: "log", normal: output.link }[output.likelihood];
  const noise =
    output.likelihood === "poisson"
      ? "sd of the log mean from row to row"
      : tails
        ? "scale of the noise"
        : "sd of the noise";
  const drivers = noiseTerms.map(({ input }) => (input === null ? "prediction" : facts.inputs[input].name));
  const kinds: Quantity[] = [
    { path: ["likelihood"], value: tails ? "student" : output.likelihood },
    { path: ["link"], name: link === "identity" ? undefined : "scale of the values below", value: link },
  ];
  return [
    ...(wide > 100 ? [] : kinds),
    ...effectQuantities(fit, posterior, facts),
    ...processQuantities(fit, facts, model.startsWith("rio")),
    ...("noise" in fit.hyper ? [{ path: ["noise"], name: noise, ...positive(fit, "noise", output.spread) }] : []),
    ...(tails ? [{ path: ["degrees"], name: "its degrees of freedom", value: tails }] : []),
    ...drivers.map((driver, k) => ({ path: ["noiseVariesWith", k], value: driver })),
    ...(model === "gp"
      ? [{ path: ["sparse"], value: process?.kind === "kernel" && posterior.points.count > 2000 }]
      : []),
  ];
}
