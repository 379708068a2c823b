import { expect } from "vitest";
import { expectClose } from "../../../test/support/close";
import { dataTest } from "../../../test/support/data";
import { mean, random } from "../../math";
import { airQualityTasks, loadBeijingAir, loadEra5, temperatureTasks } from "..";

dataTest("ERA5 has the file's known values, and a task sees only the past", async () => {
  const field = await loadEra5();
  expectClose(
    [field.kelvin.length, field.kelvin[0].slice(0, 3), mean(field.kelvin.map(mean))],
    [744, 282.4248, 282.3076, 282.1885, 280.774],
    { atol: 1e-3 },
  );
  // The Atlantic, and the Cairngorms at 57° N, 3.75° W.
  expect([field.elevation[0], field.elevation[4 * 49 + 25] > 400]).toEqual([0, true]);
  const region = { rows: [0, 9], columns: [0, 9], hours: [0, 25] };
  const [{ context, target }] = temperatureTasks(field, { region, scaledBy: region, patch: 6 })(random(0));
  expect([new Set(context.x.map((x) => x[4])), target.x.length]).toEqual([new Set([-0.25, -0.5, -0.75, -1]), 36]);
  expect(() => temperatureTasks(field, { region, scaledBy: region, patch: 10 })).toThrow(/at least 10/);
});

dataTest("Beijing has its complete rows, and persistence has its known error", async () => {
  const readings = await loadBeijingAir();
  expect(readings).toHaveLength(156_050);
  const tasks = airQualityTasks(readings, { part: "test", batchSize: 600 })(random(0));
  expect(
    tasks.every(({ context, target }) => context.x.every(([t]) => t <= 0) && target.x.every(([t]) => t >= 0)),
  ).toBe(true);
  const errors = tasks.flatMap(({ target, persistence }) =>
    target.y.flat().map((y, i) => Math.abs(y - persistence[i])),
  );
  expectClose(mean(errors), 0.041, { atol: 0.006 }); // 600 of the windows
});
