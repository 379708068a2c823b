import type { OnHost } from "../../../engine";
import { InputError, requireCount } from "../../../errors";
import { mergeOnHost, type RunningAverage } from "../../../nn/layers/constant-memory";
import { compileModel } from "../../../nn/module";
import { type Inputs, type Points, padPoints, runsOf } from "../../batch";
import { admit } from "../../footprint";
import type { Predictive } from "../../heads";
import { type NeuralProcess, type NeuralProcessDesign, neuralProcess } from "../../neural-process";
import { predictor } from "../../prediction";
import { type Prediction, taskByTask } from "../../regressor";
import type { Observations, Rows, Task } from "../../task";

/** All that a model keeps of a context. Its size is fixed, and it is good only for the weights that made it. */
export interface ContextState {
  /** How many points it has seen. */
  points: number;
  summary: OnHost<RunningAverage>;
}

export interface StreamOptions {
  /** How many points are in memory at a time. It changes no result. The default is 256. */
  chunk?: number;
}

export interface StreamingProcess extends NeuralProcess {
  /** Reads a context, or its pieces one after another, as from a generator that never holds them all. */
  condition(context: Observations | Iterable<Observations>, options?: StreamOptions): ContextState;
  /** A new state that has seen more points, at a cost that does not depend on how many came before. */
  update(state: ContextState, more: Observations | Iterable<Observations>, options?: StreamOptions): ContextState;
  query(state: ContextState, x: Rows): Prediction;
}

export interface StreamingDesign extends Omit<NeuralProcessDesign, "forward"> {
  summarise(points: Points): RunningAverage;
  decode(summary: RunningAverage, target: Inputs): Predictive;
}

const CHUNK = 256;
/** Tasks with more context than this are streamed one by one, and not scored as a batch. */
const MOST_IN_A_BATCH = 1024;

export function streamingProcess(design: StreamingDesign): StreamingProcess {
  const { kind, settings, summarise, decode, footprint } = design;
  const whole = neuralProcess({ ...design, forward: (context, target) => decode(summarise(context), target) });
  const [read, predictFrom] = [compileModel(design, summarise), predictor(design, decode)];
  const nothing = (): ContextState => ({
    points: 0,
    summary: read(padPoints("context", [{ x: [], y: [] }], settings)),
  });

  let shape: string | undefined;
  const own = (state: ContextState): ContextState => {
    shape ??= String(nothing().summary.average.shape);
    const given = state?.summary?.average?.shape;
    if (String(given) === shape) return state;
    throw new InputError(
      `This ${kind} takes a state of shape [${shape}], but got ${given ? `[${given}]` : "no state"}; make one with its condition().`,
    );
  };

  const absorb = (
    first: ContextState | undefined,
    more: Observations | Iterable<Observations>,
    { chunk = CHUNK }: StreamOptions = {},
  ): ContextState => {
    requireCount("chunk", chunk);
    let [state, before] = [first, 0];
    for (const piece of Symbol.iterator in more ? more : [more]) {
      for (const run of runsOf(piece, chunk)) {
        const name = before > 0 ? `After ${before} points, context` : "context";
        const summary = read(padPoints(name, [run], settings));
        state = {
          points: (state?.points ?? 0) + run.x.length,
          summary: state ? mergeOnHost(state.summary, summary) : summary,
        };
        before += run.x.length;
      }
    }
    return state ?? nothing();
  };

  const answer = ({ summary }: ContextState, x: Rows): Prediction => {
    admit(kind, footprint, 0, x?.length ?? 0);
    return predictFrom(summary, x);
  };
  const predict: NeuralProcess["predict"] = (context, x) => answer(absorb(undefined, context), x);
  const isLong = ({ context }: Task): boolean => context.x?.length > MOST_IN_A_BATCH;
  return {
    ...whole,
    condition: (context, options) => absorb(undefined, context, options),
    update: (state, more, options) => absorb(own(state), more, options),
    query: (state, x) => answer(own(state), x),
    predict,
    logProbs: (tasks) => (tasks.some(isLong) ? taskByTask(predict) : whole.logProbs)(tasks),
  };
}
