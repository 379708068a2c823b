import { expect, test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { scratch } from "../../../test/support/folders";
import { delayedProcess, simulate, totalLogLikelihood } from "../../events";
import { random, range } from "../../math";
import { fitEvents, loadFit } from "..";

const quiet = { time: "t", jobs: 1, progress: false };

test("cgprpp finds its own grid, beats the Hawkes processes on a lull and a rush, and reports the common likelihood", async () => {
  const [{ times }] = simulate(random(0), delayedProcess("renewal"), { events: 400 });
  const rows = times.map((t) => ({ t: 60 * t }));
  const out = scratch();
  const fit = await fitEvents(rows, { ...quiet, model: "poisson,hawkes-basis,hawkes-binned,cgprpp", holdout: 0, out });
  const total = (name) => fit.summary.models.find((each) => each.name === name).logLikelihood;
  for (const rival of ["poisson", "hawkes-basis", "hawkes-binned"])
    expect(total("cgprpp")).toBeGreaterThan(total(rival));
  const saved = loadFit(out, "events");
  expectClose(totalLogLikelihood(saved.model, saved.sequences), total("cgprpp"), { rtol: 1e-9 });
});

test("too many marks or events are refused before any fit", async () => {
  const rows = (count, marks) => range(count).map((t) => ({ t: t + Math.sin(t) / 3, kind: `k${t % marks}` }));
  const fit = (table) => fitEvents(table, { ...quiet, mark: "kind", model: "gprpp" });
  await expect(fit(rows(100, 17))).rejects.toThrow(/gprpp would be too slow with 17 marks.*at most 16/);
  await expect(fit(rows(7001, 16))).rejects.toThrow(/too slow on 7,000 events of 16 marks; keep at most 6,250/);
});
