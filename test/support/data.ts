import { test } from "vitest";

/** A test of catalogue data. Without STOCHLAB_DATA it is skipped, saying so, except in CI, where that fails it. */
export function dataTest(name, body) {
  test(name, (context) => {
    if (process.env.STOCHLAB_DATA) return body();
    if (process.env.STOCHLAB_REQUIRE_DATA) throw new Error("STOCHLAB_DATA is not set, so this test cannot run.");
    console.warn(`Skipped "${name}": it needs catalogue data, and STOCHLAB_DATA is not set.`);
    context.skip();
  });
}
