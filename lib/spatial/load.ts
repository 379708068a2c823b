import { lookUp } from "../errors";
import type { Rng } from "../math/random";
import type { Model } from "../nn/model-file";
import { type Contagion, contagion } from "./contagion/process";
import { type DeepKernelOptions, deepKernel } from "./excitation/deep-kernel";
import { type SpatialHawkes, spatialHawkes } from "./excitation/spatial-hawkes";
import { type KernelMapSettings, kernelMap } from "./intensity/kernel-map";
import { constantIntensity, type IntensityModel } from "./intensity/model";
import { type PermanentalSettings, permanental } from "./intensity/permanental";
import { type SnepppOptions, sneppp } from "./intensity/sneppp";
import { type TrendSurfaceSettings, trendSurface } from "./intensity/trend-surface";

const INTENSITIES: Record<string, (rng: Rng, settings: object) => IntensityModel> = {
  "constant-intensity": (_, settings) => constantIntensity(settings as Parameters<typeof constantIntensity>[0]),
  sneppp: (rng, settings) => sneppp(rng, settings as SnepppOptions),
  permanental: (_, settings) => permanental(settings as PermanentalSettings),
  "kernel-map": (_, settings) => kernelMap(settings as KernelMapSettings),
  "trend-surface": (_, settings) => trendSurface(settings as TrendSurfaceSettings),
};

/** Every kind of spatial model that a file can hold, and how its settings rebuild it. */
export const SPATIAL_MODELS: Record<string, (rng: Rng, settings: object) => Model> = {
  ...INTENSITIES,
  "deep-kernel": (rng, settings) => deepKernel(rng, settings as DeepKernelOptions),
  contagion(rng, settings) {
    const { background, ...own } = settings as Contagion["settings"];
    return contagion(own, lookUp("intensity", background.kind, INTENSITIES)(rng, background.settings));
  },
  "spatial-hawkes"(rng, settings) {
    const { background, ...own } = settings as SpatialHawkes["settings"];
    return spatialHawkes(own, lookUp("intensity", background.kind, INTENSITIES)(rng, background.settings));
  },
};
