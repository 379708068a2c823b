import FFT from "fft.js";
import { argMax, argMin, range, sum } from "../../math/arrays";
import { mean, median } from "../../math/statistics";
import { type Design, effectsOf, frequencyOf, type Season, type SeriesProcess } from "./design";
import { type Inference, inference, logDensityOf } from "./inference";
import { posteriorOf } from "./model";
import { columnOf, countOf, type Points } from "./points";
import { better, fitLatent, innovationsOf, type LatentFit } from "./scoring";

/** A period that the calendar suggests, in the data's units, and the most harmonics that it may have. */
export interface Cycle {
  period: number;
  harmonics: number;
}

const FOUND_HARMONICS = 8;

const seriesIn = ({ process }: Design): SeriesProcess => process as SeriesProcess;

export function withSeries(design: Design, change: Partial<SeriesProcess>): Design {
  return { ...design, process: { ...seriesIn(design), ...change } };
}

function extentOf(design: Design): { step: number; span: number; spread: number } {
  const { step, low, high, spread } = design.inputs[seriesIn(design).input];
  return { step, span: high - low + step, spread };
}

/** The harmonics of a period that the spacing can show, and that no other season has. */
function seasonOf(design: Design, period: number, most: number, others: readonly Season[]): Season {
  const { step, span } = extentOf(design);
  const taken = others.flatMap((other) => other.harmonics.map((harmonic) => harmonic / other.period));
  const harmonics = range(most)
    .map((k) => k + 1)
    .filter(
      (k) => period / k > 1.94 * step && taken.every((frequency) => Math.abs(k / period - frequency) * span > 0.7),
    );
  return { period, harmonics };
}

/** The calendar's seasons of which the data hold a turn and a half, with as many harmonics as the rows can bear. */
function possibleSeasons(design: Design, cycles: readonly Cycle[], rows: number): Season[] {
  const { span, spread } = extentOf(design);
  const seasons: Season[] = [];
  for (const { period, harmonics } of cycles.filter((cycle) => (1.5 * cycle.period) / spread <= span))
    seasons.push(seasonOf(design, period / spread, Math.min(harmonics, Math.floor(rows / 4)), seasons));
  return seasons.filter(({ harmonics }) => harmonics.length > 0);
}

/** A design with the calendar's seasons, from which `refineSeasons` starts. Few rows can afford every harmonic. */
export function withCalendar(design: Design, cycles: readonly Cycle[], rows: number): Design {
  const seasons = possibleSeasons(design, cycles, rows).map(({ period, harmonics }) => ({
    period,
    harmonics: harmonics.slice(0, rows < 200 ? 6 : harmonics.length > 3 ? 2 : 3),
  }));
  return withSeries(design, { seasons });
}

/** What one pass shows each season to be worth, in nats after a charge, with only the harmonics that pay. */
function screened(fit: LatentFit, whole: Inference[], seasons: Season[]): { season: Season; worth: number }[] {
  if (seasons.length === 0) return [];
  const design = { ...withSeries(fit.design, { seasons, drifting: undefined }), prior: undefined };
  const hyper = { frequency: 0, ...fit.hyper };
  const effects = effectsOf(design);
  const passes = whole.map(({ points, sites }) => inference(design, points, hyper, { sites }).innovations(hyper));
  const rows = countOf(whole.map(({ points }) => points));
  // Across tasks, each has weights of its own, and chance alone gains 1 for each.
  const charge = whole.length + 1.5 * Math.sqrt(whole.length);
  return seasons.map((season, s) => {
    const gains = season.harmonics.map((harmonic) => {
      const own = range(effects.length).filter((j) => {
        const effect = effects[j];
        return "season" in effect && effect.season === s && effect.harmonic === harmonic;
      });
      return sum(own.map((j) => sum(passes.map((pass) => pass.gains[j])) - charge)) / 2;
    });
    const totals = gains.map((_, k) => sum(gains.slice(0, k + 1)));
    const last = argMax(totals);
    return {
      season: { ...season, harmonics: season.harmonics.slice(0, last + 1) },
      worth: totals[last] - 0.6 * Math.log(rows),
    };
  });
}

