import { bucket, type OnHost, type Tensor } from "../../engine";
import { InputError, oneOf, requireCount } from "../../errors";
import { chunks, evenly, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type Model, rebuildModel, shippedModel } from "../../nn/model-file";
import { compileModel, type Module } from "../../nn/module";
import type { TrainOptions, TrainResult } from "../../nn/training/options";
import { train } from "../../nn/training/train";
import { countByMark, type FitOptions } from "../classical";
import { totalLogLikelihood } from "../metrics/likelihood";
import { simulate } from "../model";
import { countScored, type EventSequence, exposure } from "../sequence";
import { type ConditionedModel, conditioned, readerOf } from "./conditioned";
import { contextNetwork, type FimPpOptions } from "./network";
import { type ContextLoss, type Episode, type EpisodeBatch, episodeLoss, packEpisodes } from "./objective";
import { PRETRAINING_FAMILIES, priorProcess } from "./prior";
import { largestGap, packRuns, runOf, runsOf } from "./runs";

export interface PretrainingDraws {
  /** A step draws one from each list, and each pair of sizes is compiled once. The defaults are the model's limits, and [1, 5, 10, 15, 22]. */
  paths?: number[];
  events?: number[];
  marks?: number[];
  families?: string[];
  /** Puts marks in random slots. By default each has the slot that `given` uses, which a small model learns far sooner. */
  shuffleSlots?: boolean;
  /** Processes in a step, and the targets that share each one's context. The defaults are 2 and 8. */
  batchSize?: number;
  targets?: number;
}

export interface PretrainOptions extends TrainOptions, PretrainingDraws {
  /** The default is `likelihood`. */
  loss?: ContextLoss;
}

export interface FineTuneOptions extends TrainOptions, FitOptions {
  /** With it, the weights that score best on these are kept. */
  validation?: readonly EventSequence[];
  /** Of a step. The defaults are 8, and as many others as the model takes. */
  targets?: number;
  paths?: number;
}

export interface FimPp extends Model, Module {
  parts: Module["parts"];
  settings: Required<FimPpOptions>;
  /** Reads a context, with no training. It is cut to the model's limits, evenly. Read it again after any training. */
  given(context: readonly EventSequence[], options?: FitOptions & { paths?: number }): ConditionedModel;
  batch(rng: Rng, draws?: PretrainingDraws): OnHost<EpisodeBatch>;
  loss(batch: EpisodeBatch, kind?: ContextLoss): Tensor;
  /** On processes drawn afresh from the prior. */
  pretrain(options: PretrainOptions): Promise<TrainResult>;
  /** On one process's sequences. A step's targets are never in its context. */
  fineTune(sequences: readonly EventSequence[], options: FineTuneOptions): Promise<TrainResult>;
}

const ADAMW = { optimiser: "adamw", weightDecay: 1e-4, learningRate: 5e-5, clip: 1 } as const;

/** The foundation inference model for point processes (Berghaus and others, 2026): the context sets the intensity. */
export function fimPp(rng: Rng, options: FimPpOptions = {}): FimPp {
  const network = contextNetwork(rng, options);
  const { settings } = network;
  const [encode, read] = [compileModel(network, network.encode, { xla: false }), readerOf(network)];
  const checkMarks = (marks: number): number => {
    if (marks <= settings.slots) return marks;
    throw new InputError(
      `There are ${marks} marks, but this model takes at most ${settings.slots}; group the rare ones.`,
    );
  };
  const loss: FimPp["loss"] = (batch, kind = "likelihood") =>
    episodeLoss(network, oneOf("loss", kind, ["likelihood", "sampled", "smape"]), batch);

  const given: FimPp["given"] = (context, { paths = settings.paths, ...rest } = {}) => {
    const rates = countByMark(context, rest).map((count) => count / exposure(context));
    const all = runsOf(context, checkMarks(rates.length) > 1, settings.events);
    const runs = evenly(all, requireCount("paths", paths));
    const [count, unit] = [runs.length, largestGap(runs)];
    const { values } = encode(packRuns([{ runs, unit }], bucket(count), settings.events));
    const memory = chunks(Array.from(values), settings.width).slice(0, count);
    return conditioned(network, { network: settings, memory, unit, rates }, read);
  };

  const batch: FimPp["batch"] = (stream, draws = {}) => {
    const { batchSize = 2, targets = 8, families = PRETRAINING_FAMILIES } = draws;
    const [paths, events] = [
      stream.choice(draws.paths ?? [settings.paths]),
      stream.choice(draws.events ?? [settings.events]),
    ];
    const marks = checkMarks(
      stream.choice(draws.marks ?? [1, 5, 10, 15, 22].filter((count) => count <= settings.slots)),
    );
    const episodes = range(requireCount("batchSize", batchSize)).map((): Episode => {
      const truth = priorProcess(stream, { marks, family: stream.choice(families) });
      // Contexts are often a little smaller than their shape, and the smallest go down to one path.
      const [count, length] = [paths, events].map((most) =>
        stream.uniform() < 0.5 ? most : stream.integer(most > 4 ? Math.ceil(most / 2) : 1, most),
      );
      const runs = simulate(stream, truth, { paths: count + targets, events: Math.max(2, length) }).map((path) =>
        runOf(path, marks > 1, 0, events),
      );
      return {
        context: runs.slice(targets),
        targets: runs.slice(0, targets),
        slots: draws.shuffleSlots ? stream.shuffled(range(settings.slots)).slice(0, marks) : range(marks),
        truth,
      };
    });
    return packEpisodes(stream, episodes, {
      paths,
      targets,
      events,
      marks: [5, 10].find((size) => marks <= size) ?? settings.slots,
    });
  };

  const model: FimPp = {
    kind: "fim-pp",
    settings,
    parts: network.parts,
    given,
    batch,
    loss,
    pretrain: (plan) =>
      train(
        model,
        {
          batch: (stream) => batch(stream, plan),
          loss: (each: EpisodeBatch) => loss(each, plan.loss),
          pieces: () => 1,
        },
        { ...ADAMW, ...plan },
      ),
    fineTune(sequences, plan) {
      const marks = checkMarks(countByMark(sequences, plan).length);
      const runs = runsOf(sequences, marks > 1, settings.events);
      if (runs.length < 2)
        throw new InputError(
          `Fine-tuning needs two sequences, or one of more than ${settings.events + 1} events, so that a target has a context.`,
        );
      const targets = Math.min(requireCount("targets", plan.targets ?? 8), Math.floor(runs.length / 2));
      const paths = Math.min(requireCount("paths", plan.paths ?? settings.paths), runs.length - targets);
      const events = runs.reduce((most, { times }) => Math.max(most, times.length), 0);
      const at = (stream: Rng): OnHost<EpisodeBatch> => {
        const order = stream.shuffled(runs);
        const episode = {
          targets: order.slice(0, targets),
          context: order.slice(targets, targets + paths),
          slots: range(marks),
        };
        return packEpisodes(stream, [episode], { paths, targets, events, marks });
      };
      const { validation } = plan;
      const validate =
        validation &&
        ((): number => -totalLogLikelihood(given(sequences, { marks, paths }), validation) / countScored(validation));
      return train(model, { batch: at, loss: (each: EpisodeBatch) => loss(each), validate }, { ...ADAMW, ...plan });
    },
  };
  return model;
}

/** The FIM-PP whose weights ship. It takes up to 22 marks, and a context of 64 runs of 48 events. */
export function pretrainedFimPp(): FimPp {
  return rebuildModel("model", { "fim-pp": fimPp }, shippedModel("fim-pp"));
}
