import { scoresPerEvent } from "../../events/metrics/likelihood";
import { intensityAt } from "../../events/metrics/residuals";
import { simulate } from "../../events/model";
import { logNormMix, type NeuralEventModel } from "../../events/neural/model";
import { stepsPerEpoch } from "../../events/neural/objective";
import { type EventSequence, eventSequence, splitInTime } from "../../events/sequence";
import { linspace } from "../../math/arrays";
import { nearestNeighbourAccuracy, tsne } from "../../math/neighbours";
import { chart, panels, type Series } from "../../plot/charts";
import { rug } from "../../plot/series";
import { claim } from "../../runs/claims";
import { grid } from "../../runs/grid";
import { defineJobs, type JobContext, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { simulated } from "./data";
import { type Recipe, recipeOf, trainingPlan } from "./fits";
import { SETS, type Settings } from "./settings";

/** Appendix F.5: each sequence is split 60/20/20 in time, and the embeddings learn before the history is let in. */
async function learnEmbeddings(
  job: JobContext,
  sequences: EventSequence[],
  recipe: Recipe,
  spare = 0,
): Promise<{ model: NeuralEventModel; test: EventSequence[] }> {
  const whole = sequences.map((sequence, id) => splitInTime({ ...sequence, id }, 0.8));
  const known = whole.map(({ earlier }) => splitInTime(earlier, 0.75));
  const training = known.map(({ earlier }) => earlier);
  const validation = known.map(({ later }) => later);
  const model = logNormMix(job.rng.split("model"), {
    width: recipe.width,
    components: recipe.components,
    sequences: sequences.length + spare,
  });
  for (const history of [false, true]) {
    const plan = trainingPlan(model, training, recipe);
    // Two sequences are overfitted within tens of steps, so the validation must look that often.
    const validateEvery = Math.min(plan.validateEvery ?? 1, 5 * stepsPerEpoch(model.network, training, recipe));
    await model.train(training, {
      ...plan,
      validateEvery,
      validation,
      history,
      ...job.training(history ? "history" : "embeddings"),
    });
  }
  return { model, test: whole.map(({ later }) => later) };
}

interface EmbeddingMap {
  accuracy: number;
  testNll: number;
  points: number[][];
}

export const embeddingMaps: Jobs<Recipe & { processes: string[]; sequences: number; events: number }, EmbeddingMap> =
  defineJobs({
    name: "embedding",
    rows: ({ accuracy }, { sequences, processes }) => [
      { metric: "accuracy", values: accuracy },
      { metric: "chance", values: (sequences - 1) / (sequences * processes.length - 1), exact: true },
    ],
    async run(settings, job) {
      const { processes, sequences, events } = settings;
      const { model, test } = await learnEmbeddings(
        job,
        processes.flatMap((process) => simulated(job.rng, process, sequences, events)),
        settings,
      );
      job.keep(model);
      const vectors = test.map((_, id) => model.embeddingOf(id));
      return {
        accuracy: nearestNeighbourAccuracy(
          vectors,
          vectors.map((_, id) => Math.floor(id / sequences)),
        ),
        testNll: scoresPerEvent(model, test).timeNll,
        points: tsne(job.rng.split("map"), vectors),
      };
    },
  });

const WINDOW = 20;
const BLENDS = ["self-correcting embedding", "the mean of the two", "renewal embedding"];

export const blends: Jobs<Recipe & { events: number }, { times: number[]; at: number[]; intensity: number[] }[]> =
  defineJobs({
    name: "blend",
    async run(settings, job) {
      const pair = ["self-correcting", "renewal"].flatMap((process) => simulated(job.rng, process, 1, settings.events));
      const { model } = await learnEmbeddings(job, pair, settings, 1);
      model.setEmbedding(
        2,
        model.embeddingOf(0).map((value, i) => (value + model.embeddingOf(1)[i]) / 2),
      );
      job.keep(model);
      return [0, 2, 1].map((id) => {
        const [{ times }] = simulate(job.rng.split("drawn").split(id), model, { until: WINDOW, id });
        const at = linspace(0, WINDOW, 601).slice(1);
        return {
          times: Array.from(times),
          at,
          intensity: intensityAt(model, eventSequence(times, { start: 0, end: WINDOW, id }), at),
        };
      });
    },
  });

export const embeddings: Experiment<Settings> = {
  id: "figures-6-7",
  title: "Figures 6 and 7: an embedding for each sequence",
  jobs(settings, seed) {
    const { processes, embeddedSequences: sequences, events } = settings;
    const recipe = { ...recipeOf(settings), events };
    const maps = { seed, seeds: settings.embeddingSeeds, settings: { ...recipe, processes } };
    return [blends.plan(recipe, seed), ...grid(embeddingMaps, { sequences: [sequences] }, maps)];
  },
  report(all) {
    const [{ settings, result }] = embeddingMaps.among(all.records);
    const clusters = settings.processes.map((process, k): Series => {
      const points = result.points.slice(k * settings.sequences, (k + 1) * settings.sequences);
      return { name: SETS[process], x: points.map(([x]) => x), y: points.map(([, y]) => y), style: "points" };
    });
    const drawn = blends.among(all.records)[0].result.map(({ times, at, intensity }, i) =>
      chart(
        [
          { name: "learnt intensity", x: at, y: intensity },
          { ...rug("sampled events", times), look: "ink" },
        ],
        {
          title: BLENDS[i],
          x: { title: "time (simulated units)", range: [0, WINDOW] },
          y: { title: "events per unit time" },
        },
      ),
    );
    const table = pivot(all, {
      id: "figure-7",
      title: "Figure 7: do the embeddings tell the processes apart?",
      rowName: "source",
      rows: entries("metric", { accuracy: "Learnt embeddings", chance: "Chance" }),
      columns: { "nearest neighbour is of the same process": {} },
      unit: "share of sequences",
      notes: ["The paper shows only a picture, so this measure and its threshold are ours."],
    });
    const axis = (n: number): { title: string } => ({ title: `t-SNE axis ${n} (no unit)` });
    return {
      tables: [table],
      figures: {
        "figure-6": panels(drawn, { title: "Figure 6: one model, three embeddings", columns: 1, height: 210 }),
        "figure-7": chart(clusters, {
          title: "Figure 7: the learnt embeddings, by true process",
          x: axis(1),
          y: axis(2),
          height: 480,
        }),
      },
      claims: [
        claim("embeddings-find-processes", "Learnt embeddings of sequences separate the processes behind them.", [
          {
            label: "nearest neighbours of the same process",
            measured: all.where({ metric: "accuracy" }),
            atLeast: 0.9,
          },
        ]),
      ],
    };
  },
};
