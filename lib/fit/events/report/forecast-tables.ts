import { significant } from "../../../math/arrays";
import { type Table, tableOf } from "../../../plot/table";
import { inWords } from "../../clock";
import type { EventForecast } from "../predict";

export function forecastTables(forecast: EventForecast): Table[] {
  const { count, countByMark, sequences, horizon, unit, paths, uncertainParameters } = forecast;
  const basis = uncertainParameters ? "include the uncertainty of the parameters" : "take the parameters as true";
  const counts = [
    { of: "all", ...count },
    ...countByMark.map(({ mark, ...rest }) => ({ of: `mark ${mark}`, ...rest })),
  ];
  const detailed = sequences.filter(({ next }) => next);
  const several = sequences.length > 1;
  if (several) counts.push(...detailed.map((each) => ({ of: `sequence ${each.sequence}`, ...each.count })));
  const likeliest = ({ nextMark = [] }: (typeof sequences)[number]): string =>
    nextMark
      .toSorted((a, b) => b.probability - a.probability)
      .slice(0, 3)
      .map(({ mark, probability }) => `${mark} ${Math.round(100 * probability)}%`)
      .join(", ");
  const next = detailed.map((each) => ({
    ...(several && { sequence: each.sequence }),
    "history ends": String(each.from),
    // A time may be far from 0, where four digits would say nothing.
    ...Object.fromEntries(
      (each.next ?? []).map(({ probability, time }) => [
        `${100 * probability}%`,
        typeof time === "number" ? String(significant(time, 10)) : (time ?? "never"),
      ]),
    ),
    ...(each.nextMark && { "likeliest marks": likeliest(each) }),
  }));
  const more =
    detailed.length < sequences.length
      ? [`These are ${detailed.length} of ${sequences.length} sequences; choose another with --only.`]
      : [];
  return [
    {
      ...tableOf(counts, `Events in the next ${inWords(horizon, { unit: unit ?? undefined })}`),
      notes: [`The intervals hold 95% of ${paths} sampled futures, and ${basis}.`],
    },
    { ...tableOf(next, "When the next event comes, by quantile"), notes: more },
  ];
}
