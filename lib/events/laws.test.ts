import { vi } from "vitest";
import { eventLaws } from "../../test/support/event-laws";
import { random } from "../math";
import {
  fitCyclicPoisson,
  fitFadin,
  fitHawkes,
  fitPoisson,
  fitRenewal,
  fitSelfCorrecting,
  fitTriangular,
  fitUnhap,
  fitVariationalHawkes,
  neuralEvents,
  refineUnmixing,
  selectExogenous,
} from ".";
import { fitVaryingHawkes } from "./models/varying/fit";

eventLaws("poisson", fitPoisson);
for (const family of ["log-normal", "gamma", "weibull"])
  eventLaws(`${family} renewal`, (data) => fitRenewal(data, { family }));
eventLaws("self-correcting", fitSelfCorrecting);
// A day is a fixed share of the longest window, so that it follows a change of units.
eventLaws("cyclic poisson", (data) => fitCyclicPoisson(data, { day: data[3].end / 52 }));
eventLaws("hawkes", fitHawkes);
// Every part is forced in, on a clock that changes.
for (const kernel of ["scales", "power"])
  eventLaws(`varying hawkes, ${kernel}`, (data) => {
    const day = data[3].end / 400;
    const calendar = { day, monday: 0, newYear: 0, zone: { changes: [17.3 * day], shifts: [0, day / 24] } };
    const groups = { daily: "present", weekly: "present", weekend: "present", yearly: "present", level: "both" };
    return fitVaryingHawkes(data, { kernel, calendar, groups, parts: Object.keys(groups) }).model;
  });
eventLaws("tritpp", fitTriangular);
// The width is a share of the longest window, as the day is above.
const short = (data) => ({ width: data[3].end / 130, cells: 20, steps: 300 });
eventLaws("fadin", (data) => fitFadin(data, { ...short(data), shape: "cosine" }).model);
eventLaws("unhap", (data) => fitUnhap(data, { ...short(data), labelEvery: 50 }).model);
eventLaws("stochastic unhap", (data) => fitUnhap(data, { ...short(data), stochastic: true, rng: random(0) }).model);
eventLaws(
  "refined unhap",
  (data) => refineUnmixing(data, fitUnhap(data, { ...short(data), shape: "exponential" })).model,
);
eventLaws(
  "tpp-select",
  (data) => selectExogenous(random(0), data, { ...short(data), candidates: 2, refitSteps: 1 }).model,
);
eventLaws("variational hawkes", (data) => fitVariationalHawkes(data, { ...short(data), bases: 3, rounds: 50 }));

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
