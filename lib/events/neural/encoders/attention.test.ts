import { expect, test, vi } from "vitest";
import { expectClose } from "../../../../test/support/close";
import { eventLaws } from "../../../../test/support/event-laws";
import { tf } from "../../../engine";
import { random, range } from "../../../math";
import { constantMemoryEncoder, neuralEvents, transformerEncoder } from "../..";

for (const encoder of ["cmab", "transformer"]) {
  const make = async (data) => {
    vi.stubEnv("STOCHLAB_COMPILE", "graph");
    const model = neuralEvents(random(0), { encoder, width: 3, components: 2, marks: 2 });
    await model.train(data, { steps: 3, chunk: 16, batchSize: 8, progress: false });
    return model;
  };
  eventLaws(`${encoder} with lognormmix`, make, { network: true });
}

test.each([
  ["cmab", constantMemoryEncoder({ depth: 1 })],
  ["transformer", transformerEncoder({ window: 2 })],
])("the %s encoder gives the same one event at a time as all at once, and heeds their order", (_, make) => {
  const [encoder, rng] = [make(random(0), { inputs: 2, width: 4 }), random(1)];
  const events = tf.tensor(
    range(10).map(() => rng.normal()),
    [1, 5, 2],
  );
  let state = tf.zeros([1, encoder.stateWidth]);
  const [{ summaries }, swapped] = [events, events.gather([0, 1, 3, 2, 4], 1)].map((all) => encoder.read(state, all));
  const stepped = tf.unstack(events, 1).map((event) => {
    state = encoder.step(state, event);
    return encoder.summary(state);
  });
  expectClose(stepped, summaries, { atol: 1e-4 });
  expect(swapped.summaries.sub(summaries).slice([0, 4]).abs().max().dataSync()[0]).toBeGreaterThan(1e-4);
});
