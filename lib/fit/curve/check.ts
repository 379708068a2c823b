import { counted } from "../../io/text";
import { distinct, linspace, range, sum } from "../../math/arrays";
import { random } from "../../math/random";
import { normalCdf, normalQuantile } from "../../math/special";
import { correlation, mean, quantiles, ratioEstimate, standardDeviation } from "../../math/statistics";
import { formatValue } from "../../plot/table";
import { hasMass } from "../../regression/likelihoods/distributions";
import { marginalsOf, type Regressor } from "../../regression/regressor";
import { thinned } from "../../regression/scaling";
import { type Finding, type FitVerdict, levelOf, verdictOf } from "../verdict";
import type { CurveFacts } from "./facts";
import type { HeldOutPoints } from "./holdout";
import { lengthInWords } from "./series";

/** One output of one checked point. */
export interface Residual {
  /** Which task or forecast it is in, counting through all the folds. */
  group: number;
  output: number;
  x: number[];
  y: number;
  mean: number;
  /** The last value that the model had seen. */
  last: number;
  /** The standard normal's value at the same quantile. A value with a chance of its own is spread over that. */
  z: number;
}

export type Checked = { model: Regressor; heldOut: HeldOutPoints }[];

/** The test of one use of a model. */
export interface Test {
  residuals: Residual[];
  check: FitVerdict;
  /** For each output, the factor on the normal scores of its intervals that makes them hold. */
  stretch: number[];
}

const [FEWEST_POINTS, MOST_CHECKED] = [20, 20_000];
const Z = normalQuantile(0.975);

const percent = (share: number): string => `${(100 * share).toFixed(0)}%`;
const twoSided = (z: number): number => 2 * normalCdf(-Math.abs(z));
const rootMeanSquare = (errors: number[]): number => Math.sqrt(mean(errors.map((error) => error * error)));

export function coverageOf(residuals: readonly Residual[], level: number): number {
  const edge = normalQuantile(0.5 + level / 2);
  return residuals.filter(({ z }) => Math.abs(z) <= edge).length / residuals.length;
}

export const LEVELS: number[] = linspace(0.05, 0.95, 19);

function residualsOf(checked: Checked, { outputs }: CurveFacts): Residual[] {
  const rng = random(0);
  const tasks = checked.flatMap(({ model, heldOut }) => heldOut.tasks.map((task) => ({ model, ...task })));
  return tasks.flatMap(({ model, context, target }, group) => {
    const { x, y } = thinned(target, Math.ceil(MOST_CHECKED / tasks.length));
    const predicted = model.predict(context, x);
    const marginals = marginalsOf(predicted);
    return y.flat().map((value, at) => {
      const output = at % outputs.length;
      const { cdf } = marginals[at];
      const upper = cdf(value);
      const level = hasMass(outputs[output].support, value)
        ? rng.uniform(value > 0 ? cdf(value - 1) : 0, upper)
        : upper;
      const z = normalQuantile(Math.min(1 - 1e-12, Math.max(1e-12, level)));
      const last = context.y.at(-1)?.[output] ?? Number.NaN;
      return { group, output, x: x[Math.floor(at / outputs.length)], y: value, mean: predicted.mean[at], last, z };
    });
  });
}

/** Where the fit is exact, what is left is rounding, and has no distribution to check. */
function isExact(residuals: readonly Residual[]): boolean {
  return distinct(residuals.map(({ output }) => output)).every((output) => {
    const own = residuals.filter((each) => each.output === output);
    const size = standardDeviation(own.map(({ y }) => y)) || Math.abs(own[0].y) || 1;
    return own.every((each) => Math.abs(each.y - each.mean) < 1e-3 * size);
  });
}

/** The standard error of the coverage of a level. */
type ErrorOf = (residuals: readonly Residual[], level: number) => number;

const ifIndependent: ErrorOf = ({ length }, level) => Math.sqrt((level * (1 - level)) / length);

const overGroups: ErrorOf = (residuals, level) => {
  const [hits, sizes] = [new Map<number, number>(), new Map<number, number>()];
  const edge = normalQuantile(0.5 + level / 2);
  for (const { group, z } of residuals) {
    hits.set(group, (hits.get(group) ?? 0) + Number(Math.abs(z) <= edge));
    sizes.set(group, (sizes.get(group) ?? 0) + 1);
  }
  return Math.max(
    ifIndependent(residuals, level),
    ratioEstimate([...hits.values()], [...sizes.values()]).standardError ?? 0,
  );
};

