import { expect, test } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { scratch } from "../../../../test/support/folders";
import {
  countScored,
  fitPoisson,
  hawkes,
  pretrainedFimPp,
  priorProcess,
  simulate,
  totalLogLikelihood,
} from "../../../events";
import { estimate, random, range } from "../../../math";
import { shippedModel } from "../../../nn/model-file";
import { fitEvents, loadFit } from "../..";

const quiet = { time: "t", jobs: 1, progress: false };
const scoreOf = ({ models }, name) => models.find((model) => model.name === name).heldOut;

test("the weights that ship score what their file says, on processes that they never saw", () => {
  const [model, { scores }] = [pretrainedFimPp(), shippedModel("fim-pp").notes];
  const gains = range(40).map((i) => {
    const rng = random(9).split(i);
    const truth = priorProcess(rng, { marks: 3 });
    const [context, held] = [32, 4].map((paths) =>
      simulate(rng, truth, { paths, events: 48 }).map((path) => ({ ...path, given: 1 })),
    );
    const [ours, constant] = [model.given(context, { marks: 3 }), fitPoisson(context, { marks: 3 })];
    return (totalLogLikelihood(ours, held) - totalLogLikelihood(constant, held)) / countScored(held);
  });
  const { value, standardError } = estimate(gains);
  expectClose(value, scores.pretrained.value - scores.constant.value, { atol: 3.5 * standardError });
  expect(value).toBeGreaterThan(2 * standardError);
});

test("with no training it finds excitation in any unit, and a saved fit forecasts", async () => {
  const [{ times }] = simulate(random(0), hawkes({ baseline: 0.5, branching: 0.5, decay: 2 }), { events: 3000 });
  const out = scratch();
  const fit = await fitEvents(
    times.map((t) => ({ t: 3600 * t })),
    { ...quiet, model: "poisson,pretrained", out },
  );
  expect(fit.best).toBe("pretrained");
  const { count } = loadFit(out, "events").predict({ horizon: 3600 * 40, paths: 50 });
  expectClose(count.mean, 40, { rtol: 0.25 });
});

test("fine-tuning learns marks that alternate, which the prior lacks", async () => {
  const rng = random(1);
  let t = 0;
  const rows = range(600).map((i) => {
    t += rng.exponential(1);
    return { t, kind: i % 2 ? "on" : "off" };
  });
  const fit = await fitEvents(rows, { ...quiet, mark: "kind", model: "poisson,pretrained-tuned" });
  // Knowing the next mark is worth ln 2.
  expectClose(scoreOf(fit, "pretrained-tuned") - scoreOf(fit, "poisson"), Math.LN2, { atol: 0.15 });
});

test("with more marks than it was trained for, it is left out and the others run", async () => {
  const rows = range(300).map((t) => ({ t: t + Math.sin(t) / 3, kind: `k${t % 23}` }));
  const fit = (model) => fitEvents(rows, { ...quiet, mark: "kind", model });
  const { best, notes } = await fit("poisson,pretrained");
  expect([best, notes.join(" ")]).toEqual(["poisson", expect.stringMatching(/pretrained was left out.*22 marks.*23/)]);
  await expect(fit("pretrained")).rejects.toThrow(/at most 22 marks, and there are 23/);
});
