import { grid, repeated } from "../../runs/grid";
import type { Job, Jobs } from "../../runs/job";
import { type FitSettings, referenceScores, trainAndScore } from "./fits";
import { isTransformer } from "./models";
import { FROZEN, PROCESSES, type ProblemSpec } from "./problems";
import type { Settings } from "./settings";

export function problemSpec(settings: Settings, data: string): ProblemSpec {
  const { testBatchSize, frozenTasks } = settings;
  // The frozen digits have 14 pixels a side, and fewer than 51 in a task.
  const fitsFrozen = data in PROCESSES || (data in FROZEN && settings.imageSide === 14 && settings.imagePoints === 51);
  const frozen = data in FROZEN && fitsFrozen && frozenTasks > 0 && { frozenTasks };
  if (data in PROCESSES || data === "step") {
    const testBatches = data === "rbf" ? settings.testBatches : settings.otherTestBatches;
    return { data, batchSize: 16, testBatchSize, testBatches, ...frozen };
  }
  const shared = { data, batchSize: settings.imageBatch, testBatchSize, testBatches: settings.otherTestBatches };
  if (data === "era5-uk-t2m") return { ...shared, size: settings.weatherStride };
  return {
    ...shared,
    size: settings.imageSide || (data === "cifar10" ? 32 : 28),
    points: settings.imagePoints,
    ...frozen,
  };
}

function stepsFor(settings: Settings, data: string): number {
  if (data === "step") return settings.stepSteps;
  if (!(data in PROCESSES)) return settings.imageSteps;
  return data === "rbf" ? settings.steps : settings.otherSteps;
}

/** The strongest published rival on each set, against which FlowNP is judged. */
const RIVALS: Record<string, string> = { periodic: "ndp", "fixed-rbf": "ndp", cifar10: "ndp" };
const rivalOn = (data: string): string => RIVALS[data] ?? "tnp";
const isJudged = (data: string, model: string): boolean => model === "flow-np" || model === rivalOn(data);

export function modelsOn({ models, otherModels }: Settings, data: string): string[] {
  if (data.endsWith("rbf") || data === "emnist-balanced") return models;
  const rival = models.filter((model) => model === rivalOn(data) && !otherModels.includes(model));
  return otherModels.toSpliced(-1, 0, ...rival);
}

/** FlowNP and its rival get the same seeds. So does the CNP on RBF, for a check. */
function seedsOn(settings: Settings, data: string, model: string): number {
  return isJudged(data, model) || (data === "rbf" && model === "cnp") ? settings.seeds : settings.otherSeeds;
}

/** What FlowNP and its rival get beyond the other models. */
function pairSize(settings: Settings, data: string): Partial<FitSettings> {
  const sizes =
    data === "rbf"
      ? { depth: settings.pairDepth, frequencies: settings.pairFrequencies, steps: settings.pairSteps }
      : data === "emnist-balanced" && { steps: settings.pairImageSteps };
  return Object.fromEntries(Object.entries(sizes).filter(([, value]) => value > 0));
}

function fitOf(settings: Settings, data: string, model: string): FitSettings {
  const { frequencies, odeSteps, samplingSteps, guarded, learningRate } = settings;
  const steps = stepsFor(settings, data);
  return {
    ...problemSpec(settings, data),
    ...{ model, frequencies, odeSteps, samplingSteps, guarded, learningRate, steps },
    width: isTransformer(model) ? settings.width : settings.baselineWidth,
    depth: data === "step" ? settings.stepDepth : settings.depth,
    ...(isJudged(data, model) && pairSize(settings, data)),
  };
}

/** Each model's fits on some data, and the references for as many seeds. */
export function planComparison(
  settings: Settings,
  seed: number,
  data: string,
  models: string[] = modelsOn(settings, data),
  seedsOf: (model: string) => number = (model) => seedsOn(settings, data, model),
): Job[] {
  const spec = problemSpec(settings, data);
  return [
    ...grid(
      trainAndScore,
      { model: models },
      { seed, seeds: ({ model }) => seedsOf(model), settings: ({ model }) => fitOf(settings, data, model) },
    ),
    ...repeated(referenceScores, spec, { seed, seeds: Math.max(...models.map(seedsOf)) }),
  ];
}

/** Jobs that read a trained model, one for each seed. */
export function planProbe<Own extends object>(
  settings: Settings,
  kind: Pick<Jobs<Own, unknown>, "plan">,
  own: Own,
  { data, model, seed, seeds }: { data: string; model: string; seed: number; seeds?: number },
): Job[] {
  return repeated(kind, own, { seed, seeds }, (each) => [trainAndScore.plan(fitOf(settings, data, model), each)]);
}
