import { expect, test, vi } from "vitest";
import { expectClose } from "../../../test/support/close";
import { random, sum } from "../../math";
import { mean } from "../../math/statistics";
import { cmanp, playWheel, uniformRegret, wheelTasks } from "..";

vi.stubEnv("STOCHLAB_COMPILE", "graph");

test("random play has the regret of the closed form, and a player who knows the wheel has none", () => {
  expectClose(uniformRegret(0.7), 0.49 * 0.16 + 0.51 * 39.16, { rtol: 1e-12 });
  // One round's sd is 24, so this is three standard errors.
  expectClose(mean(playWheel(random(0), "uniform", { delta: 0.7, rounds: 20_000 })), uniformRegret(0.7), { atol: 0.5 });
  const predict = (_, [[x, y]]) => {
    const best = Math.hypot(x, y) < 0.7 ? 0 : y > 0 ? (x > 0 ? 1 : 2) : x < 0 ? 3 : 4;
    return { mean: [0, 0, 0, 0, 0], sd: [0, 0, 0, 0, 0].with(best, 1) };
  };
  expect(sum(playWheel(random(0), { predict }, { delta: 0.7 }))).toBe(0);
});

test("half of a context's rewards are replaced, and the targets keep the true ones", () => {
  const [{ context, target }] = wheelTasks()(random(0));
  expect([context.x.length, target.x.length]).toEqual([512, 562]);
  expectClose(mean(context.y.flatMap((row, i) => row.map((y, arm) => Number(y === target.y[i][arm])))), 0.5, {
    atol: 0.03,
  });
  expectClose(mean(target.y.map((row) => row[0])), 1.2, { atol: 0.01 });
});

test("a streaming player pulls the arms that it would on reading its history again", () => {
  const model = cmanp(random(0), { xDim: 2, yDim: 5, width: 8, depth: 1, heads: 1, feedForward: 8, latents: 2 });
  const updates = vi.spyOn(model, "update");
  const [streamed, reread] = [model, { predict: model.predict }].map((player) =>
    playWheel(random(1), player, { delta: 0.5, rounds: 15 }),
  );
  expect(streamed).toEqual(reread);
  expect(updates).toHaveBeenCalledTimes(15);
});
