import { countUpTo, distinct, type Numbers } from "../../math/arrays";
import { constantIntensity, type IntensityModel } from "../intensity/model";
import type { Region } from "../window";
import { completed, type SpaceTimeProcess, type SpaceTimeSequence } from "./process";

type Timed = SpaceTimeSequence & { start: number };

/** What is needed of a model from `stochlab/events`. */
export interface TemporalModel {
  kind: string;
  marks: number;
  score(sequences: readonly Timed[]): Record<"logTime" | "logMark" | "compensator", Numbers>[];
  outlooks(
    sequence: Timed,
    after: readonly number[],
  ): { at(waits: Numbers): { logIntensity: Numbers }; marks(wait: number): Numbers }[];
}

/** A model of times and marks, whose events fall independently on a fixed map. The default map is flat. */
export function withPlaces(
  model: TemporalModel,
  region: Region,
  map: IntensityModel = constantIntensity({ window: region, count: 1 }),
): SpaceTimeProcess {
  const [space, total] = [{ region, marks: model.marks }, map.expectedCount()];
  const densities = (places: readonly number[][]): number[] => map.intensity(places).map((rate) => rate / total);
  return {
    ...space,
    kind: `${model.kind} with places`,
    settings: { region },
    rates: (sequences) =>
      model
        .score(sequences.map((sequence) => ({ ...sequence, start: 0 })))
        .map(({ logTime, logMark, compensator }, b) =>
          densities(completed(space, sequences[b]).places).map(
            (density, i) => density * Math.exp(logTime[i] + compensator[i] + logMark[i]),
          ),
        ),
    onGrid(sequence, times, places) {
      const [level, counts] = [densities(places), times.map((time) => countUpTo(sequence.times, time))];
      const grid = new Float64Array(times.length * places.length * model.marks);
      const after = distinct(counts);
      for (const [i, outlook] of model.outlooks({ ...sequence, start: 0 }, after).entries()) {
        const members = [...counts.keys()].filter((t) => counts[t] === after[i]);
        const waits = members.map((t) => times[t] - (sequence.times[after[i] - 1] ?? 0));
        const { logIntensity } = outlook.at(waits);
        for (const [k, t] of members.entries()) {
          const shares = model.marks > 1 ? Array.from(outlook.marks(waits[k])) : [1];
          const rate = Math.exp(logIntensity[k]);
          for (const [p, density] of level.entries())
            for (const [m, share] of shares.entries())
              grid[(t * level.length + p) * shares.length + m] = rate * density * share;
        }
      }
      return grid;
    },
  };
}
