import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { linspace, mean, random, range, standardDeviation } from "../../math";
import { loadGlobalWinds, loadStations, loadStormWinds } from "./weather";
import { scatteredWeatherTasks, stationsWithin, stationTasks } from "./weather-tasks";

// Each value spells out its time, row and column. The second variable is its negative, and frame 6 is missing.
const code = (time, longitude, latitude) => 100 * time + 10 * (latitude / 10) + ((longitude + 360) % 360) / 90;
const [longitudes, latitudes] = [
  [0, 90, 180, 270],
  [20, 10, 0],
];
const frameAt = (time) =>
  Float64Array.from(latitudes.flatMap((north) => longitudes.map((east) => code(time, east, north))));
const frames = range(10).map((time) => (time === 6 ? null : [frameAt(time), frameAt(time).map((value) => -value)]));
const FIELDS = { longitudes, latitudes, variables: ["a", "b"], hoursApart: 6, frames };
const known = [...frameAt(0), ...frameAt(1)];
const restored = (value) => value * standardDeviation(known) + mean(known);
const PERIOD = { times: [3, 10], scaledBy: [0, 2], batchSize: 30 };

test("stations read their nearest pixel now, and the grid is older, within the period", () => {
  const stations = [
    [-80, 12],
    [-10, 1],
    [-10, 1],
    [100, 50],
  ];
  const options = { ...PERIOD, share: [0.5, 0.5], every: 2, lag: 1 };
  const tasks = stationTasks(FIELDS, stations, options)(random(0));
  const times = tasks.map(({ context, target }) => {
    const time = Math.round((restored(target.y[0][0]) - 13) / 100);
    expectClose(
      target.y.map(([a]) => restored(a)),
      [code(time, -90, 10), code(time, 0, 0)],
      { atol: 1e-9 },
    );
    expect(context.x.map((row) => row[2])).toEqual([0, 1, 1, 1, 1]);
    const older = context.x.slice(1).map(([east, north]) => code(time - 1, east, north));
    expectClose(
      context.y.slice(1).map(([a]) => restored(a)),
      older,
      { atol: 1e-9 },
    );
    return time;
  });
  expect([...new Set(times)].sort()).toEqual([4, 5, 8, 9]);
  const alone = stationTasks(FIELDS, stations, { ...options, use: "stations" })(random(0));
  expect(alone).toEqual(
    tasks.map((task) => ({ ...task, context: { x: [task.context.x[0]], y: [task.context.y[0]] } })),
  );
});

test("mirrored stations and their grid are one reflection of a real task", () => {
  const fields = { ...FIELDS, longitudes: [0, 10, 20, 30] };
  const options = { ...PERIOD, times: [0, 2], share: [1, 1], every: 1, lag: 1, batchSize: 60 };
  const [[plain], tasks] = [false, true].map((mirror) =>
    stationTasks(fields, [[1, 2]], { ...options, mirror })(random(3)),
  );
  const images = tasks.map(({ context, target }) => {
    const [east, north, sign] = [target.x[0][0] === 29, target.x[0][1] === 18, target.y[0][0] / plain.target.y[0][0]];
    const reflected = ({ x, y }) => ({
      x: x.map(([a, b, source]) => [east ? 30 - a : a, north ? 20 - b : b, source]),
      y: y.map((row) => row.map((value) => sign * value)),
    });
    expect([context, target]).toEqual([plain.context, plain.target].map(reflected));
    return `${east} ${north} ${sign}`;
  });
  expect(new Set(images).size).toBe(8);
});

test("each scattered source shows its own variable alone, at its own places", () => {
  for (const { context, target } of scatteredWeatherTasks(FIELDS, { ...PERIOD, frames: 3, share: [0.25, 0.25] })(
    random(1),
  )) {
    const starts = [context, target].flatMap(({ x, y }) =>
      x.map(([east, north, hours, source], i) =>
        Math.round(restored(source ? -y[i][1] : y[i][0]) - code(hours / 6, east, north)),
      ),
    );
    expect([[300], [700]]).toContainEqual([...new Set(starts)]);
    expect(context.y.map((row, i) => row[1 - context.x[i][3]])).toEqual(range(18).map(() => 0));
    expect(context.x.slice(0, 9).map((row) => row.slice(0, 3))).not.toEqual(
      context.x.slice(9).map((row) => row.slice(0, 3)),
    );
  }
  expect(() => scatteredWeatherTasks(FIELDS, PERIOD)).toThrow(/times runs from 3 to 10.*no gap/);
});

test("a mirrored task is a reflection of a real one, in its context and targets alike", () => {
  const fields = { ...FIELDS, longitudes: [0, 10, 20, 30] };
  const options = { ...PERIOD, times: [0, 2], frames: 2, targetShare: 1, mirror: true, batchSize: 150 };
  const images = scatteredWeatherTasks(
    fields,
    options,
  )(random(2)).map(({ context, target }) => {
    // The value is linear in each input, so a reflection changes only the signs of its slopes.
    const at = (place) => target.y[target.x.findIndex((row) => String(row) === `${place},0`)][0];
    const corner = at([0, 0, 0]);
    const slopes = [
      [30, 0, 0],
      [0, 20, 0],
      [0, 0, 6],
    ].map((place) => restored(at(place)) - restored(corner));
    expectClose(slopes.map(Math.abs), [3, 20, 100], { atol: 1e-9 });
    const own = context.x.flatMap((row, i) => (row[3] === 0 ? context.y[i][0] - at(row.slice(0, 3)) : []));
    expect(own.every((gap) => gap === 0)).toBe(true);
    return String(slopes.map(Math.sign));
  });
  // Slopes cannot tell a change of sign from all three reversals, so the 16 images show as 8.
  expect(new Set(images).size).toBe(8);
});

dataTest("there are 9,957 stations at 9,159 places, of which 218 are around Britain and Ireland", async () => {
  const stations = await loadStations();
  expect([stations.length, ...stations[0]]).toEqual([9957, -8.75, 71]);
  expect(stationsWithin({ longitudes: linspace(-10, 2, 49), latitudes: linspace(58, 50, 33) }, stations)).toHaveLength(
    218,
  );
  expect(stationsWithin(await loadGlobalWinds(), stations)).toHaveLength(9159);
});

dataTest("the winds blow as they should: westerlies aloft and in the forties, easterlies in the trades", async () => {
  const storm = await loadStormWinds();
  expect(range(64).filter((time) => !storm.frames[time])).toEqual([17, 36, 37]);
  const [surface, aloft] = [0, 2].map((k) => mean(storm.frames.flatMap((frame) => (frame ? mean(frame[k]) : []))));
  expect(aloft).toBeGreaterThan(surface + 8);
  const globe = await loadGlobalWinds();
  const eastward = (latitude) => {
    const start = 144 * globe.latitudes.indexOf(latitude);
    return mean(globe.frames.map(([u]) => mean(u.subarray(start, start + 144))));
  };
  expect([-50, -15, 15].map((latitude) => Math.sign(eastward(latitude)))).toEqual([1, -1, -1]);
});
