import { join } from "node:path";
import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { atVisits } from "../../../test/support/visits";
import { jumpProcess } from "../../jumps";
import { random, range } from "../../math";
import { fitStates, loadFit } from "..";

const NAMES = ["well", "ill", "dead"];
const ILLNESS = jumpProcess({
  rates: [
    [0, 0.3, 0.05],
    [0.5, 0, 0.2],
    [0, 0, 0],
  ],
  start: [1, 0, 0],
});
const COLUMNS = { time: "day", state: "health", sequence: "patient", model: "markov", jobs: 1, progress: false };
const rowsOf = (paths) =>
  paths.flatMap(({ times, states }, patient) => times.map((day, i) => ({ patient, day, health: NAMES[states[i]] })));
const inOrder = ({ states, rates }) =>
  NAMES.map((from) => NAMES.map((to) => rates[states.indexOf(from)][states.indexOf(to)]));

const rng = random(0);
const visits = rowsOf(
  range(1500).map(() => ILLNESS.sample(rng, [0, ...range(4).map((i) => 2 * i + rng.uniform(0.1, 2))])),
);

test("visits at irregular times give the rates, whatever the rows' order, and a saved fit forecasts", async () => {
  const out = join(scratch(), "fit");
  const fit = await fitStates([...rng.shuffled(visits), { patient: 3, day: 9, health: "NA" }], { ...COLUMNS, out });
  expect(fit).toMatchObject({ best: "markov", rows: 7500, dropped: [{ count: 1 }], check: { fits: true } });
  expectClose(inOrder(fit.parameters), ILLNESS.rates, { atol: 0.12 }); // three times the largest sd over such samples
  expect(fit.parameters.dwellTimes[fit.parameters.states.indexOf("dead")]).toBeNull();
  const { states, sequences } = loadFit(out, "states").predict({
    horizon: 3,
    history: [
      { day: 1, health: "well" },
      { day: 5, health: "ill" },
    ],
  });
  expect(sequences).toMatchObject([{ from: 5, state: "ill" }]);
  expectClose(
    NAMES.map((name) => sequences[0].probabilities[states.indexOf(name)]),
    ILLNESS.transitions(3)[1],
    { atol: 0.03 },
  );
  expect(loadFit(out, "states").predict({ horizon: 1, only: "7" }).sequences).toMatchObject([
    { sequence: "7", from: visits[39].day },
  ]);
});

test("a log of changes is known by its lack of repeats, and gives jumps over time spent", async () => {
  const fit = await fitStates(rowsOf(range(1000).map(() => ILLNESS.simulate(rng, 8))), COLUMNS);
  expect(fit.notes.join()).toMatch(/change of state/);
  expect(fit.check.fits).toBe(true);
  expectClose(inOrder(fit.parameters), ILLNESS.rates, { atol: 0.07 }); // three sd of the largest rate of leaving
  const hours = [0, 2, 8, 10].map((hour, i) => ({
    at: new Date(Date.UTC(2024, 0, 1, hour)),
    light: i % 2 ? "on" : "off",
  }));
  const small = await fitStates(hours, { time: "at", state: "light", timeUnit: "hours", progress: false });
  expectClose(small.parameters.dwellTimes, [2, 6], { rtol: 1e-9 });
});

test("the intervals of a log of changes are those of Poisson counts", async () => {
  const rows = range(101).map((i) => ({ patient: 0, day: i, health: i < 100 ? NAMES[i % 2] : "dead" }));
  const { intervals, parameters } = await fitStates(rows, COLUMNS);
  const ends = inOrder({ states: parameters.states, rates: intervals.rates });
  // 50 moves in 50 days; then none and one, whose profile likelihoods fall by 1.92 at these counts.
  expectClose(
    ends[0][1],
    [-1.96, 1.96].map((z) => Math.exp(z / Math.sqrt(50))),
    { rtol: 1e-3 },
  );
  expectClose(ends[0][2], [0, 1.92 / 50], { rtol: 1e-2 });
  expectClose(ends[1][2], [0.057 / 50, 4.4 / 50], { atol: 0.13 / 50 });
});

const DECLINE = jumpProcess({
  rates: [
    [0, 0.15, 0.05],
    [0, 0, 0.4],
    [0, 0, 0],
  ],
  start: [1, 0, 0],
});
const SCHEDULES = {
  regular: () => range(6).map((i) => 2 * i),
  "roughly regular": (stream) => range(6).map((i) => i && 2 * i + stream.uniform(-0.6, 0.6)),
  random: (stream) => range(6).reduce((days) => [...days, days.at(-1) + stream.exponential(0.5)], [0]),
};
function cohort(schedule, exact, size = 300) {
  const stream = random(1);
  return rowsOf(range(size).map(() => atVisits(DECLINE.simulate(stream, 99), SCHEDULES[schedule](stream), 2, exact)));
}

test.each(Object.keys(SCHEDULES).flatMap((schedule) => [true, false].map((exact) => [schedule, exact])))(
  "at %s visits, the gaps tell whether deaths are timed exactly: %s",
  async (schedule, exact) => {
    const fit = await fitStates(cohort(schedule, exact), { ...COLUMNS, holdout: 0 });
    expect([fit.exact, fit.check.level]).toEqual([exact ? ["dead"] : [], "fits"]);
    expect(fit.notes.join()).toMatch(
      exact ? /"dead" is taken as timed exactly/ : /"dead" is taken as found at a visit/,
    );
  },
);

