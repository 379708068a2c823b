import { withSeconds } from "../../benchmarks/probes";
import { toDigits } from "../../benchmarks/scoring";
import { range } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { mapPlaces } from "../../plot/patterns";
import { defineJobs, type Job, type JobContext, type Jobs } from "../../runs/job";
import { letterIntensity, loadPattern } from "../../spatial/data/patterns";
import {
  constantIntensity,
  type IntensityModel,
  type PatternScores,
  patternScores,
  samplePattern,
  thinPoints,
} from "../../spatial/intensity/model";
import { fitPermanental } from "../../spatial/intensity/permanental";
import { logLinear, sneppp } from "../../spatial/intensity/sneppp";
import { box, cellCentres, embed, type Region } from "../../spatial/window";
import type { Settings } from "./settings";

export const TRUTH = "True intensity";
const NARROW = "SNEPPP, weights of sd 2";
const METHODS: Record<string, "fourier" | "nystrom" | "naive"> = { RFM: "fourier", Nyström: "nystrom", Naive: "naive" };
const NETWORKS = ["Log-linear", "Log-linear mixture", "SNEPPP", NARROW];
export const MODELS: string[] = ["Constant", ...NETWORKS, ...Object.keys(METHODS), TRUTH];
const KEPT = 0.8;
const MAP_SIDE = 40;

export const regionOf = (data: string): Region => (data === "letter" ? box([0, 5], [0, 5]) : box([0, 1], [0, 1]));

interface FitSettings {
  data: string;
  model: string;
  units?: number;
  components?: number;
  spread?: number;
  steps?: number;
  rank?: number;
  nodes?: number;
  grid?: number[];
  pictured: boolean;
  /** From 2, the rate decays and SNEPPP chooses its start. */
  revision?: number;
}

type Fit = PatternScores & { seconds: number; rmse?: number; spread?: number; map?: number[] };

async function fitted(
  settings: FitSettings,
  region: Region,
  points: number[][],
  job: JobContext,
): Promise<{ model: IntensityModel; spread?: number }> {
  const { model: name, units, components, spread, steps } = settings;
  const rng = job.rng.split("model");
  if (name === "Constant") return { model: constantIntensity({ window: region, count: points.length }) };
  if (name in METHODS) return { model: fitPermanental(rng, region, points, { ...settings, method: METHODS[name] }) };
  const model = units
    ? sneppp(rng, { window: region, units, components, spread })
    : logLinear(rng, { window: region, terms: name === "Log-linear" ? 1 : 80 });
  // A fit that resumed would not have its whole time, so these short ones keep no checkpoint.
  const trained = await model.train(points, { steps, ...job.training(), checkpoint: undefined });
  return { model, spread: trained.spread };
}

/** Real patterns are scaled to the unit square and thinned. The letter has one draw to train on and one to test. */
export const planarFits: Jobs<FitSettings, Fit> = defineJobs({
  name: "fit",
  group: ({ data, model }) => `${data} ${model}`,
  miniature: (settings) => ({
    settings: { ...settings, grid: settings.grid && [1] },
    times: (settings.grid?.length ?? 1) ** 2,
  }),
  async run(settings, job) {
    const truth = settings.data === "letter" ? await letterIntensity() : undefined;
    const real = truth ? undefined : await loadPattern(settings.data);
    const { kept, rest } = truth
      ? { kept: samplePattern(job.rng.split("training"), truth), rest: samplePattern(job.rng.split("test"), truth) }
      : thinPoints(job.rng.split("split"), real?.points.map((point) => embed(real.region, point)) ?? [], KEPT);
    const region = regionOf(settings.data);

    const known = truth && {
      ...truth,
      kind: "letter",
      settings: {},
      expectedCount: () => 25 * mean(truth.intensity(cellCentres(region, 150))),
    };
    const [{ model, spread }, seconds] = await withSeconds<{ model: IntensityModel; spread?: number }>(() =>
      settings.model === TRUTH && known ? { model: known } : fitted(settings, region, kept, job),
    );
    if (model !== known) job.keep(model);
    const [found, wanted] = truth ? [model, truth].map((each) => each.intensity(cellCentres(region, 60))) : [];
    return {
      ...patternScores(model, rest, truth ? 1 : (1 - KEPT) / KEPT),
      seconds,
      spread,
      rmse: found && Math.sqrt(mean(found.map((rate, i) => (rate - wanted[i]) ** 2))),
      map: settings.pictured ? toDigits(model.intensity(mapPlaces(region, MAP_SIDE))) : undefined,
    };
  },
});

const REPEATS = { bei: "splits", clmfires: "clmfiresSplits", copper: "copperSplits", letter: "draws" } as const;

export function planComparison(settings: Settings, seed: number, data: string): Job[] {
  const letter = data === "letter";
  const steps = letter ? settings.letterEpochs : settings.epochs;
  const usual = settings[REPEATS[data as keyof typeof REPEATS]];
  const few = letter || data === "copper" ? settings.smallNaiveSplits : settings.naiveSplits;
  const { nodes, grid } = settings;
  const plans: Record<string, [splits: number, own: Partial<FitSettings>]> = {
    Constant: [usual, {}],
    "Log-linear": [usual, { steps }],
    "Log-linear mixture": [usual, { steps }],
    SNEPPP: [usual, { steps, units: letter ? settings.letterUnits : settings.units, components: letter ? 4 : 2 }],
    [NARROW]: [letter ? 0 : few, { steps, units: settings.units, components: 2, spread: 2 }],
    RFM: [usual, { nodes, grid }],
    Nyström: [Math.min(usual, settings.nystromSplits), { nodes, grid, rank: settings.nystromRank }],
    Naive: [few, { nodes: settings.naiveNodes, grid: settings.naiveGrid }],
    [TRUTH]: [letter ? usual : 0, {}],
  };
  const pictured = (model: string): boolean => ["SNEPPP", "RFM", letter ? TRUTH : "Nyström"].includes(model);
  return Object.entries(plans).flatMap(([model, [splits, own]]) =>
    range(splits).map((i) =>
      planarFits.plan({ data, model, ...own, pictured: i === 0 && pictured(model), revision: 2 }, seed + i),
    ),
  );
}
