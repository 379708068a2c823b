import { InputError, wrongKind } from "../../errors";
import type { EventModel } from "../../events/model";
import type { NeuralEventModel } from "../../events/neural/model";
import { type EventSequence, gapsOf, waitBegan } from "../../events/sequence";
import { encodeNpz } from "../../io/formats/numpy";
import { linspace, range, sum } from "../../math/arrays";
import { fairCrps, gridCrps } from "../../math/crps";
import { random } from "../../math/random";
import { mean } from "../../math/statistics";
import { cosineSchedule } from "../../nn/training/schedules";
import { type EventBenchmarkName, eventSplits } from "../events/splits";
import { withoutXla } from "../scoring";
import type { Benchmark, Scores } from "./benchmark";
import { openForecasts, openProbabilities, POSITIVE } from "./predictions";

const scoredOf = ({ times, given = 0 }: EventSequence): number[] => range(times.length).slice(given);

/** The CRPS of the log inter-event time. That of the time itself would be all tail, and for some models infinite. */
function crpsOf(model: EventModel, test: readonly EventSequence[], all: readonly EventSequence[]): number[] {
  const logs = Float64Array.from(all.flatMap((sequence) => Array.from(gapsOf(sequence), Math.log))).sort();
  const grid = linspace(logs[0] - 4, logs[logs.length - 1] + 4, 128);
  const waits = grid.map(Math.exp);
  const rng = random(0);
  return test.map((sequence) => {
    const gaps = gapsOf(sequence);
    const each = model.outlooks(sequence, scoredOf(sequence)).map((next, i) => {
      if (next.draw) return fairCrps(next.draw(rng, 32).waits.map(Math.log), Math.log(gaps[i]));
      const cdf = Array.from(next.at(waits).compensator, (area) => -Math.expm1(-area));
      return gridCrps(grid, cdf, Math.log(gaps[i]));
    });
    return mean(each);
  });
}

function arraysOf(sequences: readonly EventSequence[]): Parameters<typeof encodeNpz>[0] {
  const column = (of: (sequence: EventSequence, i: number, s: number) => number): number[] =>
    sequences.flatMap((sequence, s) => range(sequence.times.length).map((i) => of(sequence, i, s)));
  const columns = {
    sequence: Int32Array.from(column((_, _i, s) => s)),
    time: Float64Array.from(column(({ times }, i) => times[i])),
    inter_event_time: Float64Array.from(column((sequence, i) => sequence.times[i] - waitBegan(sequence, i))),
    mark: Int32Array.from(column(({ marks }, i) => marks?.[i] ?? 0)),
    scored: Uint8Array.from(column(({ given = 0 }, i) => Number(i >= given))),
  };
  return Object.fromEntries(
    Object.entries(columns).map(([name, values]) => [name, { shape: [values.length], values }]),
  );
}

const readme = (name: string, about: string, marks: number): string => `# ${name}

${about}

\`train.npz\`, \`validation.npz\` and \`test.npz\` have one entry for each event: its \`sequence\`, \`time\`, \`inter_event_time\` and \`mark\`, and whether it is \`scored\`. A sequence's first event is only history.

Predict each scored test event from the earlier events of its sequence, in the file's order. The file has to hold the answers, since each is the next one's history, so nothing here can tell whether a model looked ahead. Save one of these with \`numpy.savez\`:

| arrays | shape | scores |
|---|---|---|
| \`mean\`, \`sd\` of the log inter-event time | [scored events] | log-likelihood and CRPS |
| \`weights\`, \`mean\`, \`sd\` of a mixture of such normals | [scored events, components] | log-likelihood and CRPS |
| \`samples\` of the inter-event time | [scored events, draws] | CRPS |

${marks > 1 ? `A density also needs \`mark_probabilities\`, [scored events, ${marks}]. ` : ""}Then run \`stochlab benchmark score ${name} predictions.npz\`. Scores are means over events, and the CRPS is that of the log inter-event time.
`;

