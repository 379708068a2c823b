import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { mean, random, range, sum } from "../../../math";
import { fitGutenbergRichter } from "../../../math/gutenberg-richter";
import { withNumericGradient } from "../../../math/optimise";
import { simulate, totalLogLikelihood, upTo } from "../..";
import { background } from "./background";
import { frameFor } from "./design";
import { followed } from "./follow";
import { kernelFamily } from "./kernels";
import { likelihoodOf } from "./likelihood";
import { varyingHawkes } from "./model";

const CALENDAR = { day: 1, monday: 0.3, newYear: 5, zone: { changes: [20.1, 200.1], shifts: [0, 1 / 24, 0] } };
const LAW = { b: 1, least: 2, most: 6, step: 0.1, alpha: 1.2 };
const ETAS = varyingHawkes({
  baseline: [0.1, 0.05],
  branching: [
    [0.3, 0.1],
    [0.1, 0.2],
  ],
  kernel: { c: 0.05, p: 1.4, slowest: 1e-4 },
  magnitudes: LAW,
});
const DATA = [400, 90].map((until, i) => ({ ...simulate(random(i), ETAS, { until })[0], given: 3 * i }));

test.each([
  ["two exponentials", 2],
  ["ETAS", 0],
])("with %s, the fit's loss is the model's likelihood, and its gradient is the loss's slope", (_, scales) => {
  const frame = frameFor(DATA, { parts: ["daily", "weekly", "weekend", "yearly", "level"], calendar: CALENDAR });
  const magnitudes = scales ? undefined : fitGutenbergRichter(DATA.flatMap((each) => each.magnitudes));
  const likelihood = likelihoodOf(DATA, { marks: 2, unit: 3, frame, kernel: kernelFamily(DATA, scales), magnitudes });
  const rng = random(3);
  const x = Float64Array.from(range(likelihood.size), (j) => rng.normal(j < likelihood.roots ? 0.5 : 0, 0.2));
  const [gradient, numeric] = [x.slice(), x.slice()];
  withNumericGradient((point) => likelihood.loss(point, 1, gradient))(x, numeric);
  expectClose(gradient, numeric, { atol: 1e-5 });

  // The weak priors do not involve the background, so they cancel between two of those.
  const priors = likelihood.design.parts.map((part) => part.priors.at(-1));
  const [first, second] = [x, x.map((value, j) => (j < likelihood.fixed ? value : -value))].map(
    (point) =>
      likelihood.loss(point, 1, gradient) +
      totalLogLikelihood(varyingHawkes(likelihood.settingsAt(point, 1, priors)), DATA),
  );
  expectClose(first, second, { atol: 1e-7 });
});

test("ETAS is Ogata's sum over the earlier events", () => {
  const model = varyingHawkes({ ...ETAS.settings, baseline: 1e-9, branching: 0.5 });
  const history = { times: [1, 2], magnitudes: [4, 2.5], start: 0, end: 2 };
  const waits = [0, 0.1, 3, 40];
  const { logIntensity } = model.outlooks(history, [2])[0].at(waits);
  const byDefinition = waits.map((wait) =>
    sum([0, 1].map((i) => Math.exp(1.2 * history.magnitudes[i]) * (wait + 2 - history.times[i] + 0.05) ** -1.4)),
  );
  const ratios = byDefinition.map((rate, i) => Math.exp(logIntensity[i]) / rate);
  expectClose(ratios, range(4).fill(ratios[0]), { rtol: 2e-3 });
  expect(() => model.score([{ times: [1], start: 0, end: 2 }])).toThrow(/needs magnitudes/);
});

test("a background's integral is its sum over short steps, across changes of the clock and past both ends", () => {
  const daily = range(24).map((hour) => 1 + (hour % 5));
  const settings = { from: 10, to: 30, cells: 40, calendar: CALENDAR, daily, weekly: [1, 2, 1, 3, 1, 0.1, 0.2] };
  const { at, between } = background({ ...settings, trend: { slope: -0.5, power: 1 }, yearly: [0.3, -0.2] });
  // Every edge lies on a multiple of 1 / 240.
  expectClose(between(0, 60), sum(range(14_400).map((i) => at((i + 0.5) / 240))) / 240, { rtol: 1e-9 });
});

test("a level follows later events, and no cell's level depends on its own", () => {
  const wander = { knots: [0, 0], sd: 1, time: 200 };
  const settings = { baseline: 10, backgrounds: [{ from: 0, to: 100, cells: 100, wander }] };
  const [tripled] = simulate(random(0), varyingHawkes({ baseline: 30 }), { start: 100, until: 130 });
  const laterOf = (sequence) => followed(settings, [sequence]).backgrounds[0].wander.later;
  expectClose(mean(laterOf(tripled).slice(-15)), Math.log(3), { atol: 0.1 });
  expectClose(laterOf(upTo(tripled, 110.01)), laterOf(tripled).slice(0, 11), { atol: 1e-12 });
});
