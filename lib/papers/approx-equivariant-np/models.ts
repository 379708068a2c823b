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

/** A model as plain data. `name` is its row, where T and E mark a strict symmetry, and ~T and ~E an approximate one. */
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

/** The strict model that an approximate one is compared with. */
export const twinOf = (name: string): string => name.replace("Relaxed", "").replace("~", "");

export const isApproximate = (name: string): boolean => name.includes("~");

const SD_FLOOR = 0.001;
/** By the number of inputs: about half of a task along each axis of space, and more than a task in days and elevation. */
const REACH: Record<number, number[]> = { 1: [2], 2: [2, 2], 4: [2, 2, 8, 8] };

function transformers(settings: Settings, xDim: number, fourier: number, sdFloor: number): Design[] {
  const { tokenWidth: width, tokenDepth: depth, heads, kernelWidth, rescale } = settings;
  const [name, backbone] = xDim === 1 ? (["TNP", "te-tnp"] as const) : (["PT-TNP", "pt-te-tnp"] as const);
  const size = { xDim, width, depth, heads, kernelWidth, ...(xDim > 1 && { pseudoTokens: settings.pseudoTokens }) };
  const options = { ...size, sdFloor, spread: "variance" as const };
  const equivariant = { ...options, ...(settings.localStart && { reach: REACH[xDim] }) };
  return [
    { name, backbone, options: { ...options, places: [], embedded: range(xDim) } },
    { name: `${name} (T)`, backbone, options: equivariant },
    { name: `${name} (~T)`, backbone, options: equivariant, fixed: { fourier, dropout: 0.5, rescale } },
  ];
}

function convolutional(
  grid: ConvCnpOptions,
  group: ConvCnpOptions,
  fixed: Design["fixed"],
  relaxedDropout: number,
): Design[] {
  const [backbone, added] = ["convcnp" as const, { ...fixed, fixedInputs: grid.width }];
  // The grid sits on the whole task, as in the authors' code.
  const options: ConvCnpOptions = { ...grid, centre: "task", decoderDepth: 2 };
  const symmetric: ConvCnpOptions = { ...options, ...group, network: "equivariant-cnn" };
  return [
    { name: "ConvCNP (T)", backbone, options },
    { name: "ConvCNP (~T)", backbone, options, fixed: added },
    { name: "RelaxedConvCNP (~T)", backbone, options, fixed: { ...fixed, dropout: relaxedDropout, relaxed: true } },
    { name: "EquivCNP (E)", backbone, options: symmetric },
    { name: "EquivCNP (~E)", backbone, options: symmetric, fixed: added },
  ];
}

/** The eight models of one input. */
export function lineModels(settings: Settings): Design[] {
  const {
    lineChannels: width,
    lineDepth: depth,
    lineKernel: kernel,
    linePointsPerUnit: pointsPerUnit,
    lineReadScales: readScales,
  } = settings;
  const grid = {
    network: "cnn" as const,
    width,
    depth,
    kernel,
    pointsPerUnit,
    readScales,
    embedDepth: settings.embedDepth,
    span: 6.35,
    leastVariance: SD_FLOOR ** 2,
  };
  return [
    ...transformers(settings, 1, 4, SD_FLOOR),
    ...convolutional(grid, {}, { fourier: settings.lineFourier, dropout: 0.1, rescale: settings.rescale }, 0.5),
  ];
}

/** The eight models of a square of `patch` pixels a side, which lie `spacing` apart. */
export function mapModels(settings: Settings, patch: number, spacing: number, sdFloor: number = SD_FLOOR): Design[] {
  const { mapChannels: width, mapDepth: depth, mapKernel: kernel, mapFourier: fourier, rescale } = settings;
  const network = settings.mapNetwork as ConvCnpOptions["network"];
  const pixels = { xDim: 2, onGrid: true, pointsPerUnit: 1 / spacing, span: (patch - 1) * spacing };
  const grid = {
    ...pixels,
    network,
    width,
    depth,
    kernel,
    embedDepth: settings.embedDepth,
    leastVariance: sdFloor ** 2,
  };
  const group = { depth: settings.mapGroupDepth, fields: settings.mapFields, rotations: settings.mapRotations };
  return [
    ...transformers(settings, 2, fourier, sdFloor),
    ...convolutional(grid, group, { fourier, dropout: 0.5, rescale }, 0.5),
  ];
}

export function spaceTimeModels(settings: Settings): Design[] {
  return transformers(settings, 4, settings.mapFourier, SD_FLOOR);
}

export function named(designs: readonly Design[], name: string): Design {
  return lookUp("model", name, Object.fromEntries(designs.map((design) => [design.name, design])));
}

/** For a transformer, the paper counts the Fourier features as the fixed inputs. */
export function countOf({ backbone, fixed }: Design): number {
  return (backbone === "convcnp" ? fixed?.fixedInputs : fixed?.fourier) ?? 0;
}

/** An approximate model with each number of fixed inputs. With none it is its strict twin. */
export function swept(designs: readonly Design[], name: string, counts: readonly number[]): Design[] {
  const design = named(designs, name);
  const option = design.backbone === "convcnp" ? "fixedInputs" : "fourier";
  return counts.map((count) =>
    count === 0 ? named(designs, twinOf(name)) : { ...design, fixed: { ...design.fixed, [option]: count } },
  );
}
