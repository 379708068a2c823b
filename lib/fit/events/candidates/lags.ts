import type { ClassicalModel } from "../../../events/classical";
import { totalLogLikelihood } from "../../../events/metrics/likelihood";
import type { EventModel } from "../../../events/model";
import { fitGpRegressive } from "../../../events/models/gp-regressive/fit";
import { fitBasisHawkes } from "../../../events/models/lagged/basis-hawkes-fit";
import { fitBinnedHawkes } from "../../../events/models/lagged/binned-hawkes-fit";
import { inFolds } from "../../../events/models/lagged/folds";
import { type LagGrid, lagGrid } from "../../../events/models/lagged/grid";
import { countScored, type EventSequence } from "../../../events/sequence";
import { formatCount } from "../../../io/text";
import { argMax, countUpTo, sum } from "../../../math/arrays";
import type { Candidate, Fitted } from "../../family";

interface Size {
  events: number;
  marks: number;
}

type LagCandidate = Candidate<EventSequence[], Size, EventModel>;

/** What is chosen on a part of the training data that the trials have not seen. */
interface Choice {
  grid: LagGrid;
  memory: number;
}

interface Setup extends Choice {
  marks: number;
  /** Whether the fit only serves to compare choices, so that a rough one will do. */
  trial?: boolean;
  onStep?: (done: number, steps: number) => void;
}

interface Design {
  name: string;
  /** The most marks, and the most events times marks. Either limit means minutes. */
  most: { marks: number; work: number };
  /** The choices are compared on about this many leading events. */
  trialEvents: number;
  memories?: boolean;
  fit(data: EventSequence[], setup: Setup): Fitted<ClassicalModel>;
}

const FEWEST_EVENTS = 50;
const MEMORY = 5;
/** A Hawkes process reads every event within its grid, so a grid that holds more than this on average is too slow. */
const MOST_NEIGHBOURS = 100;

function meanNeighbours(data: EventSequence[], { spacing, points }: LagGrid): number {
  const pairs = data.map(({ times }) =>
    sum(Array.from(times, (time, i) => i - countUpTo(times, time - spacing * points))),
  );
  return sum(pairs) / sum(data.map(({ times }) => times.length));
}

/** Grids over half of the gaps, over most gaps, and over most runs of several. */
function choicesFor(data: EventSequence[], marks: number, memories = false): Choice[] {
  const [short, ...longer] = [{ quantile: 0.5 }, {}, { gaps: MEMORY }].map((rule) => lagGrid(data, { marks, ...rule }));
  const grids = [short, ...longer.filter((grid) => memories || meanNeighbours(data, grid) <= MOST_NEIGHBOURS)];
  return [
    ...grids.map((grid) => ({ grid, memory: 1 })),
    ...(memories ? longer.map((grid) => ({ grid, memory: MEMORY })) : []),
  ];
}

function onChosenGrid({ name, most, trialEvents, memories, fit }: Design): LagCandidate {
  const choose = (data: EventSequence[], marks: number): Choice => {
    const choices = choicesFor(data, marks, memories);
    const [sample] = inFolds(data, Math.max(1, Math.round(countScored(data) / trialEvents)));
    const folds = inFolds(sample, 4);
    const scores = choices.map((choice) =>
      totalLogLikelihood(fit(folds.slice(0, 3).flat(), { ...choice, marks, trial: true }).model, folds[3]),
    );
    return choices[argMax(scores)];
  };
  return {
    name,
    byDefault: () => false,
    objection({ events, marks }) {
      if (events < FEWEST_EVENTS) return `needs at least ${FEWEST_EVENTS} scored events, and there are ${events}`;
      if (marks > most.marks)
        return `would be too slow with ${marks} marks, since it learns a curve for each pair; merge them into at most ${most.marks}`;
      const room = Math.floor(most.work / marks);
      return (
        events > room &&
        `would be too slow on ${formatCount(events)} events${marks > 1 ? ` of ${marks} marks` : ""}; keep at most ${formatCount(room)}, as with --start and --end`
      );
    },
    fit(data, { facts: { marks }, earlier, training: { onStep } }) {
      const choice = (earlier as Choice | undefined) ?? choose(data, marks);
      return { ...fit(data, { ...choice, marks, onStep }), leaves: choice };
    },
  };
}

/** `kernels` is [effect][cause][point], and `massOf` gives the events that one of them sets off. */
function hawkesFit(
  model: ClassicalModel,
  kernels: number[][][],
  massOf: (kernel: number[]) => number,
): Fitted<ClassicalModel> {
  const matrix = kernels.map((row) => row.map(massOf));
  const branching = model.marks > 1 ? matrix : matrix[0][0];
  return { model, parameters: { ...model.settings, branching }, freedom: model.marks + kernels.flat(2).length };
}

function gpCandidate(name: string, variational: boolean): LagCandidate {
  return onChosenGrid({
    name,
    most: { marks: 16, work: 100_000 },
    trialEvents: 1000,
    memories: true,
    fit(data, { trial, ...setup }) {
      const { marks, grid, memory } = setup;
      const model = fitGpRegressive(data, { ...setup, variational, ...(trial && { start: "flat", rounds: 3 }) });
      const { intensities } = model.settings;
      const baseline = intensities.map(({ mean, noise }) => mean * mean + noise);
      const lengthscales = intensities.map((each) => each.lengthscales);
      const freedom = sum(intensities.map(({ factor }) => 2 + marks * (grid.points + 2) + factor.length));
      return { model, parameters: { grid, memory, baseline, lengthscales }, freedom };
    },
  });
}

/** The models that learn an event's influence at each of a grid of lags, from the simplest to the most flexible. */
export const LAG_CANDIDATES: LagCandidate[] = [
  onChosenGrid({
    name: "hawkes-basis",
    most: { marks: 50, work: 1_000_000 },
    trialEvents: 5000,
    fit(data, setup) {
      const model = fitBasisHawkes(data, setup);
      // Half of the Gaussian at 0 lies before the event.
      return hawkesFit(model, model.settings.weights, (kernel) => sum(kernel) - kernel[0] / 2);
    },
  }),
  onChosenGrid({
    name: "hawkes-binned",
    most: { marks: 50, work: 10_000_000 },
    trialEvents: 20_000,
    fit(data, { marks, grid: { spacing, points }, onStep }) {
      const grid = { spacing: spacing / 2, points: 2 * points };
      const model = fitBinnedHawkes(data, { marks, grid, onStep });
      return hawkesFit(model, model.settings.kernels, (kernel) => sum(kernel) * grid.spacing);
    },
  }),
  gpCandidate("gprpp", true),
  gpCandidate("cgprpp", false),
];