export function eventBenchmark(name: EventBenchmarkName, about: string): Benchmark {
  const countsOf = (test: readonly EventSequence[]): number[] => test.map((sequence) => scoredOf(sequence).length);
  const scorable = (test: readonly EventSequence[]): EventSequence[] =>
    test.filter((each) => scoredOf(each).length > 0);
  return {
    family: "events",
    version: 1,
    about,
    data: [`tpp-${name}`],
    units: {
      logLikelihood: "nats per event, for its time and its mark, higher is better",
      crps: "log inter-event time, lower is better",
    },
    steps: { smoke: 20, quick: 1000, long: 10_000, paper: 50_000 },
    async problem() {
      const { marks, training } = await eventSplits(name);
      return { xDim: 1, yDim: 1, marks, training };
    },
    async train(entrant, options) {
      const model = entrant as Partial<NeuralEventModel>;
      const { training, validation } = await eventSplits(name);
      const { steps } = options;
      return model.train?.(training, {
        learningRate: cosineSchedule(steps > 10_000 ? 1e-3 : 1e-2, { warmup: Math.floor(steps / 20) }),
        clip: 1,
        batchSize: 32,
        ...(!model.settings?.clock && { chunk: 64 }),
        validation: validation.slice(0, steps < 100 ? 8 : Infinity),
        validateEvery: Math.ceil(steps / 5),
        ...options,
      });
    },
    async scoreModel(entrant, cases) {
      const model = entrant as EventModel & Partial<Pick<NeuralEventModel, "network">>;
      if (typeof model?.score !== "function")
        throw wrongKind(`A model for ${name}`, "one of events, as neuralEvents gives", model);
      const { marks, test: all } = await eventSplits(name);
      if (model.marks !== marks)
        throw new InputError(
          `${name} has ${marks} marks, but the model has ${model.marks}; build it with the problem's marks.`,
        );
      const test = scorable(all).slice(0, cases);
      const weights = countsOf(test);
      return withoutXla((): Scores => {
        const crps = crpsOf(model, test, all);
        if (model.network?.generative) return { crps, weights };
        const logLikelihood = model.score(test).map((each, s) => (sum(each.logTime) + sum(each.logMark)) / weights[s]);
        return { density: "marginal", logLikelihood, crps, weights };
      });
    },
    async scoreArrays(file, arrays): Promise<Scores> {
      const { marks, test: all } = await eventSplits(name);
      const test = scorable(all);
      const weights = countsOf(test);
      const shape = [sum(weights)];
      const { hasDensity, score } = openForecasts(file, arrays, shape, { rule: POSITIVE, scale: Math.log });
      const chances =
        hasDensity && marks > 1 && openProbabilities(file, arrays, "mark_probabilities", shape, `${marks}`);
      if (chances && chances.size !== marks)
        throw new InputError(`mark_probabilities has ${chances.size} columns, but there are ${marks} marks.`);
      let place = 0;
      const scored = test.map((sequence) =>
        scoredOf(sequence).map((i) => {
          const logGap = Math.log(sequence.times[i] - waitBegan(sequence, i));
          const chance = chances ? chances.read(place)[sequence.marks?.[i] as number] : 1;
          if (chance === 0)
            throw new InputError(`mark_probabilities[${place}] gives 0 to the mark that came; keep each above 0.`);
          const { logDensity, crps } = score(place++, logGap);
          // The Jacobian, from the log of the time to the time.
          return { logDensity: logDensity - logGap + Math.log(chance), crps };
        }),
      );
      const logLikelihood = scored.map((each) => mean(each.map(({ logDensity }) => logDensity)));
      return {
        ...(hasDensity && { density: "marginal", logLikelihood }),
        crps: scored.map((each) => mean(each.map(({ crps }) => crps))),
        weights,
      };
    },
    async files() {
      const { marks, training, validation, test } = await eventSplits(name);
      return {
        "train.npz": encodeNpz(arraysOf(training)),
        "validation.npz": encodeNpz(arraysOf(validation)),
        "test.npz": encodeNpz(arraysOf(test)),
        "README.md": readme(name, about, marks),
      };
    },
  };
}
