import { distinct } from "../../math/arrays";
import type { Job, JobRecord } from "../../runs/job";
import { type ClusterResult, type ClusterSettings, clusterings } from "./cluster-fits";
import { isReal, PROCESSES } from "./data";
import { recipeOf } from "./models";
import { LARGE, type Settings } from "./settings";

export const firstProcesses = (count: number): string[] => Object.keys(PROCESSES).slice(0, count);

export function plan(
  settings: Settings,
  seed: number,
  method: string,
  sets: string[],
  changes: Partial<ClusterSettings> = {},
): Job {
  const [real, { pretrainingEpochs, stepsPerBatch }] = [isReal(sets[0]), settings];
  const own = real
    ? { count: settings.realSequences, clusters: settings.realClusters, weightRate: 0, epochs: settings.epochs }
    : {
        count: settings.perClass,
        clusters: sets.length,
        weightRate: settings.weightRate,
        epochs: method === "FATPP-MIX" ? settings.attentiveEpochs : settings.epochs,
      };
  const leastShare = 1 / ((real ? 10 : 5) * (changes.clusters ?? own.clusters));
  const shared = {
    method,
    sets,
    ...recipeOf(settings, real),
    pretrainingEpochs,
    stepsPerBatch,
    leastShare,
    restarts: 1,
    subset: 0,
    watched: false,
    ...(method === "DMHP" && { rounds: 15 }),
  };
  return clusterings.plan({ ...shared, ...own, ...changes }, seed);
}

export const methodsIn = (records: readonly JobRecord[]): string[] => clusterings.valuesOf(records, "method");
/** Says which runs have `count` sequences, and so are larger than the settings that the table states. */
export function largerNote(records: readonly JobRecord[], count: number | undefined): string[] {
  const large = clusterings.among(records, { count, width: LARGE.clustering.width }).map(({ settings }) => settings);
  if (large.length === 0) return [];
  const rows = distinct(
    large.map(({ method, sets }) => `${method} (${isReal(sets[0]) ? sets[0] : `K* = ${sets.length}`})`),
  );
  const { width, pretrainingEpochs, epochs } = large[0];
  return [
    `These have ${count ? `${count} sequences of each class` : "all the sequences"}, a width of ${width}, ${pretrainingEpochs} epochs of pretraining, ${epochs} of EM and one start: ${rows.join(", ")}.`,
  ];
}

export const purityOf = ({ agreement }: ClusterResult): number => agreement?.purity ?? Number.NaN;
export const randOf = ({ agreement }: ClusterResult): number => agreement?.rand ?? Number.NaN;
