import { eventCatalogue } from "../../benchmarks/events/samples";
import { eventRecipe } from "../../benchmarks/events/training";
import { tf } from "../../engine";
import { scoresPerEvent } from "../../events/metrics/likelihood";
import { neuralEvents } from "../../events/neural/model";
import type { DecoderName } from "../../events/neural/network";
import { nextEvent } from "../../events/next-event";
import { type EventSequence, eventSequence, gapsOf } from "../../events/sequence";
import { linspace, range, sum } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { normalLogDensity } from "../../math/special";
import { mean } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { defineJobs, type Jobs } from "../../runs/job";
import { countsOf } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { YES_OR_NO } from "../../runs/tables";
import { entries, pivot, present } from "../../runs/views";
import { isWhole, realSequences } from "./data";
import { TABLE_1, TABLE_2 } from "./published";
import { MODELS, profiles, SETS, type Settings } from "./settings";

/** A distribution of inter-event times with two modes, as [median, sd of the log] with equal weights. */
const MODES = [
  [0.6, 0.4],
  [3, 0.15],
];
const WAITS = linspace(0.02, 5, 250);
const twoModes = (gap: number): number =>
  mean(MODES.map(([median, sd]) => Math.exp(normalLogDensity(Math.log(gap), Math.log(median), sd)) / gap));

function drawTwoModes(rng: Rng, count: number): EventSequence {
  const times = [0];
  for (const [median, sd] of range(count).map(() => MODES[rng.integer(0, 1)]))
    times.push(times[times.length - 1] + median * Math.exp(rng.normal(0, sd)));
  return eventSequence(times);
}

interface Shape {
  density: number[];
  /** Nats per gap behind the true distribution. */
  excess: number;
  hasMean: boolean;
  hasSampler: boolean;
}

/** What a decoder can do, found by fitting it with no history to gaps that have two modes. */
export const shapes: Jobs<{ decoder: string; steps: number; revision?: number }, Shape> = defineJobs({
  name: "shape",
  rows: ({ excess, hasMean, hasSampler }, { decoder: model }) =>
    countsOf({ flexible: Number(excess < 0.1), hasMean: Number(hasMean), hasSampler: Number(hasSampler) }, { model }),
  async run({ decoder, steps }, job) {
    const training = drawTwoModes(job.rng, 4096);
    const test = drawTwoModes(job.rng, 4096);
    const model = neuralEvents(job.rng.split("model"), {
      encoder: "none",
      decoder: decoder as DecoderName,
      width: 16,
      components: 8,
    });
    await model.train(training, { ...eventRecipe(steps, 0.05), chunk: 64, batchSize: 4, ...job.training() });
    const next = nextEvent(model, eventSequence([0]));
    return {
      density: next.logDensity(WAITS).map(Math.exp),
      excess: scoresPerEvent(model, test).timeNll + mean(gapsOf(test).map((gap) => Math.log(twoModes(gap)))),
      hasMean: next.mean !== undefined,
      hasSampler: tf.tidy(() => model.network.next({ known: tf.zeros([1, 1]) }).sample !== undefined),
    };
  },
});

export const sizes: Jobs<{ data: string }, { sequences: number; events: number }> = defineJobs({
  name: "size",
  rows: (result) => countsOf(result),
  async run({ data }) {
    const sequences = await realSequences(data);
    return { sequences: sequences.length, events: sum(sequences.map(({ times }) => times.length)) };
  },
});

export const overview: Experiment<Settings> = {
  id: "overview",
  title: "Tables 1 and 2, and Figure 8: the decoders and the data",
  data: ({ realSets }) => eventCatalogue(realSets),
  jobs: ({ decoders, realSets, steps }, seed) => [
    ...decoders.map((decoder) =>
      shapes.plan({ decoder, steps: steps || 2000, ...(decoder === "fullynn" && { revision: 2 }) }, seed),
    ),
    ...realSets.map((data) => sizes.plan({ data }, 0)),
  ],
  report(all) {
    const abilities = pivot(all, {
      id: "table-1",
      title: "Table 1: what each decoder offers",
      rows: [...present(all, "model", MODELS), ["Neural Hawkes", { model: "nhp" }]],
      columns: entries("metric", {
        hasLikelihood: "closed-form likelihood",
        flexible: "flexible",
        hasMean: "closed-form mean",
        hasSampler: "closed-form sampling",
      }),
      unit: YES_OR_NO,
      published: TABLE_1,
      notes: [
        "Flexible here means within 0.1 nats per gap of the distribution in Figure 8, after one fit. The first column and Neural Hawkes are only quoted.",
      ],
    });
    const counts = pivot(all, {
      id: "table-2",
      title: "Table 2: the real data",
      rowName: "data",
      rows: entries("data", SETS, [...profiles.paper.realSets, "reddit", "lastfm"]),
      columns: entries("metric", String, ["sequences", "events"]),
      unit: "count",
      published: TABLE_2,
      comparable: isWhole,
    });
    const figures = shapes.among(all.records).map(({ settings, result }) =>
      chart(
        [
          { name: "true density", x: WAITS, y: WAITS.map(twoModes), look: "ink" },
          { name: "fitted", x: WAITS, y: result.density, look: 1 },
        ],
        { title: MODELS[settings.decoder], x: { title: "gap (simulated units)" }, y: { title: "density (per unit)" } },
      ),
    );
    const title = "Figure 8: each decoder fitted to gaps with two modes";
    const figure = panels(figures, { title, columns: 4, width: 1040, height: 250 });
    return { tables: [abilities, counts], figures: { "figure-8": figure } };
  },
};