/** Forecasts share their targets, and each error carries on into the next. */
const ofForecasts: ErrorOf = (residuals, level) => {
  const own = residuals.filter(({ output }) => output === residuals[0].output);
  const follows = range(own.length).filter((i) => i > 0 && own[i].group === own[i - 1].group);
  const carried = Math.max(0, sum(follows.map((i) => own[i].z * own[i - 1].z)) / sum(own.map(({ z }) => z * z)));
  const independent = Math.max(4, ((own.length / 3) * (1 - carried)) / (1 + carried));
  return Math.sqrt((level * (1 - level)) / independent);
};

/** A miss that the chart shows plainly is doubtful even if it may be chance. Intervals that are too wide are no worse. */
function coverageFindings(residuals: Residual[], errorOf: ErrorOf): Finding[] {
  const [wide, narrow] = [
    { level: 0.95, matters: 0.04, plain: 0.1 },
    { level: 0.5, matters: 0.12, plain: 0.3 },
  ].map(({ level, matters, plain }): Finding => {
    const miss = coverageOf(residuals, level) - level;
    const found = levelOf(twoSided(miss / errorOf(residuals, level)), Math.abs(miss) / matters);
    const isDoubtful = found === "fits" ? Math.abs(miss) > plain : miss > 0;
    return {
      level: isDoubtful ? "doubtful" : found,
      text: `its ${percent(level)} intervals hold ${percent(level + miss)} of the values`,
    };
  });
  return narrow.level === "fits" ? [wide] : [wide, narrow];
}

function patternFindings(residuals: Residual[], { inputs, tasks }: CurveFacts): Finding[] {
  const numbers = range(inputs.length).filter((k) => inputs[k].varies && !inputs[k].levels);
  const judged = (r: number, count: number, tries: number, text: string): Finding => ({
    level: levelOf(tries * twoSided(r * Math.sqrt(count)), Math.abs(r) / 0.2),
    text,
  });
  const sizes = residuals.map(({ z }) => Math.abs(z));
  const drivers = [
    ...numbers.map((k) => ({ name: inputs[k].name, values: residuals.map(({ x }) => x[k]) })),
    { name: "the prediction", values: residuals.map((each) => each.mean) },
  ].map(({ name, values }) => ({ name, r: Math.abs(correlation(sizes, values)) }));
  const { name, r } = drivers.reduce((a, b) => (b.r > 1.1 * a.r ? b : a));
  const uneven = `its errors change in size with ${name}, so its intervals are too narrow in some places and too wide in others`;
  // Points at one x come sorted by y, which would look like a pattern.
  const own = random(0).shuffled(residuals.filter(({ output }) => output === 0));
  const runs = (tasks > 1 ? [] : numbers).map((k) => {
    const ordered = own.toSorted((a, b) => a.x[k] - b.x[k]).map(({ z }) => z);
    const carried = Math.max(0, correlation(ordered.slice(1), ordered.slice(0, -1)));
    return judged(
      carried,
      own.length,
      numbers.length,
      `its errors run in a pattern along ${inputs[k].name}, so it misses part of the shape`,
    );
  });
  return [judged(r, sizes.length, drivers.length, uneven), ...runs].filter(({ level }) => level !== "fits");
}

/** `misses` says whether an output's coverage is far enough off to be mended. */
function stretchOf(residuals: Residual[], { outputs }: CurveFacts, misses: (own: Residual[]) => boolean): number[] {
  return outputs.map(({ support }, output) => {
    const own = residuals.filter((each) => each.output === output);
    if (own.length < 8 || isExact(own) || !misses(own)) return 1;
    const [edge] = quantiles(
      own.map(({ z }) => Math.abs(z)),
      [0.95],
    );
    return Math.min(3.5, Math.max(support === "real" || support === "positive" ? 0.6 : 1, edge / Z));
  });
}

function calibration(stretch: number[]): string[] {
  const ways = distinct(
    stretch.filter((factor) => factor !== 1).map((factor) => (factor > 1 ? "widened" : "narrowed")),
  );
  return ways.length > 0 ? [`Its 95% intervals have since been ${ways.join(" or ")} to hold those values.`] : [];
}

