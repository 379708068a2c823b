import { requireCount } from "../errors";
import { range } from "../math/arrays";
import type { Job, Jobs } from "./job";

export type Axes<Point> = { [Name in keyof Point]: readonly Point[Name][] };

export interface GridOptions<Point, Settings> {
  /** The first seed. The default is 0. */
  seed?: number;
  /** How many seeds each point gets. The default is 1, and 0 leaves a point out. */
  seeds?: number | ((point: Point) => number);
  /** The settings that all points share, or a function that gives all of a point's settings. */
  settings?: Omit<Settings, keyof Point> | ((point: Point) => Settings);
  /** Jobs that must finish first. */
  needs?(point: Point, seed: number): Job[];
}

/** Every combination of the axes' values. The last axis changes fastest. */
export function combinations<Point extends object>(axes: Axes<Point>): Point[] {
  return Object.entries<readonly unknown[]>(axes).reduce(
    (points, [name, values]) => points.flatMap((point) => values.map((value) => ({ ...point, [name]: value }))),
    [{}] as Point[],
  );
}

/** A job for each combination and seed. */
export function grid<Settings extends object, Point extends object>(
  kind: Pick<Jobs<Settings, unknown>, "plan">,
  axes: Axes<Point>,
  { seed = 0, seeds = 1, settings, needs }: GridOptions<Point, NoInfer<Settings>> = {},
): Job[] {
  return combinations(axes).flatMap((point) => {
    const count = requireCount("seeds", typeof seeds === "function" ? seeds(point) : seeds, 0);
    const own = (typeof settings === "function" ? settings(point) : { ...settings, ...point }) as Settings;
    return range(count).map((i) => kind.plan(own, seed + i, needs?.(point, seed + i)));
  });
}

/** The same job for each seed. `needs` gives what that seed's must wait for. */
export function repeated<Settings extends object>(
  kind: Pick<Jobs<Settings, unknown>, "plan">,
  settings: NoInfer<Settings>,
  { seed, seeds }: { seed: number; seeds?: number },
  needs?: (seed: number) => Job[],
): Job[] {
  return grid(kind, {}, { seed, seeds, settings: () => settings, needs: needs && ((_, each) => needs(each)) });
}
