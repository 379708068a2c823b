import { InputError } from "../../errors";
import { dot, sum } from "../../math/arrays";
import { completed, historyOf, type SpaceTimeProcess, type SpaceTimeSequence } from "../excitation/process";
import { type LearntMap, learntMap } from "../intensity/kernel-map";
import type { Mixing } from "../intensity/mixing";
import { constantIntensity, type IntensityModel } from "../intensity/model";
import { straight } from "../steps";
import type { Region } from "../window";
import { edgeEffects } from "./edges";
import { type Kernel, triggeringOf } from "./kernels";
import { levelAt, levelIntegral, surgeAtPoints, surgeIntegral, surgeLeft, type Trend } from "./level";
import { type Parents, parentFinder } from "./parents";

/** The parameters that futures draw afresh. */
export interface Dynamics {
  /** Points that nothing set off, per unit of time in the whole region, as a mean over the fitted record. */
  baseline: number;
  trend: Trend;
  /** How many more points follow each one, anywhere on the map, at each of `surgeDecays`. */
  surges: number[];
  kernel?: Kernel;
}

export interface ContagionSettings extends Dynamics {
  region: Region;
  surgeDecays: number[];
  mixing?: Mixing;
  /** From the parameters' posterior. */
  draws: Dynamics[];
}

/** A record, as the process follows it. */
interface Replay {
  /** λ at each point. */
  rates: number[];
  /** The chance that each point was not set off by one nearby. It is the point's weight in the map. */
  weights: number[];
  /** The map after all of them. */
  map: LearntMap;
}

export interface Contagion extends SpaceTimeProcess {
  settings: ContagionSettings & { background: Pick<IntensityModel, "kind" | "settings"> };
  /** The map before any point is seen. Only its shape matters. */
  background: IntensityModel;
  expected(sequences: readonly SpaceTimeSequence[]): number[];
  /** ∫∫ λ from 0 to each of some times. */
  compensator(sequence: SpaceTimeSequence, stops: readonly number[]): number[];
  replay(sequence: SpaceTimeSequence): Replay;
  /** The rate of the points that fall by the map, over the whole region. */
  levelAt(sequence: SpaceTimeSequence, time: number): number;
  /** What the earlier points add to λ nearby, at a time and some places. */
  excitation(sequence: SpaceTimeSequence, time: number, places: readonly number[][]): number[];
}

export function parentsIn(region: Region, sequence: SpaceTimeSequence, needsMagnitudes: boolean): Parents {
  const { times, places } = completed({ region, marks: 1 }, sequence);
  if (needsMagnitudes && times.length > 0 && sequence.magnitudes?.length !== times.length)
    throw new InputError(
      `This model needs a magnitude for each of the ${times.length} events; give them as magnitudes.`,
    );
  return {
    times,
    points: places.map((place) => straight(region, place)),
    magnitudes: sequence.magnitudes ?? times.map(() => 0),
  };
}

/** The sum over a point's parents then errs by under 1%. */
const DETAIL = 100;

/**
 * λ(t, s) = (baseline · trend + surges) · map(s) + Σ kernel. The map learns where points fall, and the surges follow a
 * rate that moves everywhere at once. So what is left for the kernel is what is near in both time and space.
 */
export function contagion(settings: ContagionSettings, base?: IntensityModel): Contagion {
  const { region, baseline, trend, surges, surgeDecays, kernel, mixing } = settings;
  const background = base ?? constantIntensity({ window: region, count: 1 });
  const triggering = kernel && triggeringOf(region, kernel);
  const space = { region, marks: 1 };
  const parentsOf = (sequence: SpaceTimeSequence): Parents => parentsIn(region, sequence, kernel?.family === "omori");
  const baseAt = (places: readonly number[][]): number[] => {
    const total = background.expectedCount();
    return background.intensity(places).map((rate) => rate / total);
  };
  const exciter = (sequence: SpaceTimeSequence): ((time: number, place: number[], level: number) => number) => {
    if (!triggering) return () => 0;
    const parents = parentsOf(sequence);
    const find = parentFinder(parents, triggering, DETAIL);
    const productivities = Float64Array.from(parents.magnitudes, triggering.productivity);
    const widths = Float64Array.from(parents.magnitudes, triggering.squaredWidth);
    return (time, place, level) => {
      let total = 0;
      find(time, straight(region, place), level, (j, lag, square, weight) => {
        total += weight * productivities[j] * triggering.inTime(lag) * triggering.inSpace(square, widths[j]);
      });
      return total;
    };
  };
  const replay: Contagion["replay"] = (sequence) => {
    const { times, places } = completed(space, sequence);
    const map = learntMap(region, background, mixing);
    const bases = baseAt(places);
    const heights = surgeDecays.map((decay) => surgeAtPoints(times, decay));
    const excite = exciter(sequence);
    const weights: number[] = [];
    const rates = times.map((time, i) => {
      const level = surges.reduce((total, surge, k) => total + surge * heights[k][i], baseline * levelAt(trend, time));
      const quiet = level * map.density(places[i], bases[i]);
      const rate = quiet + excite(time, places[i], quiet);
      weights.push(quiet / rate);
      map.add(places[i], quiet / rate);
      return rate;
    });
    return { rates, weights, map };
  };
  const compensator: Contagion["compensator"] = (sequence, stops) => {
    const { times, places } = completed(space, sequence);
    const parents = parentsOf(sequence);
    const kept = triggering && edgeEffects(region, places)(kernel.family === "omori" ? kernel.q : undefined);
    const offspring = Array.from(parents.magnitudes, (magnitude, j) =>
      kept ? triggering.productivity(magnitude) * kept(j, triggering.squaredWidth(magnitude)).share : 0,
    );
    return stops.map(
      (stop) =>
        baseline * levelIntegral(trend, 0, stop) +
        sum(surgeDecays.map((decay, k) => surges[k] * surgeIntegral(times, decay, stop))) +
        (triggering
          ? dot(
              offspring,
              times.map((time) => triggering.within(Math.max(0, stop - time))),
            )
          : 0),
    );
  };
  const level: Contagion["levelAt"] = ({ times }, time) =>
    baseline * levelAt(trend, time) +
    sum(surgeDecays.map((decay, k) => surges[k] * decay * surgeLeft(times, decay, time)));
  const excitation: Contagion["excitation"] = (sequence, time, places) => {
    const excite = exciter(sequence);
    return places.map((place) => excite(time, place, 0));
  };
  return {
    ...space,
    kind: "contagion",
    settings: { ...settings, background: { kind: background.kind, settings: background.settings } },
    parts: background.parts,
    background,
    replay,
    compensator,
    levelAt: level,
    excitation,
    rates: (sequences) => sequences.map((sequence) => replay(sequence).rates),
    expected: (sequences) => sequences.map((sequence) => compensator(sequence, [sequence.end])[0]),
    onGrid(sequence, times, places) {
      const bases = baseAt(places);
      return Float64Array.from(
        times.flatMap((time) => {
          const past = historyOf(sequence, sequence.times.filter((own) => own < time).length);
          const { map } = replay(past);
          const rate = level(past, time);
          return excitation(past, time, places).map((extra, i) => rate * map.density(places[i], bases[i]) + extra);
        }),
      );
    },
  };
}
