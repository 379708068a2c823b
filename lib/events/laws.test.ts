import { vi } from "vitest";
import { eventLaws } from "../../test/support/event-laws";
import { random } from "../math";
import { fitCyclicPoisson, fitHawkes, fitPoisson, fitRenewal, fitSelfCorrecting, neuralEvents } from ".";

eventLaws("poisson", fitPoisson);
for (const family of ["log-normal", "gamma", "weibull"])
  eventLaws(`${family} renewal`, (data) => fitRenewal(data, { family }));
eventLaws("self-correcting", fitSelfCorrecting);
// A day is a fixed share of the longest window, so that it follows a change of units.
eventLaws("cyclic poisson", (data) => fitCyclicPoisson(data, { day: data[3].end / 52 }));
eventLaws("hawkes", fitHawkes);

const PAIRS = [
  ["rnn", "lognormmix"],
  ["gru", "dsflow"],
  ["lstm", "sosflow"],
  ["rnn", "fullynn"],
  ["none", "lognormal"],
  ["gru", "rmtpp"],
  ["lstm", "exponential"],
  ["cnn", "weibull"],
  ["markov", "bins"],
];
for (const [encoder, decoder] of PAIRS) {
  eventLaws(
    `${encoder} with ${decoder}`,
    async (data) => {
      vi.stubEnv("STOCHLAB_COMPILE", "graph");
      const model = neuralEvents(random(0), { encoder, decoder, width: 6, components: 3, marks: 2 });
      await model.train(data, { steps: 3, chunk: 16, batchSize: 8, progress: false });
      return model;
    },
    { network: true, improper: decoder === "fullynn" },
  );
}
