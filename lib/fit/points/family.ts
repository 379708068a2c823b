import { countUpTo, linspace, range, sum } from "../../math/arrays";
import { rebuildModel } from "../../nn/model-file";
import { countParameters } from "../../nn/module";
import { cosineSchedule } from "../../nn/training/schedules";
import { historyOf, type SpaceTimeSequence } from "../../spatial/excitation/process";
import { fitSpatialHawkes, type SpatialHawkes } from "../../spatial/excitation/spatial-hawkes";
import { constantIntensity, type IntensityModel, thinPoints } from "../../spatial/intensity/model";
import { fitPermanental } from "../../spatial/intensity/permanental";
import { logLinear, type Sneppp, sneppp } from "../../spatial/intensity/sneppp";
import { placeLoss } from "../../spatial/intensity/start";
import { SPATIAL_MODELS } from "../../spatial/load";
import { measureOf, type Region } from "../../spatial/window";
import { type Candidate, type Family, type FitContext, type Fitted, inBlocks } from "../family";
import type { PointData } from "./read";

export interface PointFacts {
  region: Region;
  count: number;
  timed: boolean;
  /** The step of the coordinates, where places repeat. */
  resolution: number;
}

/** With times, it is always a Hawkes process, whose branching may be 0. */
export type PointModel = IntensityModel | SpatialHawkes;

/** With times, `data` is the whole record, of which what follows `from` is scored. */
export interface HeldOutPoints {
  data: PointData;
  from?: number;
}

type FitMap = (
  places: number[][],
  context: FitContext<PointFacts>,
) => Promise<Fitted<IntensityModel>> | Fitted<IntensityModel>;

const constant: FitMap = (places, { facts: { region } }) => ({
  model: constantIntensity({ window: region, count: places.length }),
  parameters: { intensity: places.length / measureOf(region) },
  freedom: 1,
});

/** The best overall scale expects as many points as there are. */
function rescaled(model: Sneppp, count: number): Sneppp {
  model.parts.scale.values[0] *= count / model.total();
  return model;
}

const sloped: FitMap = async (places, { rng, facts: { region }, training }) => {
  const model = logLinear(rng, { window: region });
  await model.train(places, { steps: 400, learningRate: cosineSchedule(0.08), weightDecay: 0, ...training });
  return {
    model: rescaled(model, places.length),
    parameters: { expectedCount: places.length },
    freedom: region.sphere ? 4 : 3,
  };
};

const MOST_STEPS = 1000;
const STEPS_PER_CHECK = 20;

interface Trained {
  model: Sneppp;
  spread: number;
  steps: number;
}

/** The start and the length of training that some points, kept out of it, liked best. A refit takes them to all points. */
const squared: FitMap = async (places, { rng, facts: { region, count }, earlier, training }) => {
  const units = count < 500 ? 32 : count < 5000 ? 64 : 128;
  const start = (spread: number): Sneppp => sneppp(rng.split("model"), { window: region, units, spread });
  const spreads = count < 1000 ? [4] : [8, 30, 60];
  const { kept, rest } = thinPoints(rng.split("validation"), places, Math.max(0.85, 1 - 3000 / places.length));
  const plan = { batchSize: 4096, ...training };
  const validated = async (spread: number): Promise<Trained> => {
    const model = start(spread);
    const validate = (): number => placeLoss(model, rest);
    const stopping = { steps: MOST_STEPS, validateEvery: STEPS_PER_CHECK, patience: 8, validate };
    const { best } = await model.train(kept, { ...plan, ...stopping });
    return { model, spread, steps: best?.step ?? STEPS_PER_CHECK };
  };
  let found: Trained;
  if (earlier === undefined && rest.length > 0 && kept.length > 0) {
    found = await validated(spreads[0]);
    for (const spread of spreads.slice(1)) {
      const finer = await validated(spread);
      if (placeLoss(finer.model, rest) >= placeLoss(found.model, rest)) break;
      found = finer;
    }
  } else {
    const { spread = spreads[0], steps = STEPS_PER_CHECK } = (earlier ?? {}) as Partial<Trained>;
    found = { model: start(spread), spread, steps };
    await found.model.train(places, { ...plan, steps });
  }
  const { model, spread, steps } = found;
  return {
    model: rescaled(model, places.length),
    parameters: { expectedCount: places.length, units, steps },
    freedom: countParameters(model),
    leaves: { spread, steps },
  };
};

