import { concatenate, range } from "../../../math/arrays";

/** How draws of one shape are kept: the first whole, and of each only the numbers that differ among them. */
export interface DrawLayout {
  first: object;
  /** Which of the numbers, in the order that JSON writes them. */
  places: number[];
}

function mapNumbers(value: unknown, f: (number: number) => number): unknown {
  if (typeof value === "number") return f(value);
  if (Array.isArray(value)) return value.map((each) => mapNumbers(each, f));
  if (typeof value !== "object" || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, mapNumbers(each, f)]));
}

function numbersIn(value: object): number[] {
  const numbers: number[] = [];
  mapNumbers(value, (number) => numbers.push(number));
  return numbers;
}

export function packDraws(draws: readonly object[]): { layout: DrawLayout; values: Float64Array } {
  const rows = draws.map(numbersIn);
  const places = range(rows[0].length).filter((j) => rows.some((row) => row[j] !== rows[0][j]));
  return { layout: { first: draws[0], places }, values: concatenate(rows.map((row) => places.map((j) => row[j]))) };
}

export function unpackDraws({ first, places }: DrawLayout, values: Float64Array): object[] {
  return range(values.length / places.length || 0).map((i) => {
    let seen = 0;
    let taken = 0;
    return mapNumbers(first, (own) => (seen++ === places[taken] ? values[i * places.length + taken++] : own)) as object;
  });
}
