import { concatenate, dot, range, sum } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { LINKS, type Link, type Support } from "../likelihoods/distributions";
import type { Design, InputScale, OutputScale } from "./design";
import { refineNoise } from "./noise";
import { columnOf, countOf, inputScale, momentsOf, type Points, pick, sampleOf } from "./points";
import { better, fitLatent, type LatentFit } from "./scoring";

/** A model, before the data have given it their scales and its likelihood. */
export interface Form extends Pick<Design, "intercept" | "slopes" | "levels" | "process"> {
  /** Which inputs are text. */
  text: boolean[];
  /** Whether the last input is another model's prediction of the output. */
  corrects?: boolean;
  /** Keeps to least squares: one level of normal noise, on the output as it is. */
  plain?: boolean;
  /** Changes the design that the search starts from. */
  begin?(design: Design, rows: number): Design;
  /** Improves the fit whose scale was best. `all` has every row, where the fit may have had a sample. */
  refine?(fit: LatentFit, all: Points[]): LatentFit;
}

type View = Pick<OutputScale, "likelihood" | "link">;

const normal = (link: Link): View => ({ likelihood: "normal", link });
const SAMPLED_ROWS = { series: 3000, kernel: 6000, none: 10_000 };

/** The likelihoods that are worth trying. A link changes little unless the values differ by some factor. */
function viewsOf({ plain, corrects }: Form, support: Support, y: Float64Array): View[] {
  const least = y.reduce((a, b) => Math.min(a, b));
  const ratio = y.reduce((a, b) => Math.max(a, b)) / least;
  if (plain || support === "real" || support === "zeros") return [normal("identity")];
  if (support === "binary") return [{ likelihood: "bernoulli", link: "identity" }];
  const logs = ratio > 1.2 ? [normal("log")] : [];
  if (support === "positive")
    return [normal("identity"), ...logs, ...(ratio > 20 && !corrects ? [normal("cube root")] : [])];
  // Large counts are as good as continuous.
  if (least >= 20) return [normal("identity"), ...logs];
  return [{ likelihood: "poisson", link: "identity" }, ...(mean(y) > 2 ? [normal("identity")] : [])];
}

/** A prediction is read on the scale of f. */
function linkOf(said: Float64Array, { likelihood, link }: View, isChance: boolean): InputScale["link"] {
  const positive = said.filter((value) => value > 0);
  if ((likelihood === "normal" && link === "identity") || positive.length === 0) return undefined;
  if (isChance)
    return said.every((value) => value >= 0 && value <= 1) ? { name: "logit", floor: 1e-4, reached: false } : undefined;
  return { name: "log", floor: positive.reduce((a, b) => Math.min(a, b)) / 2, reached: positive.length < said.length };
}

function outputScale(view: View, support: Support, y: Float64Array, said?: Float64Array): OutputScale {
  if (view.likelihood === "bernoulli") return { ...view, support, centre: 0, spread: 1 };
  if (view.likelihood === "poisson") {
    // The half that keeps a 0 finite hides the skew of rare counts, so they are allowed some in any case.
    const skew = 2 * (Math.log(mean(y) + 0.5) - mean(y.map((count) => Math.log(count + 0.5))));
    return { ...view, support, centre: Math.log(mean(y) + 0.01), spread: 1, skew: skew + 5 / (1 + mean(y)) };
  }
  const moments = momentsOf(y.map(LINKS[view.link].of));
  if (view.link === "log") {
    const skew = (2 * (Math.log(mean(y)) - moments.centre)) / moments.spread ** 2;
    return { ...view, support, ...moments, skew: Math.min(1, skew) };
  }
  if (!said || view.link !== "identity") return { ...view, support, ...moments };
  const errors = y.map((value, i) => value - said[i]);
  const spread = Math.sqrt(dot(errors, errors) / errors.length) || moments.spread;
  return { ...view, support, centre: 0, spread, offset: true };
}

function fitPart(form: Form, support: Support, all: Points[], sample: Points[], isHurdle = false): LatentFit {
  const { text, corrects, plain, intercept, levels, process } = form;
  const columns = text.map((_, k) => concatenate(all.map((set) => columnOf(set, k))));
  const inputs = columns.map((values, k) => inputScale(values, text[k]));
  const y = concatenate(all.map((set) => set.y));
  const last = text.length - 1;
  let best: LatentFit | undefined;
  for (const view of viewsOf(form, support, y)) {
    const output = outputScale(view, support, y, corrects ? columns[last] : undefined);
    const link = corrects ? linkOf(columns[last], view, support === "binary" && !isHurdle) : undefined;
    const slopes = corrects && !output.offset && !form.slopes.includes(last) ? [...form.slopes, last] : form.slopes;
    const design: Design = {
      inputs: link ? inputs.with(last, inputScale(columns[last], false, link)) : inputs,
      output,
      intercept,
      slopes: slopes.filter((k) => inputs[k].low < inputs[k].high),
      levels,
      // So wide that the fit is least squares, or only wide enough for log odds and log rates.
      wide: plain ? 1e4 : view.likelihood === "normal" ? 10 : 6,
      process,
      noiseTerms: [],
    };
    const fitted = fitLatent(form.begin?.(design, countOf(sample)) ?? design, sample, best);
    // A scale may win only because it evens out the noise, so where it is cheap each gets its best noise first.
    const fit = process || plain ? fitted : refineNoise(fitted);
    best = best ? better(best, fit) : fit;
  }
  return process ? refineNoise(form.refine?.(best as LatentFit, all) ?? (best as LatentFit)) : (best as LatentFit);
}

/**
 * Fits a form with the likelihood, the scale and the noise that the information criterion favours. The result is one
 * fit, or a hurdle's two. Every scale comes from these rows alone.
 */
export function searchLatent(form: Form, support: Support, given: Points[]): LatentFit[] {
  const all = given.filter(({ count }) => count > 0);
  const sample = form.plain ? all : sampleOf(all, SAMPLED_ROWS[form.process?.kind ?? "none"]);
  const chances = (sets: Points[]): Points[] => sets.map((set) => ({ ...set, y: set.y.map((y) => Number(y > 0)) }));
  const amounts = (sets: Points[]): Points[] =>
    sets
      .map((set) =>
        pick(
          { ...set, y: set.y.map((y) => y - Number(support === "count")) },
          range(set.count).filter((i) => set.y[i] > 0),
        ),
      )
      .filter(({ count }) => count > 0);
  const above = support === "zeros" || support === "count" ? concatenate(amounts(sample).map(({ y }) => y)) : [];
  const zeros = 1 - above.length / countOf(sample);
  const splits = !form.plain && above.length >= 3 && (support === "zeros" || (zeros > 0.05 && mean(above) > 2));
  const options: LatentFit[][] = [];
  if (!splits || support === "count" || zeros < 0.2) options.push([fitPart(form, support, all, sample)]);
  if (splits)
    options.push([
      fitPart(form, "binary", chances(all), chances(sample), true),
      fitPart(form, support === "count" ? support : "positive", amounts(all), amounts(sample)),
    ]);
  const merit = (parts: LatentFit[]): number => sum(parts.map((part) => part.merit()));
  return options.reduce((a, b) => (merit(b) > merit(a) ? b : a));
}
