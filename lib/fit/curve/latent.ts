import { createHash } from "node:crypto";
import { range, sum } from "../../math/arrays";
import type { Design, Dynamics, KernelProcess, KernelTerm } from "../../regression/latent/design";
import { hurdle, hurdleParts } from "../../regression/latent/hurdle";
import { type LatentSettings, latentGp, posteriorOf } from "../../regression/latent/model";
import { type Points, pointsOf } from "../../regression/latent/points";
import { better, fitLatent, type LatentFit } from "../../regression/latent/scoring";
import { type Form, searchLatent } from "../../regression/latent/search";
import { refineSeasons, withCalendar, withDynamics, withSeries } from "../../regression/latent/seasons";
import type { Support } from "../../regression/likelihoods/distributions";
import { outputOf, separateOutputs } from "../../regression/models/separate-outputs";
import type { Regressor } from "../../regression/regressor";
import type { Observations } from "../../regression/task";
import { describeFit } from "./description";
import { type Explained, estimatesOf, nested, type Quantity } from "./estimates";
import type { CurveCandidate, CurveFacts } from "./facts";
import { cyclesOf } from "./series";

/** Fits one output: one latent GP, or a hurdle's two. */
type Search = (sets: Points[], support: Support, facts: CurveFacts) => LatentFit[];

/** The model that is kept is exact up to this many rows. In a fold it reads neighbours sooner, which flatters nothing. */
const MOST_EXACT = 2000;
/** A GP takes levels as effects up to the first number of them, and through its kernel beyond. */
const [FEW_LEVELS, MOST_LEVELS] = [30, 200];
/** Beyond this many inputs, they share a length scale. */
export const MOST_LENGTHS = 15;

function settingsOf({ design, hyper, errors, rows }: LatentFit, final?: boolean): LatentSettings {
  const { process } = design;
  const isKept = final && process?.kind === "kernel";
  return {
    design: isKept ? { ...design, process: { ...process, mostExact: MOST_EXACT } } : design,
    hyper,
    errors,
    rows,
  };
}

/** A candidate that fits each output alone. */
export function latent(name: string, search: Search, rules: Partial<CurveCandidate>): CurveCandidate {
  return {
    name,
    byDefault: () => true,
    ...rules,
    fit(data, { facts, final }) {
      const { inputs, outputs } = facts;
      const each = outputs.map(({ name: output, support }, k) => {
        const own = outputs.length > 1 ? data.map((set) => outputOf(set, k, outputs.length)) : data;
        const parts = search(
          own.map((set) => pointsOf(set, inputs.length)),
          support,
          facts,
        );
        const settings = parts.map((part) => settingsOf(part, final));
        const split = (set: Observations): Observations[] =>
          parts.length > 1 ? hurdleParts(set, support === "count") : [set];
        const posterior = (set: Observations, p: number): ReturnType<typeof posteriorOf> =>
          posteriorOf(settings[p], pointsOf(split(set)[p], inputs.length));
        // The search may have read only a sample of the rows.
        const whole = parts.map((part, p) =>
          final && own.length === 1 && data[0].x.length > MOST_EXACT ? posterior(own[0], p) : part.inferences[0],
        );
        const model: Regressor = {
          ...(parts.length > 1 ? hurdle({ chance: settings[0], amount: settings[1] }) : latentGp(settings[0])),
          // Under a wide prior the marginal likelihood says little, so those effects are at their best.
          evidence: (set) =>
            sum(
              parts.map(({ hyper }, p) =>
                (final && own.length === 1 ? whole[p] : posterior(set, p)).logLikelihood(hyper, true),
              ),
            ),
        };
        const quantities = parts.flatMap((part, p) =>
          estimatesOf(part, whole[p], facts, name).map((quantity): Quantity => {
            const within = [
              ...(outputs.length > 1 ? [output] : []),
              ...(parts.length > 1 ? [["chance", "amount"][p]] : []),
            ];
            return { ...quantity, path: [...within, ...quantity.path], name: [...within, quantity.name].join(": ") };
          }),
        );
        return {
          model,
          quantities,
          freedom: sum(parts.map(({ freedom }) => freedom)),
          words: describeFit(parts, output, facts),
        };
      });
      const quantities = each.flatMap((one) => one.quantities);
      const leaves: Explained = { quantities, words: each.map(({ words }) => words).join("; ") };
      return {
        model: each.length > 1 ? separateOutputs(each.map(({ model }) => model)) : each[0].model,
        parameters: nested(quantities, ({ value }) => value),
        intervals: nested(quantities, ({ interval }) => interval),
        freedom: sum(each.map(({ freedom }) => freedom)),
        leaves,
      };
    },
  };
}

export const varyingOf = ({ inputs }: CurveFacts): number[] => range(inputs.length).filter((k) => inputs[k].varies);

const countLevels = ({ inputs }: CurveFacts): number => sum(inputs.map(({ levels }) => levels?.length ?? 0));

/** An intercept, a slope for each number, and an effect for each level of text. */
export function linearForm(facts: CurveFacts): Form {
  const text = facts.inputs.map(({ levels }) => levels !== undefined);
  const varying = varyingOf(facts);
  return { text, intercept: true, slopes: varying.filter((k) => !text[k]), levels: varying.filter((k) => text[k]) };
}