const smooth: FitMap = (places, { rng, facts: { region } }) => {
  const model = fitPermanental(rng, region, places, { grid: [1 / 3, 1, 3] });
  return { model, parameters: { expectedCount: model.expectedCount() }, freedom: model.settings.weights.length };
};

function candidate(
  name: string,
  fitMap: FitMap,
  excitation: boolean,
  byDefault: (facts: PointFacts) => boolean,
): Candidate<PointData, PointFacts, PointModel> {
  return {
    name,
    byDefault: (facts) => (facts.timed || !excitation) && byDefault(facts),
    objection: ({ timed, count }) =>
      (excitation && !timed && "needs a column of times; name it with --time") ||
      (fitMap === smooth && count > 50_000 && "takes up to 50,000 points; use sneppp"),
    async fit(data, context) {
      const map = await fitMap(data.places, { ...context, earlier: context.earlier ?? undefined });
      const { region, timed, resolution } = context.facts;
      if (!timed) return map;
      const model = fitSpatialHawkes(region, [data as SpaceTimeSequence], {
        background: map.model,
        excitation,
        resolution,
      });
      const { baseline, branching, decay, spread } = model.settings;
      const parameters = { baseline, ...(excitation && { branching, decay, spread }) };
      return { model, parameters, freedom: map.freedom + (excitation ? 3 : 0), leaves: map.leaves };
    },
  };
}

/** Events seen and expected, and the sum of their log intensities, in equal stretches of the held-out time. */
export function stretchesOf(
  model: SpatialHawkes,
  { data, from = 0 }: HeldOutPoints,
  count: number,
): { seen: number; expected: number; logs: number }[] {
  const record = data as SpaceTimeSequence;
  const [rates] = model.rates([record]);
  const stops = linspace(from, record.end, count + 1).with(-1, record.end);
  const before = stops.map((stop) => (stop > 0 ? countUpTo(record.times, stop) : 0));
  const areas = stops.map((end, i) => (end > 0 ? model.expected([{ ...historyOf(record, before[i]), end }])[0] : 0));
  return range(count).map((i) => ({
    seen: before[i + 1] - before[i],
    expected: areas[i + 1] - areas[i],
    logs: sum(rates.slice(before[i], before[i + 1]).map(Math.log)),
  }));
}

export const pointFamily: Family<PointData, HeldOutPoints, PointFacts, PointModel> = {
  kind: "points",
  candidates: [
    candidate("constant", constant, false, () => true),
    candidate("log-linear", sloped, false, ({ count }) => count >= 20),
    candidate("hawkes", constant, true, ({ count }) => count >= 20),
    candidate("permanental", smooth, false, ({ count, timed }) => count >= 20 && count <= 5000 && !timed),
    candidate("sneppp", squared, false, ({ count }) => count >= 100),
    candidate("sneppp-hawkes", squared, true, ({ count }) => count >= 100),
  ],
  load: (file) => rebuildModel("model of points", SPATIAL_MODELS, file) as PointModel,
  size: ({ places }) => places.length,
  logLikelihood({ model }, data) {
    if ("intensity" in model) return sum(model.intensity(data.places).map(Math.log)) - model.expectedCount();
    const [{ logs, expected }] = stretchesOf(model, { data }, 1);
    return logs - expected;
  },
  heldOut(model, heldOut) {
    if ("intensity" in model) {
      const total = model.expectedCount();
      const scores = model.intensity(heldOut.data.places).map((rate) => Math.log(rate / total));
      // The points are sorted by place, and each block should be a fair sample of them.
      return inBlocks(range(40).flatMap((block) => scores.filter((_, i) => i % 40 === block)));
    }
    const stretches = stretchesOf(model, heldOut, 20);
    return {
      totals: stretches.map(({ logs, expected }) => logs - expected),
      counts: stretches.map(({ seen }) => seen),
    };
  },
};
