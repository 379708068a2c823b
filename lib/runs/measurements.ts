import { InputError } from "../errors";
import { argMax, distinct } from "../math/arrays";
import { type Estimate, mean } from "../math/statistics";
import type { JobKind, JobRecord } from "./job";
import type { Key, Keys, Measurement, Row } from "./rows";
import { levelOf, type Summary, summaryOf } from "./summary";

/** Keys, with `metric` and `seed` among them. A list matches any of its values, and `undefined` a key that is absent. */
export type Query = Record<string, Key | readonly Key[] | undefined>;

export interface Choice {
  /** The keys that tell the candidates apart, such as `["learningRate"]`. */
  among: readonly string[];
  /** The validation metric. */
  by: string;
  lowerIsBetter?: boolean;
  /** A choice is made for each combination of these keys. With `seed` among them, each seed has its own. */
  within?: readonly string[];
}

/** One long table of what jobs measured. Tables, curves and claims are views of it. */
export interface Measurements {
  rows: readonly Measurement[];
  /** All the experiment's jobs, for what is not a number: samples, maps and the like. */
  records: readonly JobRecord[];
  /** A key that a later query names replaces that of an earlier one. */
  where(...queries: Query[]): Measurements;
  /** The values that a key takes, in the order that they first appear. */
  levels<K extends Key = string>(key: string): K[];
  /** Each seed's mean. Like `summary`, it refuses two rows of one seed. */
  bySeed(): number[];
  /** The mean, with its error over the seeds, or for one seed over its test data. */
  summary(): Summary | undefined;
  /** This less the other, paired by seed and by test case. */
  minus(other: Measurements): Measurements;
  /** Each seed's mean over the other's. */
  over(other: Measurements): Measurements;
  map(change: (value: number) => number): Measurements;
  /** One row for each seed, whose values are the means of its rows. */
  pooled(): Measurements;
  /** Drops the candidates that lose on validation data. Rows that are no candidate's stay. */
  chosen(choice: Choice): Measurements;
}

const isKey = (value: unknown): value is Key => ["string", "number", "boolean"].includes(typeof value);

function keyOf(row: Measurement, name: string): Key | undefined {
  return name === "metric" || name === "seed" ? row[name] : row.keys[name];
}

function groupsOf(rows: readonly Measurement[], names: readonly string[]): Measurement[][] {
  const groups = new Map<string, Measurement[]>();
  for (const row of rows) {
    const id = JSON.stringify(names.map((name) => keyOf(row, name)));
    const group = groups.get(id) ?? [];
    group.push(row);
    groups.set(id, group);
  }
  return [...groups.values()];
}

/** Two rows of one seed mean that a query has left a key out. Averaging them would hide that. */
function onePerSeed(rows: readonly Measurement[]): Measurement[] {
  const twins = groupsOf(rows, ["seed"]).find(({ length }) => length > 1);
  if (!twins) return rows.toSorted((a, b) => a.seed - b.seed);
  const names = distinct(["metric", ...twins.flatMap(({ keys }) => Object.keys(keys))]);
  const differing = names.filter((name) => groupsOf(twins, [name]).length > 1);
  throw new InputError(
    `${twins.length} measurements of seed ${twins[0].seed} match, and they differ in ${differing.join(", ") || "no key"}; choose one of them, or average them with pooled().`,
  );
}

/** A reference that was scored once, on the test set that all seeds share, pairs with each of them. */
function pairsOf(left: readonly Measurement[], right: readonly Measurement[]): [Measurement, Measurement][] {
  const ours = onePerSeed(left);
  const theirs = onePerSeed(right);
  const isConstant = (rows: Measurement[]): boolean =>
    rows.length === 1 && Boolean(rows[0].deterministic ?? rows[0].exact);
  if (isConstant(theirs)) return ours.map((row) => [row, theirs[0]]);
  if (isConstant(ours)) return theirs.map((row) => [{ ...ours[0], seed: row.seed }, row]);
  return ours.flatMap((row) =>
    theirs.filter(({ seed }) => seed === row.seed).map((other): [Measurement, Measurement] => [row, other]),
  );
}

/** The error of a row's mean over its test data, where that can be known. */
const ownError = (row: Measurement): number => summaryOf([row])?.standardError ?? (row.exact ? 0 : Number.NaN);

function combined(a: Measurement, b: Measurement, value: number, standardError: number): Measurement {
  const { keys, seed, metric } = a;
  const exact = a.exact && b.exact;
  return { keys, seed, metric, values: [value], exact, ...(Number.isFinite(standardError) && { standardError }) };
}

function difference([a, b]: [Measurement, Measurement]): Measurement {
  if (a.values.length === 1 || a.values.length !== b.values.length)
    return combined(a, b, levelOf(a) - levelOf(b), Math.hypot(ownError(a), ownError(b)));
  return { ...a, deterministic: a.deterministic && b.deterministic, values: a.values.map((x, i) => x - b.values[i]) };
}