test("exact deaths give the true rates, and a saved fit gives the chances with intervals", async () => {
  const out = join(scratch(), "fit");
  const rows = cohort("regular", true, 2000);
  const { parameters, intervals } = await fitStates(rows, { ...COLUMNS, holdout: 0, out });
  // Three sd of each rate over such samples.
  expectClose(inOrder(parameters), DECLINE.rates, { rtol: 0.11, atol: 0.006 });
  expect(inOrder({ states: parameters.states, rates: intervals.rates })[1][0][0]).toBe(0);
  const { states, sequences } = loadFit(out, "states").predict({ horizon: 4, history: [{ day: 0, health: "well" }] });
  const [{ probabilities, lower, upper }] = sequences;
  for (const [j, chance] of DECLINE.transitions(4)[0].entries()) {
    const at = states.indexOf(NAMES[j]);
    expectClose(probabilities[at], chance, { atol: 0.03 });
    // Later visits add a little to what the shares of 2,000 patients on that day would tell.
    expectClose((upper[at] - lower[at]) / (3.92 * Math.sqrt((chance * (1 - chance)) / 2000)), 0.75, { atol: 0.25 });
  }
  const asVisits = await fitStates(rows, { ...COLUMNS, holdout: 0, exact: "none" });
  expect([asVisits.exact, inOrder(asVisits.parameters)[0][2] > 0.065]).toEqual([[], true]);
});

test("only the allowed moves get a rate, whatever their labels hold", async () => {
  const labels = { well: "<5, low", ill: ">5", dead: "dead" };
  const rows = cohort("regular", true).map((row) => ({ ...row, health: labels[row.health] }));
  const fit = await fitStates(rows, { ...COLUMNS, holdout: 0, exact: "dead", allow: "<5, low>>5, >5 -> dead" });
  expect(fit.parameters.rates.map((row) => row.map(Math.sign))).toEqual([
    [-1, 1, 0],
    [0, -1, 1],
    [0, 0, 0],
  ]);
  expect(fit.intervals.rates[0][2]).toEqual([0, 0]);
});

test("rates that change with time are found out", async () => {
  const stream = random(2);
  const paths = range(300).map(() => {
    const { states } = ILLNESS.sample(stream, [0, 0.1, 0.2, 0.3, 0.6, 1, 2, 4, 6]);
    return { times: range(9), states };
  });
  const { check } = await fitStates(rowsOf(paths), COLUMNS);
  expect([check.level, /rates may change with time/.test(check.verdict)]).toEqual(["fits badly", true]);
});

test.each(["snapshots", "changes"])("stays of nearly one length are not Markov: %s", async (record) => {
  let day = 0;
  const rows = range(600).flatMap((stay) => {
    const [began, length] = [day, rng.integer(8, 12)];
    day += length;
    return range(record === "changes" ? 1 : length).map((i) => ({
      patient: 0,
      day: began + i,
      health: NAMES[stay % 2],
    }));
  });
  expect((await fitStates(rows, COLUMNS)).check.fits).toBe(false);
});

test("states drawn afresh at each look are said to be too fast to time", async () => {
  const fit = await fitStates(
    range(2000).map((day) => ({ patient: 0, day, health: NAMES[rng.integer(0, 1)] })),
    COLUMNS,
  );
  expect(fit.notes.join(" ")).toMatch(/largest rates are unsure/);
  expect(fit.intervals.rates[0][1][1]).toBeNull();
});

test("the pretrained estimate stands beside the likeliest, unless there are too many states for it", async () => {
  const ring = (size) => {
    const rates = range(size).map((i) => range(size).map((j) => (j === (i + 1) % size ? 0.4 : 0.1)));
    const { times, states } = jumpProcess({ rates }).sample(
      random(size),
      range(8000).map((i) => i / 5),
    );
    return fitStates(
      times.map((day, i) => ({ patient: 0, day, health: `s${states[i]}` })),
      { ...COLUMNS, model: undefined, holdout: 0.2 },
    );
  };
  const { models } = await ring(3);
  expect(models.map(({ name }) => name).sort()).toEqual(["markov", "pretrained"]);
  // Each fast rate rests on about 170 jumps.
  expectClose(models[0].parameters.rates, models[1].parameters.rates, { atol: 0.12 });
  const many = await ring(7);
  expect(many.models.map(({ name }) => name)).toEqual(["markov"]);
  expect(many.notes.join(" ")).toMatch(/pretrained was left out.*at most 6 states, and there are 7/);
});

test.each([
  [
    visits.map((row) => ({ ...row, day: Math.round(row.day) })),
    { sequence: undefined },
    /share their time.*--sequence/,
  ],
  [visits.map((row) => ({ ...row, health: "well" })), {}, /2 to 40 states.*"health" has 1/],
  [visits, { state: "patient", sequence: "health" }, /has 1500; group them/],
  [visits.map((row, patient) => ({ ...row, patient })), {}, /No sequence.*two rows/],
  [visits, { allow: "well" }, /"well", which is no move.*in quotes/],
  [visits, { allow: "well>ill,ill>dead" }, /from "ill" to "well".*add ill>well/],
  [visits, { exact: "ill" }, /"ill" is left again/],
  [visits, { exact: "gone" }, /"gone"; give none, or final states/],
  [visits, { state: "day" }, /different columns/],
])("bad input is named: %#", (rows, options, message) =>
  expect(fitStates(rows, { ...COLUMNS, ...options })).rejects.toThrow(message),
);
