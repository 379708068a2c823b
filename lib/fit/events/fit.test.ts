import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { scratch } from "../../../test/support/folders";
import { cyclicPoisson, hawkes, poisson, renewal, simulate } from "../../events";
import { random, range } from "../../math";
import { fitEvents, loadFit, readEvents } from "..";

vi.stubEnv("STOCHLAB_COMPILE", "graph");
const CLASSICAL = "poisson,renewal,hawkes";
const fit = (rows, options) => fitEvents(rows, { time: "t", model: CLASSICAL, jobs: 1, progress: false, ...options });
const draw = (model, options) =>
  simulate(random(1), model, options).flatMap(({ times, marks }, s) => times.map((t, i) => ({ t, s, m: marks?.[i] })));
const scoreOf = ({ models }, name) => models.find((model) => model.name === name);
const BURSTY = hawkes({ baseline: 0.5, branching: 0.6, decay: 3 });
const ROWS = draw(BURSTY, { until: 2400 });

test.each([
  ["poisson", poisson({ rate: 2 })],
  ["renewal", renewal({ family: "gamma", shape: 3, scale: 1 })],
  ["hawkes", BURSTY],
])("%s data choose that model, which passes its check", async (name, truth) => {
  const { best, check, parameters } = await fit(draw(truth, { events: 4000 }));
  expect([best, check.fits]).toEqual([name, true]);
  for (const [key, value] of Object.entries(truth.settings))
    if (key !== "family") expectClose(parameters[key], value, { rtol: 0.15 });
});

test("Poisson's scores and forecast have their closed forms", async () => {
  const rows = [0, 1, 2.5, 3, 4.25, 6, 7.7, 8, 9.1, 9.5].map((t) => ({ t }));
  const whole = await fit(rows, { model: "poisson", start: 0, end: 20, holdout: 0 });
  expect(whole.models[0]).toMatchObject({ heldOut: null, logLikelihood: expect.closeTo(10 * Math.log(0.5) - 10, 10) });
  const { count, sequences } = whole.predict({ horizon: 20 });
  // The rate is Gamma(10.5, 20), so the count is negative binomial, with the quantiles 3 and 21.
  expectClose([count.mean, count.lower, count.upper], [10.5, 3, 21], { atol: 1 });
  expectClose(whole.intervals.rate, [0.257, 0.887], { rtol: 0.1 });
  expectClose(sequences[0].next[2].time, 20 + 2 * Math.LN2, { rtol: 1e-9 });
  // Eight events by time 8 give a rate of 1, and then two come in 12 units.
  const split = await fit(rows, { model: "poisson", start: 0, end: 20, holdout: 0.2 });
  expectClose([split.models[0].heldOut, split.models[0].logLikelihood, split.parameters.rate], [-6, -8, 0.5], {
    rtol: 1e-12,
  });
});

test("the order of the rows changes nothing, and a change of unit converts every answer", async () => {
  const days = await fit(ROWS);
  expect((await fit(random(2).shuffled(ROWS))).models).toEqual(days.models);
  const hours = await fit(ROWS.map(({ t }) => ({ t: 24 * t })));
  expectClose(
    hours.models.map(({ heldOut }) => heldOut + Math.log(24)),
    days.models.map(({ heldOut }) => heldOut),
    { atol: 1e-5 },
  );
  expectClose(
    [24 * hours.parameters.decay, hours.predict({ horizon: 240 }).count.mean],
    [days.parameters.decay, days.predict({ horizon: 10 }).count.mean],
    { rtol: 1e-3 },
  );
});