const worthKeeping = (found: ReturnType<typeof screened>): Season[] =>
  found.filter(({ worth }) => worth > 0).map(({ season }) => season);

/** The period at which the innovations have a peak that is far above both the whole periodogram and its own part. */
function strongestPeriod({ design, hyper }: LatentFit, whole: Inference[]): number | undefined {
  const longest = whole.reduce((a, b) => (b.points.count > a.points.count ? b : a));
  const times = columnOf(longest.points, seriesIn(design).input);
  const span = times[times.length - 1] - times[0];
  if (times.length < 12 || !(span > 0)) return undefined;
  const step = Math.max(extentOf(design).step, span / (4 * times.length));
  const size = 2 ** Math.ceil(Math.log2(4 * (span / step + 1)));
  const { errors, variances } = longest.innovations(hyper);
  const grid = new Float64Array(size);
  for (let i = 0; i < times.length; i++)
    grid[Math.round((times[i] - times[0]) / step)] += errors[i] / Math.sqrt(variances[i]);
  const spectrum = new Float64Array(2 * size);
  new FFT(size).realTransform(spectrum, grid);
  const powers = new Float64Array(size / 2 + 1).map((_, k) => spectrum[2 * k] ** 2 + spectrum[2 * k + 1] ** 2);
  // So many bins make one turn over the span.
  const turn = (size * step) / span;
  const first = Math.ceil(2.5 * turn);
  const peak = first + argMax(powers.subarray(first));
  const around = powers.filter((_, k) => Math.abs(k - peak) > 1.5 * turn && Math.abs(k - peak) < 12 * turn);
  const bar = Math.log(times.length / 2) + 2.5;
  const standsOut = powers[peak] > bar * mean(powers) && powers[peak] > bar * median(around);
  return standsOut && peak > first ? (size * step) / peak : undefined;
}

/** The peak may be the second or the third harmonic of the true period. */
function withFoundPeriod(fit: LatentFit, whole: Inference[]): LatentFit {
  const peak = strongestPeriod(fit, whole);
  if (peak === undefined) return fit;
  const { step, span } = extentOf(fit.design);
  const known = seriesIn(fit.design).seasons.map((season) => ({
    ...season,
    period: (2 * Math.PI) / frequencyOf(season, fit.hyper),
    free: false,
  }));
  // A peak beside a known harmonic is that season's drift.
  const isBeside = ({ period, harmonics }: Season): boolean =>
    harmonics.some((harmonic) => Math.abs(harmonic / period - 1 / peak) * span < 2);
  if (known.some(isBeside)) return fit;
  const refit = (season: Season, from: LatentFit): LatentFit =>
    fitLatent(withSeries(fit.design, { seasons: [...known, season] }), fit.sets, from, { frequency: 0 });
  const first = refit({ period: peak, harmonics: [1], free: true }, fit);
  const period = (2 * Math.PI) / frequencyOf({ period: peak, harmonics: [], free: true }, first.hyper);
  const most = Math.min(FOUND_HARMONICS, Math.floor(fit.rows / 4));
  const shapes = [1, 2, 3]
    .map((multiple) => seasonOf(fit.design, multiple * period, most, known))
    .filter((season) => season.harmonics.length > 0 && 2 * season.period < span)
    .map((season) => screened(first, whole, [...known, season])[known.length]);
  if (shapes.length === 0) return fit;
  const { season } = shapes[argMax(shapes.map(({ worth }, k) => worth - 2 * k))];
  let found = season.harmonics.length > 1 ? better(first, refit({ ...season, free: true }, first)) : first;
  // A whole number of steps, such as 12 or 7, is the likeliest truth.
  const own = seriesIn(found.design).seasons[known.length];
  const rounded = step * Math.round((2 * Math.PI) / frequencyOf(own, found.hyper) / step);
  const place = Object.keys(found.hyper).indexOf("frequency");
  const error = Math.hypot(...found.errors.map((each) => each[place]));
  const isSharp = (error * rounded * rounded) / (2 * Math.PI) < 0.03 * step;
  if (isSharp && Math.abs((2 * Math.PI) / rounded - frequencyOf(own, found.hyper)) < 2.5 * error)
    found = refit({ period: rounded, harmonics: own.harmonics }, found);
  // The best of many frequencies gains about this much by chance.
  return found.merit() - fit.merit() > Math.log(fit.rows / 2) - 1 ? found : fit;
}

