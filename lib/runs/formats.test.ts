import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { withCompileMode } from "../engine";
import { totalLogLikelihood } from "../events";
import { random } from "../math";
import { loadModel, MODELS } from "./load-model";

// Files as earlier versions wrote them, with what those versions computed from them. Never write them again.
const FOLDER = "test/fixtures/format-1";
const { sequence, task, scores } = JSON.parse(readFileSync(`${FOLDER}/expected.json`, "utf8"));

test.each(Object.entries(scores))("%s of format 1 scores as it did", (name, expected) => {
  const model = loadModel(`${FOLDER}/${name}.safetensors`);
  const score = withCompileMode("graph", () => {
    if (model.kind === "posterior")
      return model.logProbs([{ parameters: { from: 0.3, to: 0.6 }, data: { x: [0.5], y: [1] } }]);
    if ("gainFrom" in model) return model.sample(random(0), [[0.5]], 1);
    if ("transitions" in model) return model.transitions(1);
    if ("infer" in model) return model.infer([{ times: [0, 1, 3], states: [0, 1, 1] }]).process.rates;
    if ("fineTune" in model) return totalLogLikelihood(model.given([sequence]), sequence);
    if ("intensity" in model) return model.intensity([[0.3, 0.6]]);
    if ("rates" in model)
      return model.rates([
        {
          times: [1, 1.5],
          places: [
            [0.3, 0.6],
            [0.4, 0.6],
          ],
          magnitudes: [3.5, 3],
          end: 2,
        },
      ]);
    if ("logits" in model)
      return model.logits([
        {
          labels: [0, 1, 1],
          edges: [
            [0, 1],
            [0, 2],
          ],
        },
      ]);
    if (model.kind === "rio") return model.predict([0.5], [0.4]).logProb([0.6]);
    if (model.network?.generative) return model.outlooks(sequence, [3])[0].draw(random(0), 2).waits;
    return "score" in model ? totalLogLikelihood(model, sequence) : model.logProbs([task]);
  });
  expectClose(score, expected, { rtol: 1e-4 }); // float32, on any processor
});

test("every kind of model has such a file", () => {
  const kinds = new Set(Object.keys(scores).map((name) => loadModel(`${FOLDER}/${name}.safetensors`).kind));
  expect([...kinds].sort()).toEqual(Object.keys(MODELS).sort());
});