function ratio([a, b]: [Measurement, Measurement]): Measurement {
  const value = levelOf(a) / levelOf(b);
  // The delta method, for independent errors.
  return combined(a, b, value, Math.hypot(ownError(a), value * ownError(b)) / Math.abs(levelOf(b)));
}

function winners(rows: readonly Measurement[], { among, by, lowerIsBetter, within = [] }: Choice): Measurement[] {
  const losers = new Set(
    groupsOf(rows, within).flatMap((group) => {
      const candidates = groupsOf(group, among).filter((each) => each.some(({ metric }) => metric === by));
      const scores = candidates.map((each) => mean(each.filter(({ metric }) => metric === by).map(levelOf)));
      const best = argMax(scores.map((score) => (lowerIsBetter ? -score : score)));
      return candidates.filter((_, i) => i !== best).flat();
    }),
  );
  return rows.filter((row) => !losers.has(row));
}

export function measurements(rows: readonly Measurement[], records: readonly JobRecord[] = []): Measurements {
  const of = (others: readonly Measurement[]): Measurements => measurements(others, records);
  return {
    rows,
    records,
    where(...queries) {
      const wanted = Object.entries(Object.assign({}, ...queries) as Query);
      const fits = (found: Key | undefined, value: Query[string]): boolean =>
        Array.isArray(value) ? value.includes(found) : value === found;
      return of(rows.filter((row) => wanted.every(([name, value]) => fits(keyOf(row, name), value))));
    },
    levels: <K extends Key>(key: string): K[] => distinct(rows.flatMap((row) => keyOf(row, key) ?? [])) as K[],
    bySeed: () => onePerSeed(rows).map(levelOf),
    summary: () => summaryOf(onePerSeed(rows)),
    minus: (other) => of(pairsOf(rows, other.rows).map(difference)),
    over: (other) => of(pairsOf(rows, other.rows).map(ratio)),
    map: (change) =>
      of(
        rows.map(({ standardError: error, ...row }) => ({
          ...row,
          values: row.values.map((value) => change(value)),
          ...(error !== undefined && {
            standardError: Math.abs(change(row.values[0] + error) - change(row.values[0] - error)) / 2,
          }),
        })),
      ),
    pooled: () =>
      of(
        groupsOf(rows, ["seed"]).map((group) => {
          const { keys, seed, metric } = group[0];
          return { keys, seed, metric, values: group.map(levelOf) };
        }),
      ),
    chosen: (choice) => of(winners(rows, choice)),
  };
}

const isEstimate = (value: object): value is Estimate => "value" in value && "standardError" in value;

/** Every number, list of numbers and estimate in a result, with its path as the metric: `test.accuracy`. */
export function rowsOf(result: unknown, keys: Keys = {}, path: string = ""): Row[] {
  if (typeof result === "number") return [{ keys, metric: path || "value", values: result }];
  if (typeof result !== "object" || result === null) return [];
  if (Array.isArray(result))
    return typeof result[0] === "number" ? [{ keys, metric: path || "value", values: result }] : [];
  if (isEstimate(result)) return [{ keys, metric: path || "value", values: result }];
  return Object.entries(result).flatMap(([name, part]) => rowsOf(part, keys, path ? `${path}.${name}` : name));
}

/** Like `rowsOf`, for a result that holds only counts and constants. */
export function countsOf(result: unknown, keys: Keys = {}): Row[] {
  return rowsOf(result, keys).map((row) => ({ ...row, exact: true }));
}

function valuesOf(values: NonNullable<Row["values"]>): Pick<Measurement, "values" | "standardError"> {
  if (typeof values === "number") return { values: [values] };
  if ("length" in values) return { values };
  return { values: [values.value], ...(values.standardError !== null && { standardError: values.standardError }) };
}

/** The rows that finished jobs yield. Each has its plain settings as keys, and its kind as `job`. */
export function measurementsOf(kinds: readonly JobKind[], records: readonly JobRecord[]): Measurements {
  const rows = records.flatMap(({ kind, settings, seed, result }) => {
    const own = Object.fromEntries(Object.entries(settings).filter(([, value]) => isKey(value)));
    const yielded = kinds.find(({ name }) => name === kind)?.rows?.(result, settings) ?? rowsOf(result);
    return yielded.flatMap(({ keys, values, run = 0, ...rest }): Measurement[] =>
      values === undefined || values === null
        ? []
        : [{ ...rest, keys: { job: kind, ...own, ...keys }, seed: seed + run, ...valuesOf(values) }],
    );
  });
  return measurements(
    rows.filter(({ values }) => values.length > 0),
    records,
  );
}