test("ISO dates, Unix seconds and milliseconds give one result, with the daily cycle, and answers are dates", async () => {
  const daily = range(24).map((hour) => (hour >= 9 && hour < 17 ? 2.4 : 0.3));
  const monday = Date.UTC(2024, 0, 1);
  const milliseconds = draw(cyclicPoisson({ rate: 4, day: 24, daily, weekly: range(7).fill(1) }), {
    until: 24 * 28,
  }).map(({ t }) => monday + Math.round(3.6e6 * t));
  const spellings = [(ms) => new Date(ms).toISOString(), (ms) => ms / 1000, (ms) => ms];
  const fits = await Promise.all(
    spellings.map((spell) =>
      fit(
        milliseconds.map((ms) => ({ t: spell(ms) })),
        { model: `${CLASSICAL},poisson-cycle`, timeUnit: "h", end: "2024-01-29" },
      ),
    ),
  );
  for (const each of fits) expect(each.models).toEqual(fits[0].models);
  const { best, parameters, predict } = fits[2];
  expect(best).toBe("poisson-cycle");
  expectClose(
    [3, 12].map((hour) => parameters.rate * parameters.daily[hour]),
    [1.2, 9.6],
    { rtol: 0.35 },
  );
  expectClose([predict({ horizon: 8 }).count.mean, predict({ horizon: "1d" }).count.mean], [9.6, 96], { rtol: 0.2 });
  expect(predict({ horizon: 1 }).sequences[0]).toMatchObject({
    from: "2024-01-29T00:00:00.000Z",
    next: expect.arrayContaining([expect.objectContaining({ time: expect.stringMatching(/^2024-01-29T00:/) })]),
  });
});

test.each([
  ["rounding", (t) => Math.round(t), /rounded to 1 /],
  ["rounding near 1.7e9", (t) => 1.7e9 + Math.floor(t), /rounded to 1 seconds/],
])("with a third of the times tied by %s, no model wins by a spike", async (_, round, policy) => {
  const rows = draw(poisson({ rate: 0.9 }), { events: 2500 }).map(({ t }) => ({ t: round(t) }));
  const { best, models, notes, dropped } = await fit(rows, { model: `${CLASSICAL},lognormmix`, holdout: 0.2 });
  expect([best, dropped]).toEqual(["poisson", []]);
  expect(models[0].heldOut - scoreOf({ models }, "poisson").heldOut).toBeLessThan(0.02);
  expect(notes.join()).toMatch(policy);
});

test("repeated times among exact ones make no spike either", async () => {
  const rows = draw(poisson({ rate: 1 }), { events: 2000 }).flatMap((row, i) => (i % 10 === 0 ? [row, row] : [row]));
  expect(scoreOf(await fit(rows), "hawkes").parameters.decay).toBeLessThan(100);
});

test("times one second apart near 1.7e9 forecast one event a second", async () => {
  const { predict } = await fit(range(500).map((i) => ({ t: 1.7e9 + i })));
  expectClose(predict({ horizon: 100 }).count.mean, 100, { atol: 2 });
});

test("early stopping never sees the held-out events", async () => {
  const rows = ROWS.slice(0, 501);
  const changed = rows.map(({ t }, i) => ({ t: i > 400 ? t + 5 * (i - 400) : t }));
  const [a, b] = [
    await fit(rows, { model: "lognormal", holdout: 0.2 }),
    await fit(changed, { model: "lognormal", holdout: 0.2 }),
  ];
  expect(b.models[0].logLikelihood).toBe(a.models[0].logLikelihood);
  expect(b.models[0].heldOut).toBeLessThan(a.models[0].heldOut - 1);
  // The refit does see them.
  expect(b.model.network.scaling.values[0]).toBeGreaterThan(a.model.network.scaling.values[0]);
});

test("sequences of no or one event count as time watched, and every dropped row is counted", async () => {
  const rows = [
    { t: 1, s: "a" },
    { t: 3, s: "a" },
    { t: 2, s: "b" },
    { t: null, s: "empty" },
    { t: 4, s: "" },
    { t: 11, s: "a" },
  ];
  const found = await fit(rows, { sequence: "s", start: 0, end: 10, model: "poisson" });
  expect(found).toMatchObject({ rows: 3, parameters: { rate: 0.1 } });
  expect(found.dropped.map(({ count }) => count)).toEqual([1, 1, 1]);
  expect(found.predict({ horizon: 10 }).sequences.map(({ sequence }) => sequence)).toEqual(["a", "b", "empty"]);
});