/** For the models that give each level an effect. */
export const LINEAR_RULES: Partial<CurveCandidate> = {
  parametric: true,
  byDefault: (facts) => countLevels(facts) <= MOST_LEVELS,
  objection: (facts) =>
    countLevels(facts) > MOST_LEVELS &&
    `takes up to ${MOST_LEVELS} levels of text, and there are ${countLevels(facts)}`,
};

export function kernelForm(facts: CurveFacts, shape: KernelProcess["shape"], terms: KernelTerm[]): Form {
  const form = linearForm(facts);
  const used = form.levels.filter((k) => terms.some(({ inputs }) => inputs.includes(k)));
  const groups = countLevels(facts) > FEW_LEVELS ? used : [];
  const process: KernelProcess = { kind: "kernel", shape, terms, groups, mostExact: 0 };
  return { ...form, levels: groups.length > 0 ? [] : used, process };
}

function seriesForm(facts: CurveFacts, dynamics: Dynamics): Form {
  const [input] = varyingOf(facts);
  return { ...linearForm(facts), process: { kind: "series", input, dynamics, seasons: [] } };
}

/** The models of a series share one search for its scale, seasons and noise. It depends on nothing but its key. */
const PILOTS = new Map<string, LatentFit[]>();

function pilotOf(sets: Points[], support: Support, facts: CurveFacts): LatentFit[] {
  const hash = createHash("sha1").update(JSON.stringify([support, facts.inputs, sets.map(({ count }) => count)]));
  for (const { x, y } of sets) hash.update(x).update(y);
  const key = hash.digest("hex");
  const cycles = cyclesOf(facts.inputs[varyingOf(facts)[0]]);
  const form: Form = {
    ...seriesForm(facts, "ar"),
    begin: (design, rows) => withCalendar(design, cycles, rows),
    refine: (fit, all) => refineSeasons(fit, cycles, all),
  };
  const found = PILOTS.get(key) ?? searchLatent(form, support, sets);
  PILOTS.set(key, found);
  if (PILOTS.size > 10 * facts.outputs.length) PILOTS.delete([...PILOTS.keys()][0]);
  return found;
}

const ofSeries =
  (dynamics: Dynamics): Search =>
  (sets, support, facts) =>
    pilotOf(sets, support, facts).map((pilot) => {
      const design: Design = {
        ...withSeries(pilot.design, { dynamics }),
        slopes: dynamics === "trend" ? pilot.design.slopes : [],
      };
      return withDynamics(pilot, dynamics === "random-walk" ? { ...design, noiseTerms: [], tails: undefined } : design);
    });

const hasOneNumber = (facts: CurveFacts): boolean =>
  varyingOf(facts).length === 1 && linearForm(facts).slopes.length === 1;

function series(dynamics: Dynamics): CurveCandidate {
  const needsNoise = ({ series: own }: CurveFacts): boolean => dynamics === "random-walk" && own?.tied === true;
  return latent(dynamics, ofSeries(dynamics), {
    parametric: true,
    extrapolates: true,
    byDefault: (facts) => facts.series !== undefined && !needsNoise(facts),
    objection: (facts) =>
      hasOneNumber(facts)
        ? needsNoise(facts) && "has no noise, so it cannot take two rows at one time; use level"
        : "takes one input, which is a date or a number; use gp",
  });
}

/** A short length scale may stand in for a curve that is rough. */
function rougher(given: LatentFit): LatentFit {
  let fit = given;
  for (const dynamics of ["matern32", "matern12"] as const) {
    if (fit.hyper.length > -1 && fit === given) break;
    const other = fitLatent(withSeries(fit.design, { dynamics }), fit.sets, fit);
    if (better(fit, other) === fit) break;
    fit = other;
  }
  return fit;
}

/** Only with little noise can the data tell that a surface is smoother than a Matérn's. */
function smoother(fit: LatentFit): LatentFit {
  if (!(fit.hyper.noise < Math.log(0.1))) return fit;
  const process = { ...(fit.design.process as KernelProcess), shape: "rbf" as const };
  return better(fit, fitLatent({ ...fit.design, process }, fit.sets, fit));
}

const gp: Search = (sets, support, facts) => {
  if (facts.series) return ofSeries("matern52")(sets, support, facts);
  const inputs = varyingOf(facts);
  const form = hasOneNumber(facts)
    ? { ...seriesForm(facts, "matern52"), refine: rougher }
    : { ...kernelForm(facts, "matern52", [{ inputs, ard: inputs.length <= MOST_LENGTHS }]), refine: smoother };
  return searchLatent(form, support, sets);
};

/** From the simplest to the most flexible. */
export const LATENT_CANDIDATES: CurveCandidate[] = [
  latent(
    "linear",
    (sets, support, facts) => searchLatent({ ...linearForm(facts), plain: true }, support, sets),
    LINEAR_RULES,
  ),
  latent("glm", (sets, support, facts) => searchLatent(linearForm(facts), support, sets), LINEAR_RULES),
  ...(["random-walk", "level", "ar", "damped", "trend"] as const).map(series),
  latent("gp", gp, {
    byDefault: (facts) => varyingOf(facts).length > 0,
    objection: (facts) => varyingOf(facts).length === 0 && "needs an input that varies",
  }),
];
