import type { MixtureSettings } from "../../../events/clustering/mixture";
import type { EventModel, SampleOptions } from "../../../events/model";
import { type Ahead, followed } from "../../../events/models/varying/follow";
import { exponentialsOf, VARYING_HAWKES, type VaryingHawkesSettings } from "../../../events/models/varying/model";
import type { EventSequence } from "../../../events/sequence";
import { sum } from "../../../math/arrays";
import type { Rng } from "../../../math/random";
import type { Described } from "../parameters";
import { rebuilt } from "./draws";

/** A fitted model, and settings from its posterior. With none, it is taken as true. */
export interface Forecaster {
  model: EventModel;
  draws: readonly object[];
}

function carried({ kind, settings }: Described, sequences: readonly EventSequence[], ahead?: Ahead): object {
  if (kind === VARYING_HAWKES) return followed(settings as VaryingHawkesSettings, sequences, ahead);
  if (kind !== "mixture" || !ahead) return settings;
  // The sequences belong to different clusters, so they say nothing about the level of any one.
  const { weights, components } = settings as MixtureSettings;
  return { weights, components: components.map((each) => ({ ...each, settings: carried(each, [], ahead) })) };
}

/** The model with its level carried through any events that come after those it was fitted to. */
export function following(model: EventModel, sequences: readonly EventSequence[]): EventModel {
  const settings = carried(model, sequences);
  return settings === model.settings ? model : rebuilt({ kind: model.kind, settings });
}

/** The work of one event, where that of a plain Hawkes process is 1. */
export function costOf({ kind, settings, parts }: EventModel): number {
  if (kind !== VARYING_HAWKES) return parts ? 10 : 1;
  return 1 + exponentialsOf((settings as VaryingHawkesSettings).kernel).decays.length / 5;
}

/** Models to forecast these histories with: up to `most` draws, or fewer where reading the histories would pass `work`. */
export function ensembleOf(
  { model, draws }: Forecaster,
  histories: readonly EventSequence[],
  { most, work, ahead }: { most: number; work: number; ahead?: Ahead },
): EventModel[] {
  if (draws.length === 0) return [following(model, histories)];
  const each = costOf(model) * sum(histories.map(({ times }) => times.length + 100));
  return draws
    .slice(0, Math.min(most, Math.max(8, Math.floor(work / each))))
    .map((settings) =>
      rebuilt({ kind: model.kind, settings: carried({ kind: model.kind, settings }, histories, ahead) }),
    );
}

/** Draws futures, `atOnce` at most at a time. A path has the same model for every history, so their errors add up. */
export function eachFuture(
  rng: Rng,
  models: readonly EventModel[],
  history: EventSequence,
  { paths, atOnce = paths, ...options }: SampleOptions & { paths: number; atOnce?: number },
  visit: (future: EventSequence, path: number) => void,
): void {
  models.forEach((model, first) => {
    for (let path = first; path < paths; ) {
      const count = Math.min(atOnce, Math.ceil((paths - path) / models.length));
      for (const future of model.sample(rng, history, { ...options, paths: count })) {
        visit(future, path);
        path += models.length;
      }
    }
  });
}