test("marks: who excites whom, one unseen in training, and text that stays text, through a saved fit", async () => {
  const truth = hawkes({
    baseline: [0.5, 0.1],
    branching: [
      [0, 0],
      [0.7, 0],
    ],
    decay: 2,
  });
  const labels = ["</script><script>alert(1)</script>", "=1+1"];
  const rows = draw(truth, { until: 60, paths: 40 }).map(({ t, s, m }) => ({ t, s, m: labels[m] }));
  const out = join(scratch(), "fit");
  const found = await fit(rows, { mark: "m", sequence: "s", start: 0, end: 60, out });
  expect([found.best, found.marks, found.notes[0]]).toEqual([
    "hawkes",
    labels,
    expect.stringMatching(/40 whole sequences, in 3 folds/),
  ]);
  expectClose(found.parameters.branching, truth.settings.branching, { atol: 0.07 });
  expect(readFileSync(join(out, "report.html"), "utf8")).not.toContain("<script>alert");
  const history = [
    { t: 1, m: labels[0] },
    { t: 0.5, m: "new" },
  ];
  const forecast = loadFit(out, "events").predict({ horizon: 1, history });
  expect(JSON.stringify(forecast)).toBe(JSON.stringify(found.predict({ horizon: 1, history })));
  expect(forecast.dropped).toEqual([{ reason: "a mark that the model has never seen", count: 1 }]);
  expect(forecast.sequences[0].nextMark[1].probability).toBeGreaterThan(0.5);
  await expect(fit(rows, { out })).rejects.toThrow(/--overwrite/);

  const late = await fit([...ROWS.slice(0, 200).map(({ t }) => ({ t, m: "old" })), { t: ROWS[200].t, m: "new" }], {
    mark: "m",
  });
  expect(late.models.map(({ heldOut }) => Number.isFinite(heldOut))).toEqual([true, true, true]);
});

test("a model that fits badly is said to", async () => {
  const { check } = await fit(ROWS, { model: "poisson" });
  expect(check).toMatchObject({
    fits: false,
    verdict: expect.stringMatching(/Even the best model, poisson, fits badly/),
  });
});

test("EasyTPP's two layouts need no columns named", () => {
  const lists = [
    { seq_idx: 0, time_since_start: [0, 1.5], type_event: [1, 0] },
    { seq_idx: 1, time_since_start: [], type_event: [] },
  ];
  const events = {
    dim_process: 2,
    train: [
      [
        { time_since_start: 0, type_event: 1 },
        { time_since_start: 1.5, type_event: 0 },
      ],
      [],
    ],
  };
  for (const source of [lists, events]) {
    expect(readEvents(source).sequences.map(({ times, marks }) => [...times, ...marks])).toEqual([[0, 1.5, 1, 0], []]);
  }
});

dataTest("EasyTPP's own pickle is read whole", () => {
  const { rows, sequences, schema } = readEvents(join(process.env.STOCHLAB_DATA, "tpp-taxi", "dev.pkl"));
  expect([rows, sequences.length, schema.marks.length]).toEqual([7404, 200, 10]);
});

test.each([
  [{ model: "hawks" }, /did you mean hawkes/],
  [{ model: "poisson-cycle" }, /--time-unit/],
  [{ holdout: 1 }, /below 1, but it is 1/],
  [{ start: 5, end: 2 }, /must come before/],
  [{ start: "2021-01-01" }, /must be a number/],
  [{ start: 1e6 }, /No row/],
  [{ timeUnit: "fortnights" }, /no unit of time/],
  [{ mark: "t" }, /different columns/],
])("%j is refused", async (options, message) => {
  await expect(fit(ROWS, options)).rejects.toThrow(message);
});

test("a horizon that cannot be simulated is refused", async () => {
  const { predict } = await fit(ROWS, { model: "poisson" });
  for (const [horizon, message] of [
    [1e12, /too many to simulate/],
    [-1, /above 0/],
    ["7d", /no unit/],
  ])
    expect(() => predict({ horizon })).toThrow(message);
});