/** Coverage and residuals among the data, on points that the model has not seen if `isHeldOut`. */
export function testGaps(name: string, checked: Checked, isHeldOut: boolean, facts: CurveFacts): Test {
  const residuals = residualsOf(checked, facts);
  const errorOf = checked[0].heldOut.whole ? overGroups : ifIndependent;
  const explained = mean(
    facts.outputs.map((_, output) => {
      const own = residuals.filter((each) => each.output === output);
      const variance = standardDeviation(own.map(({ y }) => y)) ** 2;
      return variance > 0 ? 1 - sum(own.map((each) => (each.y - each.mean) ** 2)) / (own.length - 1) / variance : 1;
    }),
  );
  const stretch = stretchOf(residuals, facts, (own) => {
    const miss = Math.abs(coverageOf(own, 0.95) - 0.95);
    return isHeldOut && miss > Math.max(0.015, 2.3 * errorOf(own, 0.95));
  });
  const findings: Finding[] = isExact(residuals)
    ? [{ level: "fits", text: "it is exact" }]
    : [
        ...coverageFindings(residuals, errorOf),
        ...patternFindings(residuals, facts),
        { level: "fits", text: `it explains ${percent(Math.max(0, explained))} of their variance` },
      ];
  const names = facts.outputs.map((output) => output.name).join(" and ");
  const check = verdictOf({
    name,
    on: isHeldOut
      ? counted(residuals.length, "held-out value")
      : `${counted(residuals.length, "value")} that it was fitted to`,
    findings,
    tooFew: residuals.length < FEWEST_POINTS,
    measures: {
      values: residuals.length,
      coverage95: coverageOf(residuals, 0.95),
      coverage50: coverageOf(residuals, 0.5),
      varianceExplained: explained,
    },
    more: [...calibration(stretch), ...(explained < 0.05 ? [`The inputs say almost nothing about ${names}.`] : [])],
  });
  return { residuals, check, stretch };
}

/** The same for forecasts from rolling origins, which reached up to `horizon` ahead. */
export function testForecasts(name: string, checked: Checked, horizon: number, facts: CurveFacts): Test {
  const residuals = residualsOf(checked, facts);
  const first = residuals.filter(({ output }) => output === 0);
  const forecastRmse = rootMeanSquare(first.map((each) => each.y - each.mean));
  const lastValueRmse = rootMeanSquare(first.map((each) => each.y - each.last));
  // So few of the errors are independent that a miss is seldom sure, and intervals that are too narrow cost more.
  const stretch = stretchOf(residuals, facts, (own) => coverageOf(own, 0.95) < 0.9);
  const skill: Finding = {
    level: forecastRmse > 2 * lastValueRmse ? "doubtful" : "fits",
    text: `its error in ${facts.outputs[0].name} is ${formatValue(forecastRmse)}, where repeating the last value gives ${formatValue(lastValueRmse)}`,
  };
  const forecasts = counted(distinct(residuals.map(({ group }) => group)).length, "forecast");
  const check = verdictOf({
    name,
    on: `${forecasts} of up to ${lengthInWords(horizon, facts.series ?? {})} ahead`,
    findings: isExact(residuals)
      ? [{ level: "fits", text: "it is exact" }]
      : [...coverageFindings(residuals, ofForecasts), skill],
    tooFew: residuals.length < FEWEST_POINTS,
    measures: {
      forecastValues: residuals.length,
      forecastCoverage95: coverageOf(residuals, 0.95),
      forecastCoverage50: coverageOf(residuals, 0.5),
      forecastRmse,
      lastValueRmse,
    },
    more: calibration(stretch),
  });
  return { residuals, check, stretch };
}

/** The worse of the two tests decides, and comes first. What was not tested comes last. */
export function overall(gaps: FitVerdict, forecasts: FitVerdict | undefined, untested: string): FitVerdict {
  if (!forecasts) return { ...gaps, verdict: `${gaps.verdict} ${untested}` };
  const badness = ({ level, fits }: FitVerdict): number =>
    level === "fits badly" ? 3 : fits === false ? 2 : Number(!fits);
  const both = [
    { ...forecasts, verdict: `Forecasts: ${forecasts.verdict}` },
    { ...gaps, verdict: `Filling gaps: ${gaps.verdict}` },
  ].sort((a, b) => badness(b) - badness(a));
  return {
    ...both[0],
    verdict: [...both.map(({ verdict }) => verdict), untested].join(" "),
    measures: { ...gaps.measures, ...forecasts.measures },
  };
}
