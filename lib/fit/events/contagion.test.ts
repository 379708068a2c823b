import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { hawkes, poisson, simulate } from "../../events";
import { random, range, sum } from "../../math";
import { fitEvents, loadFit } from "..";

const fit = (rows, options) => fitEvents(rows, { time: "t", start: 0, jobs: 1, progress: false, ...options });
const rowsOf = (times) => Array.from(times, (t) => ({ t }));
const holds = ([lower, upper], value) => lower <= value && value <= upper;

/** A Poisson process by thinning, where `rate` stays below `top`. */
function thinned(seed, rate, top, end) {
  const rng = random(seed);
  return simulate(rng, poisson({ rate: top }), { until: end })[0].times.filter((t) => rng.uniform() * top < rate(t));
}

/** Adds each event's descendants. `children` gives the delays of an event's own. */
function withOffspring(rng, events, end, children) {
  for (const event of events) events.push(...children(rng, event).filter(({ t }) => t < end));
  return events;
}

const countOf = (rng, mean) => simulate(rng, poisson({ rate: mean }), { until: 1 })[0].times;

test("a fading rate is no contagion, and its forecast fades on, also from a saved fit", async () => {
  const out = join(scratch(), "fit");
  const found = await fit(rowsOf(thinned(1, (t) => 1.6 * Math.exp(-t / 300), 1.6, 600)), {
    end: 600,
    out,
    model: "hawkes,poisson-varying",
  });
  expect([found.best, found.parameters.branching, found.check.level]).toEqual(["poisson-varying", undefined, "fits"]);
  const { count, uncertainParameters } = loadFit(out, "events").predict({ horizon: 400 });
  expect(count).toEqual(found.predict({ horizon: 400 }).count);
  // The truth is 480 · (exp(−2) − exp(−10 / 3)).
  expect([holds([count.lower, count.upper], 48), count.upper < 110, uncertainParameters]).toEqual([true, true, true]);
});

test("bursts on top of a weekly cycle have their own branching, with an interval", async () => {
  const seeds = rowsOf(thinned(2, (t) => (t % 7 < 5 ? 14 : 3), 14, 61));
  const rows = withOffspring(random(2), seeds, 61, (rng, { t }) =>
    countOf(rng, 0.3).map(() => ({ t: t + rng.exponential(144) })),
  );
  const { best, intervals, predict, description } = await fit(rows, { end: 61, timeUnit: "days", holdout: 0 });
  expect([best, holds(intervals.branching, 0.3), holds(intervals.decay, 144)]).toEqual(["hawkes-varying", true, true]);
  expect(description).toMatch(/a weekly cycle, and each sets off 0\.[23]/);
  expectClose(predict({ horizon: "2d" }).count.mean, 6 / 0.7, { rtol: 0.3 });
});

test("two time scales are found, and their branching is summed", async () => {
  const truth = hawkes({ baseline: 0.1, branching: [0.3, 0.4], decay: [20, 0.2] });
  const { best, parameters, intervals } = await fit(rowsOf(simulate(random(0), truth, { until: 3000 })[0].times), {
    holdout: 0,
  });
  expect([best, holds(intervals.branching, 0.7)]).toEqual(["hawkes-scales", true]);
  expectClose(parameters.decay, [20, 0.2], { rtol: 0.4 });
});

test("marks whose rates move apart do not excite themselves", async () => {
  const rates = { up: (t) => 1 + t / 10, down: (t) => 11 - t / 10 };
  const rows = Object.entries(rates).flatMap(([m, rate], i) => thinned(i, rate, 11, 100).map((t) => ({ t, m })));
  const { best, predict } = await fit(rows, {
    mark: "m",
    end: 100,
    holdout: 0,
    model: "hawkes,poisson-varying,hawkes-varying",
  });
  const means = Object.fromEntries(
    predict({ horizon: 5, paths: 200 }).countByMark.map(({ mark, mean }) => [mark, mean]),
  );
  expect([best, means.up > 45, means.down < 12]).toEqual(["poisson-varying", true, true]);
});

test("a forecast from a newer history follows the level there", async () => {
  const rate = (t) => (t < 100 ? 8 * Math.exp(0.7 * Math.sin(t / 7)) : 25);
  const times = thinned(3, rate, 25, 120);
  const { parameters, predict } = await fit(rowsOf(times.filter((t) => t < 100)), { end: 100, holdout: 0 });
  expect([parameters.branching, parameters.wander.sd > 0]).toEqual([undefined, true]);
  expectClose(predict({ horizon: 2, history: rowsOf(times), start: 0, end: 120, paths: 200 }).count.mean, 50, {
    rtol: 0.25,
  });
});

