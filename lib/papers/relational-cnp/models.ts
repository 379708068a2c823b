import { lookUp } from "../../errors";
import type { Rng } from "../../math/random";
import type { GridSettings } from "../../regression/encoders/grid-placement";
import { convCnp } from "../../regression/models/convolutional/conv-cnp";
import { acnp } from "../../regression/models/pooled/acnp";
import { gnp } from "../../regression/models/pooled/gnp";
import { type RcnpOptions, rcnp } from "../../regression/models/relational/rcnp";
import type { NeuralProcess } from "../../regression/neural-process";

export interface Size {
  width: number;
  decoderDepth: number;
  rank: number;
  gridHalvings: number;
}

/** What a problem tells its models. */
export interface Layout extends Pick<RcnpOptions, "yDim" | "series" | "raw" | "typicalContext"> {
  xDim: number;
  /** At the paper's size. */
  grid?: GridSettings & { depth: number };
}

interface Entry {
  label: string;
  family: "relational" | "pooled" | "attentive" | "convolutional";
  joint: boolean;
  options?: RcnpOptions;
}

/** A model with independent targets, and its twin with correlated ones. */
function twins(name: string, label: string, family: Entry["family"], options?: RcnpOptions): [string, Entry][] {
  return [
    [name, { label, family, joint: false, options }],
    [name.replace("cnp", "gnp"), { label: label.replace("CNP", "GNP"), family, joint: true, options }],
  ];
}

const MODELS: Record<string, Entry> = Object.fromEntries([
  ...twins("rcnp", "RCNP (sta)", "relational"),
  ...twins("rcnp-iso", "RCNP (iso)", "relational", { comparison: "distance" }),
  ...twins("rcnp-tor", "RCNP (tor)", "relational", { comparison: "torus-16" }),
  ...twins("full-rcnp", "FullRCNP (sta)", "relational", { full: true }),
  ...twins("full-rcnp-iso", "FullRCNP (iso)", "relational", { full: true, comparison: "distance" }),
  ...twins("full-rcnp-rot", "FullRCNP (rot)", "relational", { full: true, comparison: "rotation" }),
  ...twins("convcnp", "ConvCNP", "convolutional"),
  ...twins("acnp", "ACNP", "attentive"),
  ...twins("cnp", "CNP", "pooled"),
]);

/** A name that ends in `-64` fixes the rank there. */
export function entryOf(name: string): Entry & { rank?: number } {
  const entry = lookUp("model", name.replace(/-64$/, ""), MODELS);
  return name.endsWith("-64") ? { ...entry, label: `${entry.label}, rank 64`, rank: 64 } : entry;
}

/** Jobs store the first two under these labels, so they cannot change. */
export const REFERENCES: Record<string, string> = {
  floor: "Exact GP, correlations dropped",
  trivial: "Trivial",
  gp: "GP, refitted",
  random: "Random search",
};

export const labelOf = (name: string): string => REFERENCES[name] ?? entryOf(name).label;

/** For tables in which each model has only one comparison. */
export const shortLabelOf = (name: string): string => labelOf(name).replace(/ \(\w+\)/, "");

export function buildModel(rng: Rng, name: string, size: Size, { grid, ...layout }: Layout): NeuralProcess {
  const { family, joint, options, rank = size.rank } = entryOf(name);
  const shared = { ...layout, rank: joint ? rank : 0 };
  if (family !== "convolutional") {
    const make = { relational: rcnp, pooled: gnp, attentive: acnp }[family];
    return make(rng, { ...shared, width: size.width, decoderDepth: size.decoderDepth, ...options });
  }
  const shrink = 2 ** size.gridHalvings;
  const smaller = grid && {
    pointsPerUnit: grid.pointsPerUnit / shrink,
    depth: Math.max(1, grid.depth - size.gridHalvings),
  };
  return convCnp(rng, { ...shared, ...grid, ...smaller, width: Math.ceil(64 / shrink) });
}
