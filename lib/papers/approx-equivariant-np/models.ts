import { lookUp } from "../../errors";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { type ConvCnpOptions, convCnp } from "../../regression/models/convolutional/conv-cnp";
import type { Box } from "../../regression/models/equivariant/fixed-inputs";
import { teTnp } from "../../regression/models/equivariant/te-tnp";
import { type PtTeTnpOptions, ptTeTnp } from "../../regression/models/spatial/pt-te-tnp";
import type { NeuralProcess } from "../../regression/neural-process";
import { type ApproximateOptions, approximatelyEquivariant } from "../../regression/wrappers/approximately-equivariant";
import type { Settings } from "./settings";

/**
 * T and E mark a strict symmetry, and ~T and ~E an approximate one. Jobs name their models and references by these
 * labels, so they cannot change.
 */
export const LABELS: Record<string, string> = {
  tnp: "TNP",
  "tnp-strict": "TNP (T)",
  "tnp-approx": "TNP (~T)",
  pt: "PT-TNP",
  "pt-strict": "PT-TNP (T)",
  "pt-approx": "PT-TNP (~T)",
  "conv-strict": "ConvCNP (T)",
  "conv-approx": "ConvCNP (~T)",
  relaxed: "RelaxedConvCNP (~T)",
  "equiv-strict": "EquivCNP (E)",
  "equiv-approx": "EquivCNP (~E)",
  exact: "Exact GP, told the side",
  untold: "Exact GP, not told",
  trivial: "Context's mean and sd",
};

/** Each approximate model's strict twin. */
export const TWINS: Record<string, string> = {
  "tnp-approx": "tnp-strict",
  "pt-approx": "pt-strict",
  "conv-approx": "conv-strict",
  relaxed: "conv-strict",
  "equiv-approx": "equiv-strict",
};

/** A model as plain data. `name` is its label. */
export interface Design {
  name: string;
  backbone: "convcnp" | "te-tnp" | "pt-te-tnp";
  options: ConvCnpOptions & PtTeTnpOptions;
  fixed?: Omit<ApproximateOptions, "box">;
}

export function build(
  rng: Rng,
  { backbone, options, fixed }: Design,
  box: Box,
): NeuralProcess & { strict?: NeuralProcess } {
  const model = lookUp("backbone", backbone, { convcnp: convCnp, "te-tnp": teTnp, "pt-te-tnp": ptTeTnp })(rng, options);
  return fixed ? approximatelyEquivariant(rng.split("wrapper"), model, { ...fixed, box }) : model;
}

const SD_FLOOR = 0.001;
/** By the number of inputs: about half of a task along each axis of space, and more than a task in days and elevation. */
const REACH: Record<number, number[]> = { 1: [2], 2: [2, 2], 4: [2, 2, 8, 8] };

function transformers(settings: Settings, xDim: number, fourier: number, sdFloor: number): Design[] {
  const { tokenWidth: width, tokenDepth: depth, heads, kernelWidth, rescale } = settings;
  const family = xDim === 1 ? "tnp" : "pt";
  const backbone = xDim === 1 ? "te-tnp" : "pt-te-tnp";
  const size = { xDim, width, depth, heads, kernelWidth, ...(xDim > 1 && { pseudoTokens: settings.pseudoTokens }) };
  const options = { ...size, sdFloor, spread: "variance" as const };
  const equivariant = { ...options, ...(settings.localStart && { reach: REACH[xDim] }) };
  return [
    { name: LABELS[family], backbone, options: { ...options, places: [], embedded: range(xDim) } },
    { name: LABELS[`${family}-strict`], backbone, options: equivariant },
    { name: LABELS[`${family}-approx`], backbone, options: equivariant, fixed: { fourier, dropout: 0.5, rescale } },
  ];
}

function convolutional(grid: ConvCnpOptions, group: ConvCnpOptions, fixed: Design["fixed"]): Design[] {
  const backbone = "convcnp";
  const added = { ...fixed, fixedInputs: grid.width };
  // The grid sits on the whole task, as in the authors' code.
  const options: ConvCnpOptions = { ...grid, centre: "task", decoderDepth: 2 };
  const symmetric: ConvCnpOptions = { ...options, ...group, network: "equivariant-cnn" };
  return [
    { name: LABELS["conv-strict"], backbone, options },
    { name: LABELS["conv-approx"], backbone, options, fixed: added },
    { name: LABELS.relaxed, backbone, options, fixed: { ...fixed, dropout: 0.5, relaxed: true } },
    { name: LABELS["equiv-strict"], backbone, options: symmetric },
    { name: LABELS["equiv-approx"], backbone, options: symmetric, fixed: added },
  ];
}

/** The eight models of one input. */
export function lineModels(settings: Settings): Design[] {
  const { lineChannels: width, lineDepth: depth, lineKernel: kernel, embedDepth } = settings;
  const nodes = { pointsPerUnit: settings.linePointsPerUnit, readScales: settings.lineReadScales, span: 6.35 };
  const grid = { ...nodes, network: "cnn" as const, width, depth, kernel, embedDepth, leastVariance: SD_FLOOR ** 2 };
  return [
    ...transformers(settings, 1, 4, SD_FLOOR),
    ...convolutional(grid, {}, { fourier: settings.lineFourier, dropout: 0.1, rescale: settings.rescale }),
  ];
}

/** The eight models of a square of `patch` pixels a side, which lie `spacing` apart. */
export function mapModels(settings: Settings, patch: number, spacing: number, sdFloor: number = SD_FLOOR): Design[] {
  const { mapChannels: width, mapDepth: depth, mapKernel: kernel, mapFourier: fourier, rescale } = settings;
  const network = settings.mapNetwork as ConvCnpOptions["network"];
  const pixels = { xDim: 2, onGrid: true, pointsPerUnit: 1 / spacing, span: (patch - 1) * spacing };
  const { embedDepth } = settings;
  const grid = { ...pixels, network, width, depth, kernel, embedDepth, leastVariance: sdFloor ** 2 };
  const group = { depth: settings.mapGroupDepth, fields: settings.mapFields, rotations: settings.mapRotations };
  return [
    ...transformers(settings, 2, fourier, sdFloor),
    ...convolutional(grid, group, { fourier, dropout: 0.5, rescale }),
  ];
}

export function spaceTimeModels(settings: Settings): Design[] {
  return transformers(settings, 4, settings.mapFourier, SD_FLOOR);
}

export function designOf(designs: readonly Design[], model: string): Design {
  return lookUp("model", LABELS[model], Object.fromEntries(designs.map((design) => [design.name, design])));
}

/** For a transformer, the paper counts the Fourier features as the fixed inputs. */
export function countOf({ backbone, fixed }: Design): number {
  return (backbone === "convcnp" ? fixed?.fixedInputs : fixed?.fourier) ?? 0;
}

/** An approximate model with each number of fixed inputs. With none it is its strict twin. */
export function withFixedInputs(designs: readonly Design[], model: string, counts: readonly number[]): Design[] {
  const design = designOf(designs, model);
  const option = design.backbone === "convcnp" ? "fixedInputs" : "fourier";
  return counts.map((count) =>
    count === 0 ? designOf(designs, TWINS[model]) : { ...design, fixed: { ...design.fixed, [option]: count } },
  );
}
