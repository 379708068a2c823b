import { distinct } from "../../math/arrays";
import { beats, beatsTrivial, type Comparison, type Condition } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import { type ClusterSettings, clusterings } from "./cluster-fits";
import { isReal, PROCESSES } from "./data";
import { recipeOf } from "./models";
import { LARGE, type Settings } from "./settings";

export const firstProcesses = (count: number): string[] => Object.keys(PROCESSES).slice(0, count);

export function clusterSettings(
  settings: Settings,
  method: string,
  sets: string[],
  changes: Partial<ClusterSettings> = {},
): ClusterSettings {
  const { pretrainingEpochs, stepsPerBatch } = settings;
  const real = isReal(sets[0]);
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
  return { ...shared, ...own, ...changes };
}

/** Says which runs have `count` sequences, and so are larger than the settings that the table states. */
export function largerNote({ records }: Measurements, count: number | undefined): string[] {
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

/** A lead of one method over another. Chance has an ARI of 0, which both must beat. */
export function clusteringLead(all: Measurements, winner: string, rival: string, comparison: Comparison): Condition[] {
  const subjectOf = (model: string): string => `${model} (K* = ${comparison.on?.classes})`;
  const premises = [winner, rival].map((model) => ({
    ...beatsTrivial(subjectOf(model), all.where({ ...comparison.on, model, metric: "rand" })),
    subjects: [subjectOf(model)],
  }));
  const lead = beats(all, winner, rival, comparison);
  return [{ ...lead, subjects: [winner, rival].map(subjectOf) }, ...premises];
}
