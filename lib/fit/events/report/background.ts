import type { EventModel } from "../../../events/model";
import { type BackgroundSettings, cellWidth, levelIn } from "../../../events/models/varying/background";
import { VARYING_HAWKES, type VaryingHawkesSettings } from "../../../events/models/varying/model";
import { evenly, range } from "../../../math/arrays";
import { mean, quantiles } from "../../../math/statistics";
import { chart, labelled, type Series } from "../../../plot/charts";
import { toAxis } from "../../clock";
import type { Exhibit } from "../../report";
import type { BackgroundParameters, Parameters } from "../parameters";
import type { EventSchema } from "../read";
import { timeAxis } from "./axes";

const HOURS = range(24).map((hour) => `${String(hour).padStart(2, "0")}:00`);

export type Cycle = "daily" | "weekly" | "weekend" | "yearly";

/** The title of each cycle, and the names of its slots. */
export const CYCLES: Record<Cycle, { title: string; slots: string[] }> = {
  daily: { title: "hour of the day", slots: HOURS },
  weekly: { title: "day of the week", slots: "Mon Tue Wed Thu Fri Sat Sun".split(" ") },
  weekend: { title: "hour at weekends", slots: HOURS },
  yearly: { title: "month", slots: "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ") },
};

/** More backgrounds than this cannot be told apart in one chart. */
const MOST_SHOWN = 6;

/** The level in some cells, over its mean. */
function levelsOf(settings: object, group: number, cells: number[]): number[] {
  const own = (settings as VaryingHawkesSettings).backgrounds?.[group] as BackgroundSettings;
  const levels = cells.map((cell) => levelIn(own, cell));
  const centre = mean(levels);
  return levels.map((level) => level / centre);
}

/** How the rate of events that nothing set off moves: its level, and each cycle, with 95% bands. */
export function backgroundExhibits(
  { kind, settings }: EventModel,
  draws: readonly object[],
  found: { parameters: Parameters; intervals: Parameters },
  { clock, marks, timeZone = "UTC" }: EventSchema,
): Exhibit[] {
  if (kind !== VARYING_HAWKES) return [];
  const { backgrounds = [] } = settings as VaryingHawkesSettings;
  const [each, bands] = [found.parameters, found.intervals].map((all) => (all.byMark as Parameters[]) ?? [all]);
  const shown = backgrounds.slice(0, MOST_SHOWN);
  const nameOf = (group: number): string | undefined => (backgrounds.length > 1 ? marks[group] : undefined);
  const some = backgrounds.length > MOST_SHOWN ? ` Only the first ${MOST_SHOWN} marks are drawn.` : "";
  const y = { title: "factor on the background rate" };

  const levels = shown.flatMap((own, group): Series[] => {
    if (!(each[group] as BackgroundParameters).level) return [];
    const cells = evenly(range(own.cells), 100);
    const drawn = draws.slice(0, 200).map((draw) => levelsOf(draw, group, cells));
    const ends = cells.map((_, i) =>
      quantiles(
        drawn.map((path) => path[i]),
        [0.025, 0.975],
      ),
    );
    const x = cells.map((cell) => toAxis(clock, own.from + (cell + 0.5) * cellWidth(own)));
    const band = { lower: ends.map(([lower]) => lower), upper: ends.map(([, upper]) => upper) };
    return [{ name: nameOf(group), x, y: levelsOf(settings, group, cells), ...band, look: group }];
  });
  const level = {
    figure: chart(levels, { title: "The level", x: timeAxis(clock), y }),
    caption: `How the background rate has moved, apart from any cycle, with a 95% band.${some}`,
  };

  const cycles = Object.entries(CYCLES).flatMap(([name, { title, slots }]) => {
    const series = shown.flatMap((own, group): Series[] => {
      const ends = bands[group]?.[name] as number[][] | undefined;
      if (!own[name as Cycle] || !ends) return [];
      const band = { lower: ends.map(([lower]) => lower), upper: ends.map(([, upper]) => upper) };
      const factors = each[group][name] as number[];
      return [{ name: nameOf(group), x: range(slots.length), y: factors, ...band, style: "both", look: group }];
    });
    if (series.length === 0) return [];
    const { data, layout } = chart(series, { title: `By ${title}`, x: { title }, y });
    const dated = clock.origin !== undefined;
    const every = Math.ceil(slots.length / 7);
    const ticks = slots.map((_, i) => (i % every > 0 ? "" : slotName(name as Cycle, i, dated)));
    const where = dated && name !== "yearly" ? ` The clock is that of ${timeZone}.` : "";
    const more = name === "weekend" ? " It multiplies the hour's usual factor." : "";
    return [
      {
        figure: { data, layout: { ...layout, xaxis: labelled(layout.xaxis, ticks) } },
        caption: `The factor of each ${title}, with a 95% band.${more}${where}${some}`,
      },
    ];
  });
  return [...(levels.length > 0 ? [level] : []), ...cycles].map((exhibit) => ({ ...exhibit, answers: true }));
}

/** Plain numbers have no weekdays or months, so their slots are counted from time 0. */
export function slotName(cycle: Cycle, slot: number, dated: boolean): string {
  const { slots } = CYCLES[cycle];
  return dated || slots === HOURS ? slots[slot] : `${cycle === "weekly" ? "day" : "month"} ${slot + 1}`;
}
