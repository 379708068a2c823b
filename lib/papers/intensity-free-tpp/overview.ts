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
import { cosineSchedule } from "../../nn/training/schedules";
import { chart, panels } from "../../plot/charts";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, YES_OR_NO } from "../../runs/tables";
import { catalogueNames, realSequences } from "./data";
import { TABLE_1, TABLE_2 } from "./published";
import { LABELS, nameOf, type Settings } from "./settings";

/** A law of gaps with two modes, as [median, sd of the log] with equal weights. */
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
  /** Nats per gap behind the true law. */
  excess: number;
  hasMean: boolean;
  hasSampler: boolean;
}

/** What a decoder can do, found by fitting it with no history to gaps that have two modes. */
export const shapes: Jobs<{ decoder: string; steps: number; revision?: number }, Shape> = defineJobs({
  name: "shape",
  async run({ decoder, steps }, job) {
    const [training, test] = [drawTwoModes(job.rng, 4096), drawTwoModes(job.rng, 4096)];
    const model = neuralEvents(job.rng.split("model"), {
      encoder: "none",
      decoder: decoder as DecoderName,
      width: 16,
      components: 8,
    });
    await model.train(training, {
      steps,
      learningRate: cosineSchedule(0.05),
      clip: 1,
      chunk: 64,
      batchSize: 4,
      ...job.training(),
    });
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
  async run({ data }) {
    const sequences = await realSequences(data);
    return { sequences: sequences.length, events: sum(sequences.map(({ times }) => times.length)) };
  },
});

const ABILITIES: Record<string, ((shape: Shape) => boolean) | undefined> = {
  "closed-form likelihood": undefined,
  flexible: ({ excess }) => excess < 0.1,
  "closed-form mean": ({ hasMean }) => hasMean,
  "closed-form sampling": ({ hasSampler }) => hasSampler,
};

export const overview: Experiment<Settings> = {
  id: "overview",
  title: "Tables 1 and 2, and Figure 8: the decoders and the data",
  data: ({ realSets }) => catalogueNames(realSets),
  jobs: ({ decoders, realSets, steps }, seed) => [
    ...decoders.map((decoder) =>
      shapes.plan({ decoder, steps: steps || 2000, ...(decoder === "fullynn" && { revision: 2 }) }, seed),
    ),
    ...realSets.map((data) => sizes.plan({ data }, 0)),
  ],
  report({ records }) {
    const all = shapes.among(records);
    const abilities = cellsOf({
      rows: [...all.map(({ settings }) => LABELS[settings.decoder]), "Neural Hawkes"],
      columns: Object.keys(ABILITIES),
      unit: YES_OR_NO,
      measured(row, column) {
        const [found, has] = [shapes.among(records, { decoder: nameOf(row) })[0], ABILITIES[column]];
        return found && has && Number(has(found.result));
      },
      published: (row, column) => TABLE_1(column, row),
    });
    const counts = cellsOf({
      rows: ["Wikipedia", "Yelp", "MOOC", "Stack Overflow", "Reddit", "LastFM"],
      columns: ["sequences", "events"],
      unit: "count",
      measured: (row, column) =>
        sizes.among(records, { data: nameOf(row) })[0]?.result[column as "sequences" | "events"],
      published: TABLE_2,
    });
    const figures = all.map(({ settings, result }) =>
      chart(
        [
          { name: "true density", x: WAITS, y: WAITS.map(twoModes), look: "ink" },
          { name: "fitted", x: WAITS, y: result.density, look: 1 },
        ],
        { title: LABELS[settings.decoder], x: { title: "gap (simulated units)" }, y: { title: "density (per unit)" } },
      ),
    );
    const notes = [
      "Flexible here means within 0.1 nats per gap of the law in Figure 8, after one fit. The first column and Neural Hawkes are only quoted.",
    ];
    return {
      tables: [
        { id: "table-1", title: "Table 1: what each decoder offers", rowName: "model", notes, cells: abilities },
        { id: "table-2", title: "Table 2: the real data", rowName: "data", cells: counts },
      ],
      figures: {
        "figure-8": panels(figures, {
          title: "Figure 8: each decoder fitted to gaps with two modes",
          columns: 4,
          width: 1040,
          height: 250,
        }),
      },
    };
  },
};
