import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { ksTestUniform, random } from "../math";
import { classicalModel, simulate } from ".";

/** λ = 1 + sin(wait), until the process dies at the wait `life`. */
function wave(ceiling, life = Infinity) {
  const state = {
    logIntensity: (wait) => (wait < life ? Math.log1p(Math.sin(wait)) : -Infinity),
    compensator: (wait) => Math.min(wait, life) + 1 - Math.cos(Math.min(wait, life)),
    marks: () => [1],
    advance() {},
    copy: () => state,
    ceiling,
  };
  return classicalModel({ kind: "wave", settings: {}, marks: 1, begin: () => state });
}

test.each([
  ["one ceiling", () => ({ rate: 2, until: Infinity })],
  ["short ceilings", (from) => ({ rate: 1.3 + Math.sin(from), until: from + 0.3 })],
])("with %s, waits after a quiet stretch follow the closed form", (_, ceiling) => {
  const futures = wave(ceiling).sample(random(0), { times: [], start: 0, end: 2 }, { events: 1, paths: 4000 });
  const survivals = futures.map(({ times: [t] }) => Math.exp(2 - t + Math.cos(t) - Math.cos(2)));
  expect(ksTestUniform(survivals).pValue).toBeGreaterThan(1e-3);
});

test("a process that dies out stays empty as often as it should", () => {
  const model = wave((from) => (from < 1 ? { rate: 2, until: 1 } : { rate: 0, until: Infinity }), 1);
  const empty = simulate(random(1), model, { events: 1, paths: 4000 }).filter(({ times }) => times.length === 0);
  // Three binomial standard errors.
  expectClose(empty.length / 4000, Math.exp(Math.cos(1) - 2), { atol: 0.02 });
});

test.each([
  [() => ({ rate: 1.5, until: Infinity }), /above its ceiling of 1.5/],
  [(from) => ({ rate: 2, until: from }), /reach beyond that wait/],
  [() => ({ rate: Number.NaN, until: Infinity }), /rate of NaN/],
])("a wrong ceiling is an error (%#)", (ceiling, message) => {
  expect(() => simulate(random(2), wave(ceiling), { events: 100 })).toThrow(message);
});
