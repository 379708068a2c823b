import { join } from "node:path";
import { JSDOM } from "jsdom";
import { expect, onTestFinished, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { scratch } from "../../test/support/folders";
import { KERNEL_LINK } from "../io/notebook";
import { random, range } from "../math";
import { fitCurve, fitStates } from ".";

/** The page that `show` fills, with a <figure> for each figure. */
function shown(fit) {
  const parts = [];
  globalThis[KERNEL_LINK] = { send: ({ data }) => parts.push(data["text/html"] ?? "<figure></figure>") };
  onTestFinished(() => void Reflect.deleteProperty(globalThis, KERNEL_LINK));
  fit.show();
  const { document } = new JSDOM(parts.join("")).window;
  return (selector) => Array.from(document.querySelectorAll(selector), ({ textContent }) => textContent);
}

test("a report answers first, gives stays of two days in days, and folds its notes away", async () => {
  const rng = random(0);
  let time = Date.UTC(2021, 0, 1);
  const rows = range(400).map((i) => {
    time -= 2 * 864e5 * Math.log(rng.uniform());
    return { at: new Date(time).toJSON(), state: "ab"[i % 2] };
  });
  const out = join(scratch(), "stays");
  const fit = await fitStates(rows, {
    time: "at",
    state: "state",
    record: "changes",
    model: "markov",
    progress: false,
    out,
  });
  const [, stay, interval] = fit.estimates.rows.find(([name]) => name === "mean stay in a (days)");
  // 200 stays leave an error of 7%.
  expectClose(Number(stay), 2, { rtol: 0.2 });
  expectClose(fit.parameters.dwellTimes[0], 86400 * Number(stay), { rtol: 0.01 });
  expect(interval).toMatch(/^[\d.]+ to [\d.]+$/);
  const texts = shown(fit);
  expect(texts("h2")).toEqual(["What to expect", "Whether to trust it", "How the models compare"]);
  expect(texts("figure + .caption")).toEqual(expect.arrayContaining(fit.exhibits.map(({ caption }) => caption)));
  expect(texts("code")[0]).toMatch(/^stochlab predict \S+stays'? --horizon [\d.]+days$/);
  expect(texts("div > p > small")).toEqual([expect.stringMatching(/nats.*standard error/)]);
  expect(texts("details")[0]).toContain("In the JSON, rates are per second.");
});

test("an input that is constant within each task has its effect drawn over all its values", async () => {
  const rng = random(1);
  const rows = range(60).map((i) => {
    const row = { patient: `p${i % 6}`, age: 30 + 10 * (i % 6), dose: rng.uniform() };
    return { ...row, y: rng.normal(row.dose + row.age, 1) };
  });
  const fit = await fitCurve(rows, { x: ["dose", "age"], y: "y", task: "patient", model: "linear", progress: false });
  const { figure, caption } = fit.exhibits.find(({ figure }) => figure.layout.title.text === "The effect of age");
  expect([figure.data[0].x[0], figure.data[0].x.at(-1)]).toEqual([30, 80]);
  expect(caption).toContain("the first of the 6 tasks");
});