/** Lets the shortest season change its shape, if one pass suggests that it does and a fit bears that out. */
function withDrift(fit: LatentFit): LatentFit {
  const { seasons } = seriesIn(fit.design);
  const drifting = argMin(seasons.map(({ period }) => period));
  if (seasons.length === 0 || 4 * seasons[drifting].period > extentOf(fit.design).span) return fit;
  const design = withSeries(fit.design, { drifting });
  const before = innovationsOf(fit.inferences, fit.hyper);
  const usual = Math.log(median(before.variances)) / 2;
  const hints = [-1.5, -0.3].map((log) => ({ drift: usual + log, driftTime: Math.log(4 * seasons[drifting].period) }));
  const trial = fit.inferences.map(({ points, sites }) => inference(design, points, fit.hyper, { sites }));
  const gains = hints.map(
    (hint) => logDensityOf(innovationsOf(trial, { ...fit.hyper, ...hint })) - logDensityOf(before),
  );
  return Math.max(...gains) > 1 ? better(fit, fitLatent(design, fit.sets, fit, hints[argMax(gains)])) : fit;
}

/** Keeps the seasons and the harmonics that the data show, and looks for other periods. `all` has every row. */
export function refineSeasons(given: LatentFit, cycles: readonly Cycle[], all: Points[]): LatentFit {
  let fit = given;
  const everyRow = (): Inference[] =>
    countOf(all) === fit.rows || all.length > 12 ? fit.inferences : all.map((points) => posteriorOf(fit, points));
  const possible = possibleSeasons(fit.design, cycles, fit.rows);
  for (let round = 0; round < 2 && possible.length > 0; round++) {
    const seasons = worthKeeping(screened(fit, everyRow(), possible));
    if (JSON.stringify(seasons) === JSON.stringify(seriesIn(fit.design).seasons)) break;
    fit = fitLatent(withSeries(fit.design, { seasons }), fit.sets, fit);
    if (seasons.length === 0) break;
  }
  for (let round = 0, before: LatentFit | undefined; round < 2 && fit !== before; round++) {
    before = fit;
    fit = withFoundPeriod(fit, everyRow());
  }
  return withDrift(fit);
}

/** A season of a few turns may be only the wandering of other dynamics, so those are fitted without it too. */
export function withDynamics(pilot: LatentFit, design: Design): LatentFit {
  const fit = fitLatent(design, pilot.sets, pilot);
  const { seasons, drifting } = seriesIn(design);
  const sure = seasons.filter(({ period }) => 8 * period < extentOf(design).span);
  if (sure.length === seasons.length) return fit;
  const effects = effectsOf(design);
  const { gains } = fit.inferences[0].innovations(fit.hyper);
  const own = gains.filter((_, j) => "season" in effects[j] && !sure.includes(seasons[effects[j].season]));
  if (sum(own) > 100 + 10 * own.length) return fit;
  const place = sure.indexOf(seasons[drifting ?? -1]);
  return better(
    fit,
    fitLatent(withSeries(design, { seasons: sure, drifting: place < 0 ? undefined : place }), pilot.sets, fit),
  );
}