test("cycles follow the local clock through its changes, from local midnight", async () => {
  // New York's clocks went forward on 10 March 2024. The shop is open from 9 to 10.
  const rng = random(0);
  const rows = range(40 * 15).map((i) => ({
    t: new Date(Date.UTC(2024, 1, 20 + (i % 40), 9) + rng.uniform(0, 3.6e6)).toJSON().slice(0, -1),
  }));
  const options = { start: "2024-02-20", end: "2024-03-31", timeUnit: "days", model: "poisson-cycle", holdout: 0 };
  const [local, plain] = [await fit(rows, { ...options, timeZone: "America/New_York" }), await fit(rows, options)];
  expect(local.parameters.daily[9]).toBeGreaterThan(23);
  expectClose(local.models[0].logLikelihood, plain.models[0].logLikelihood, { atol: 0.5 });
  const hours = local.predict({ horizon: "1d", paths: 20 }).futures.map(({ time }) => new Date(time).getUTCHours());
  expect(hours.filter((hour) => hour === 13).length).toBeGreaterThan(0.9 * hours.length);
});

test("dates with no clock are whole days in any zone, and show a yearly cycle", async () => {
  const days = thinned(4, (t) => Math.exp(Math.cos((2 * Math.PI * (t - 196)) / 365.25)), 3, 730);
  const rows = days.map((day) => ({ t: new Date(Date.UTC(2021, 0, 1 + Math.floor(day))).toJSON().slice(0, 10) }));
  const options = { start: undefined, timeZone: "Europe/Paris", model: "poisson-varying,hawkes", holdout: 0 };
  const { parameters, notes } = await fit(rows, options);
  expect([Object.keys(parameters), notes.join()]).toEqual([
    ["rate", "yearly"],
    expect.stringMatching(/rounded to 86400/),
  ]);
  expectClose(parameters.yearly[6], Math.E / 1.266, { rtol: 0.15 });
});

test("etas recovers Ogata's parameters, and a large event raises its forecast", async () => {
  const truth = { baseline: 0.5, k: 0.02, alpha: 1.2, c: 0.01, p: 1.3, b: 1 };
  const { k, alpha, c, p } = truth;
  const rng = random(5);
  const quake = (t) => ({ t, mag: 3 + rng.exponential(Math.LN10) });
  const rows = withOffspring(rng, thinned(5, () => 0.5, 0.5, 1500).map(quake), 1500, (_, { t, mag }) =>
    countOf(rng, (k * Math.exp(alpha * (mag - 3)) * c ** (1 - p)) / (p - 1)).map(() =>
      quake(t + c * (rng.uniform() ** (1 / (1 - p)) - 1)),
    ),
  );
  const { best, intervals, predict } = await fit(rows, {
    magnitude: "mag",
    end: 1500,
    model: "hawkes-power,etas",
    holdout: 0,
  });
  const branching = (k * c ** (1 - p)) / (p - 1) / (1 - alpha / Math.LN10);
  const held = Object.entries({ ...truth, branching }).map(([name, value]) => Number(holds(intervals[name], value)));
  // One of seven 95% intervals may well miss.
  expect([best, sum(held) >= 6]).toEqual(["etas", true]);
  const after = (mag) => predict({ horizon: 1, history: [{ t: 1500, mag }], paths: 100 });
  expect(after(7).count.mean).toBeGreaterThan(10 * after(3.5).count.mean);
  expect(after(7).futures[0].magnitude).toBeGreaterThan(3);
  await expect(fit(rows, { mark: "mag", model: "poisson" })).rejects.toThrow(/--magnitude/);
});

test("a mark with many decimal values is refused, unless they are said to be labels", async () => {
  const rows = range(60).map((i) => ({ t: i + Math.sin(i) / 3, m: (3 + (i % 15) / 10).toFixed(1) }));
  await expect(fit(rows, { mark: "m" })).rejects.toThrow(/15 different numbers.*--magnitude.*--numeric-marks/);
  expect((await fit(rows, { mark: "m", numericMarks: true, model: "poisson" })).marks).toHaveLength(15);
});

test("events that stop long before the end fail the check, though their gaps pass it", async () => {
  const { check } = await fit(rowsOf(thinned(0, () => 5, 5, 100)), { end: 200, model: "poisson" });
  expect(check.measures.ksPValue).toBeGreaterThan(0.02);
  expect(check).toMatchObject({
    level: "fits badly",
    verdict: expect.stringMatching(/in a stretch that had none.*in one fold.*intervals held/),
  });
});

test("an explosive fit is called so in fit and in predict, which refuses a long horizon", async () => {
  const [{ times }] = simulate(random(1), hawkes({ baseline: 0.5, branching: 1.3, decay: 1 }), { events: 400 });
  const { check, notes, predict } = await fit(rowsOf(times), { model: "hawkes" });
  for (const text of [check.verdict, notes.join(), predict({ horizon: 0.1, paths: 100 }).notes[0]])
    expect(text).toMatch(/explosive/);
  expect(() => predict({ horizon: 1e6 })).toThrow(/explosive.*shorten the horizon/);
});

test.each(["hawkes-binned", "fadin"])("%s reports a branching with an interval too", async (model) => {
  const [{ times }] = simulate(random(2), hawkes({ baseline: 1, branching: 0.4, decay: 8 }), { events: 600 });
  const { parameters, intervals } = await fit(rowsOf(times), { model, holdout: 0 });
  expectClose(parameters.branching, 0.4, { atol: 0.15 });
  expect([holds(intervals.branching, 0.4), intervals.branching[1] - intervals.branching[0] < 0.5]).toEqual([
    true,
    true,
  ]);
});
