import { test } from "vitest";
import { expectClose } from "../../../test/support/close";
import { box } from "../window";
import { spaceTimeEstimates } from "./scores";
import { fitSpatialHawkes } from "./spatial-hawkes";

test("a constant rate's score and its error over two sequences are those worked by hand", () => {
  const sequences = [[1], [0.5, 1, 1.5]].map((times) => ({ times, places: times.map(() => [0.5, 0.5]), end: 2 }));
  const model = fitSpatialHawkes(box([0, 1], [0, 1]), sequences, { excitation: false });
  const { logLikelihood, negativeShare } = spaceTimeEstimates(model, sequences);
  // The rate is 1, so each total is −2. Less −1 for each event and over the mean count of 2, they are ∓0.5.
  expectClose([logLikelihood.value, logLikelihood.standardError, negativeShare.value], [-1, 0.5, 0], { atol: 1e-4 });
});
