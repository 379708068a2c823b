import { expect, test } from "vitest";
import { jit, tf } from "..";
import { freePrograms, shareOfMappings } from "./renewal";

test.runIf(process.platform === "linux")(
  "freeing the programs gives their mappings back, and keeps tensors and functions",
  () => {
    const total = jit((x) => x.sin().sum());
    const kept = tf.range(0, 3).mul(2);
    freePrograms();
    const before = shareOfMappings(process.pid);
    for (let size = 1; size <= 20; size++) tf.tidy(() => total(tf.ones([size])).dataSync());
    const grown = shareOfMappings(process.pid) - before;
    freePrograms();
    expect(shareOfMappings(process.pid) - before).toBeLessThan(grown / 2);
    expect(total(kept).dataSync()[0]).toBeCloseTo(Math.sin(2) + Math.sin(4), 5);
  },
);
