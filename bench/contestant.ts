// Our side of the race against EasyTPP, from the start of a process: `contestant.js SETTINGS`. See easy-tpp.ts.
import { loadBenchmark, NEURAL_DESIGNS, neuralEvents, scoresPerEvent } from "stochlab/events";
import { random } from "stochlab/math";
import type { Settings } from "./easy-tpp";

async function main({ model: name, width, rate, batchSize, epochs, seed, target }: Settings): Promise<void> {
  const { training, validation, marks } = await loadBenchmark("taxi");
  const model = neuralEvents(random(seed), { ...NEURAL_DESIGNS[name], width, marks });
  const [epoch, stop] = [Math.ceil(training.length / batchSize), new AbortController()];
  let best = -Infinity;
  const watch = (): number => {
    best = Math.max(best, -scoresPerEvent(model, validation).fullNll);
    if (best >= target) stop.abort();
    return best;
  };
  const plan = { steps: epochs * epoch, learningRate: rate, batchSize, seed, validateEvery: epoch };
  await model.train(training, { ...plan, watch, signal: stop.signal, progress: false });
  console.log(JSON.stringify({ best }));
}

void main(JSON.parse(process.argv[2]));
