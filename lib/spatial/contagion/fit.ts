import { InputError } from "../../errors";
import { range } from "../../math/arrays";
import { drawGutenbergRichter } from "../../math/gutenberg-richter";
import { random } from "../../math/random";
import { completed, type SpaceTimeSequence } from "../excitation/process";
import { fitMixing, foresightOf, type Mixing } from "../intensity/mixing";
import { constantIntensity, type IntensityModel } from "../intensity/model";
import type { Region } from "../window";
import type { Kernel } from "./kernels";
import { surgeAtPoints, surgeDecaysFor, surgeIntegral } from "./level";
import { kernelFamily } from "./pairs";
import { type Contagion, contagion, type Dynamics } from "./process";
import { type Design, type Scored, score, type Values } from "./scoring";

export interface ContagionOptions {
  /** The map before any point is seen. The default is flat. */
  background?: IntensityModel;
  /** Whether the map may learn from the points, and whether the rate may move. Each does only if the data show it. */
  learns?: boolean;
  moves?: boolean;
  /** The default is none. */
  kernel?: Kernel["family"];
}

const MOST_SURGES = 3;
const DRAWS = 500;

/** Adds a trend and surges to a steady rate one at a time, while the Bayesian information criterion improves. */
function withDrift(steady: Scored, surges: Design["surges"]): Scored {
  const price = Math.log(steady.design.times.length) / 2;
  // A surge has its decay chosen too.
  const merit = ({ logLikelihood, freedom, design }: Scored): number =>
    logLikelihood - price * freedom - design.surges.length;
  for (let best = steady; ; ) {
    const { design, values } = best;
    const trends = design.trend ? [] : (["exponential", "linear"] as const);
    const more = design.surges.length < MOST_SURGES ? surges.filter((surge) => !design.surges.includes(surge)) : [];
    const next = [
      ...trends.map((trend) => score({ ...design, trend }, values)),
      ...more.map((surge) =>
        score({ ...design, surges: [...design.surges, surge] }, { ...values, surges: [...values.surges, 0.1] }, 0.05),
      ),
    ].reduce((a, b) => (merit(b) > merit(a) ? b : a), best);
    if (next === best) return best;
    best = next;
  }
}

/**
 * Fits the map, the rate's drift and the kernel in turn. The kernel comes last, so it starts from what the other two
 * cannot explain. `freedom` counts the parameters, with two for a map that learns.
 */
export function fitContagion(
  region: Region,
  record: SpaceTimeSequence,
  options: ContagionOptions = {},
): { model: Contagion; freedom: number } {
  const { background = constantIntensity({ window: region, count: 1 }), learns = true, moves = true } = options;
  const { times, places, end: span } = completed({ region, marks: 1 }, record);
  const count = times.length;
  if (count === 0) throw new InputError("A fit needs at least one event.");
  const total = background.expectedCount();
  const base = Float64Array.from(background.intensity(places), (rate) => rate / total);
  const surges = (moves ? surgeDecaysFor(count, span) : []).map((decay) => ({
    decay,
    heights: surgeAtPoints(times, decay),
    area: surgeIntegral(times, decay, span),
  }));
  const settled = (design: Design, values: Values): Scored => {
    const steady = score({ ...design, trend: undefined, surges: [] }, { ...values, surges: [] });
    return moves ? withDrift(steady, surges) : steady;
  };

  let foresight = learns ? foresightOf(region, places) : undefined;
  let map: { mixing?: Mixing; densities: Float64Array } = foresight ? fitMixing(foresight, base) : { densities: base };
  const even = { baseline: count / span, slope: 0, surges: [], size: 0.3, shape: [] };
  let fit = settled({ times, span, densities: map.densities, surges: [] }, even);

  const family = options.kernel && kernelFamily(options.kernel, region, record);
  if (family) {
    const { bounds } = family;
    const quiet = (): Float64Array => fit.levels.map((level, i) => level * map.densities[i]);
    const frozen = (excitation: Scored["excitation"]): Design["excitation"] =>
      excitation && { at: () => excitation, bounds: [] };
    const relearn = (): void => {
      if (foresight) map = fitMixing(foresight, base, { rates: fit.levels, extras: fit.extras, start: map.mixing });
    };
    let at = family.pairs(quiet());
    const inside = (shape: number[]): number[] =>
      shape.map((value, v) => {
        const margin = (bounds[v][1] - bounds[v][0]) / 50;
        return Math.max(bounds[v][0] + margin, Math.min(bounds[v][1] - margin, value));
      });
    const { design, values } = fit;
    fit = family.starts
      .map(inside)
      .map((shape) => score({ ...design, excitation: frozen(at(shape)) }, { ...values, size: 0.2, shape }, 0.1))
      .reduce((a, b) => (b.logLikelihood > a.logLikelihood ? b : a));
    const refit = (gain: number): void => {
      fit = score({ ...fit.design, densities: map.densities, excitation: { at, bounds } }, fit.values, gain);
    };
    for (let round = 0; round < 2; round++) {
      refit(0.3);
      // The map should not follow the offspring, so each point now weighs as much as it is likely to be none.
      if (foresight)
        foresight = foresightOf(
          region,
          places,
          quiet().map((rate, i) => rate / (rate + fit.extras[i])),
        );
      relearn();
      fit = settled({ ...fit.design, densities: map.densities, excitation: frozen(fit.excitation) }, fit.values);
      relearn();
      if (round === 0) at = family.pairs(quiet(), family.kernelAt(fit.values.shape, fit.values.size));
    }
    refit(0.002);
  }

  // The prior leaves the expected total a little off the count.
  const scale = count / fit.expected;
  const dynamicsOf = ({ baseline, slope, surges: own, size, shape }: Values): Dynamics => ({
    baseline: scale * baseline,
    trend: { shape: fit.design.trend ?? "linear", span, slope },
    surges: own.map((surge) => scale * surge),
    ...(family && { kernel: family.kernelAt(shape, scale * size) }),
  });
  const rng = random(0);
  // Draws come in mirrored pairs, so that they are centred on the estimate.
  const draws = range(DRAWS / 2).flatMap(() => {
    const normals = range(fit.freedom).map(() => rng.normal());
    return [normals, normals.map((z) => -z)].map((own) => {
      const drawn = dynamicsOf(fit.drawn(own));
      if (drawn.kernel?.family === "omori")
        drawn.kernel.magnitudes = drawGutenbergRichter(rng, drawn.kernel.magnitudes, count);
      return drawn;
    });
  });
  const surgeDecays = fit.design.surges.map(({ decay }) => decay);
  return {
    model: contagion({ region, ...dynamicsOf(fit.values), surgeDecays, mixing: map.mixing, draws }, background),
    freedom: fit.freedom + (map.mixing ? 2 : 0),
  };
}
