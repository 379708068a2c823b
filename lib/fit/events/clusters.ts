import { InputError } from "../../errors";
import type { EventMixture } from "../../events/clustering/mixture";
import type { EventModel } from "../../events/model";
import { counted } from "../../io/text";
import { argMax } from "../../math/arrays";
import type { EventTable } from "./read";

export interface SequenceCluster {
  sequence: string;
  /** Counted from 1, with the largest cluster first. */
  cluster: number;
  /** The chance that it belongs there. */
  probability: number;
}

export function checkClusters(clusters: number | "auto", { source, sequences }: EventTable): void {
  if (clusters !== "auto" && !(Number.isInteger(clusters) && clusters >= 1))
    throw new InputError(`--clusters must be a whole number above 0, or auto, but it is ${JSON.stringify(clusters)}.`);
  if (sequences.length < 2)
    throw new InputError(
      `Clusters are of whole sequences, and ${source} holds one; name the column that tells them apart with --sequence.`,
    );
  if (clusters !== "auto" && clusters > sequences.length)
    throw new InputError(
      `There are ${clusters} clusters for the ${sequences.length} sequences of ${source}; ask for fewer.`,
    );
}

/** The likeliest cluster of each sequence. It adds to the table's notes. */
export function assignClusters(
  model: EventModel,
  { sequences, names, notes }: EventTable,
  wanted: number | "auto",
): SequenceCluster[] {
  const memberships = (model as EventMixture).memberships(sequences);
  const found = memberships.map((row, n) => ({
    sequence: names[n],
    cluster: argMax(row) + 1,
    probability: row[argMax(row)],
  }));
  const sizes = memberships[0].map((_, k) => found.filter(({ cluster }) => cluster === k + 1).length);
  notes.push(
    `Each model is a mixture. The best has ${counted(sizes.length, "cluster")}, of ${sizes.join(", ")} sequences.`,
  );
  if (wanted !== "auto" && sizes.length < wanted)
    notes.push(`Of the ${wanted} clusters that were asked for, the others fell empty.`);
  const unsure = found.filter(({ probability }) => probability < 0.8).length;
  if (unsure > 0) notes.push(`The cluster of ${counted(unsure, "sequence")} has a probability below 0.8.`);
  return found;
}
