import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { scratch } from "../../../../test/support/folders";
import { delayedProcess, influenceCurve, simulate, totalLogLikelihood } from "../../../events";
import { random, range } from "../../../math";
import { fitEvents, loadFit } from "../..";

const quiet = { time: "t", jobs: 1, progress: false };

test("cgprpp finds its own grid, and beats the Hawkes processes on a lull and a rush", async () => {
  const [{ times }] = simulate(random(0), delayedProcess("renewal"), { events: 400 });
  const rows = times.map((t) => ({ t: 60 * t }));
  const out = scratch();
  const fit = await fitEvents(rows, { ...quiet, model: "poisson,hawkes-basis,hawkes-binned,cgprpp", out });
  expect(fit.best).toBe("cgprpp");
  const { after } = influenceCurve(loadFit(out, "events").model, [5 * 60, 15 * 60]);
  // The truth is 0 and 2 events in 600, and there are 400 events to learn it from.
  expectClose(after, [0, 2 / 600], { atol: 0.5 / 600 });
});

test("gprpp reports the likelihood of its mean intensity over the common window, and not its bound", async () => {
  const [sequence] = simulate(random(1), delayedProcess("renewal"), { until: 900 });
  const rows = sequence.times.map((t) => ({ t }));
  const fit = await fitEvents(rows, { ...quiet, model: "gprpp", holdout: 0, start: 0, end: 900 });
  expectClose(fit.models[0].logLikelihood, totalLogLikelihood(fit.model, sequence), { rtol: 1e-9 });
});

test("too many marks or events are refused before any fit", async () => {
  const rows = (count, marks) => range(count).map((t) => ({ t: t + Math.sin(t) / 3, kind: `k${t % marks}` }));
  const fit = (table) => fitEvents(table, { ...quiet, mark: "kind", model: "gprpp" });
  await expect(fit(rows(100, 17))).rejects.toThrow(/gprpp would be too slow with 17 marks.*at most 16/);
  await expect(fit(rows(7001, 16))).rejects.toThrow(/too slow on 7,000 events of 16 marks; keep at most 6,250/);
});
