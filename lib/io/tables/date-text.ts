import { DateTime, Info } from "luxon";

// Luxon reads the day. A column has far fewer days than rows, so the clock is cut off first and each day is read once.

export type DateOrder = "dmy" | "mdy" | "ymd";

export interface WrittenDate {
  /** The day's start in seconds since 1970, as if in UTC, under each order that gives a real day. */
  day: Partial<Record<DateOrder, number>>;
  /** Seconds since that start. */
  clock: number;
  /** Seconds east of UTC, if the text says. */
  offset?: number;
}

/** In Luxon's tokens, once separators are spaces and a month's name is "m" and its number. */
const FORMATS: Record<DateOrder | "any", string> = {
  any: "yyyy M d|yyyyMMdd|yyyy M|M yyyy|yyyyMM|d 'm' M yy|'m' M d yy|yyyy 'm' M d|'m' M yy|yyyy 'm' M|yyyy 'q' q|'q' q yy|q 'q' yy|kkkk 'w' W|kkkk 'w' W E",
  dmy: "d M yy",
  mdy: "M d yy",
  ymd: "yy M d",
};
/** The machine's own zone and locale must never matter. */
const FIXED = { zone: "utc", locale: "en-US" };
const LANGUAGES = ["en-US", "en-GB", "de", "de-AT", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "pl", "ru", "tr"];
const FILLERS = "at of de um a t st nd rd th er г 年 月 日 년 월 일".split(" ");
/** Hours east of UTC, for names that mean one offset everywhere. */
const ZONES = new Map(
  "z 0,utc 0,ut 0,gmt 0,cet 1,cest 2,mez 1,mesz 2,eet 2,eest 3,jst 9,est -5,edt -4,cdt -5,mst -7,mdt -6,pst -8,pdt -7"
    .split(",")
    .map((pair) => pair.split(" ") as [string, string]),
);
const CLOCK =
  /(?:^|(?<=[\sT,_:-]))(?:([ap])\.?m\.?\s*)?(\d+)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?=\s*[ap]\.?m\b))(?:\s*([ap])\.?\s?m\b\.?)?\s*([a-z]{1,4}\b)?\s*(?:([-+])(\d\d?):?(\d\d)?(?!\d))?/i;

const bare = (word: string): string =>
  word
    .toLowerCase()
    .normalize("NFD")
    .replace(/[\p{M}.]/gu, "");

let vocabulary: Map<string, string> | undefined;

/** Months become their numbers. Weekdays and fillers become nothing. */
function words(): Map<string, string> {
  const named = (list: typeof Info.weekdays): string[][] =>
    LANGUAGES.flatMap((locale) => [list("long", { locale }), list("short", { locale })]);
  vocabulary ??= new Map([
    ...[...FILLERS, ...named(Info.weekdays).flat()].map((word) => [bare(word), ""] as const),
    ...[...named(Info.months), ...named(Info.monthsFormat)].flatMap((months) =>
      months.map((word, i) => [bare(word), `m ${i + 1}`] as const),
    ),
    ["mrz", "m 3"],
  ]);
  return vocabulary;
}

function readDay(text: string): WrittenDate["day"] {
  const tokens = (text.match(/\d+|[\p{L}\p{M}]+/gu) ?? []).map((token) =>
    /\d/.test(token) ? token : (words().get(bare(token)) ?? token.toLowerCase()),
  );
  // "mar" is a month and a Tuesday, and the weekday comes first.
  const month = tokens.findLastIndex((token) => token.startsWith("m "));
  const plain = tokens.filter((token, i) => token && (i === month || !token.startsWith("m "))).join(" ");
  const under = (order: keyof typeof FORMATS): number | undefined => {
    for (const format of FORMATS[order].split("|")) {
      const date = DateTime.fromFormat(plain, format, FIXED);
      if (date.isValid && date.year >= 1000) return date.toSeconds();
    }
    return undefined;
  };
  const any = under("any");
  if (any !== undefined) return { dmy: any, mdy: any, ymd: any };
  // Nobody writes the month first with dots.
  return { dmy: under("dmy"), mdy: /\d\.\s?\d/.test(text) ? undefined : under("mdy"), ymd: under("ymd") };
}

const days = new Map<string, WrittenDate["day"]>();

function secondsOf([, before, hour, minute = "0", second = "0", after]: RegExpExecArray): number | undefined {
  const half = (before ?? after)?.toLowerCase();
  const hours = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  const seconds = Number(second.replace(",", "."));
  if ((half && Number(hour) > 12) || Number(minute) > 59 || seconds >= 61) return undefined;
  return 3600 * hours + 60 * Number(minute) + seconds;
}

/** The seconds in a time of day or a duration that stands alone. */
export function parseClock(written: string): number | undefined {
  const text = written.length < 40 ? written.normalize("NFKC").trim() : "";
  const clock = CLOCK.exec(text.replace(/\s*Uhr$/, ""));
  return clock && clock[0] === clock.input && !clock[6] && !clock[7] ? secondsOf(clock) : undefined;
}

/** Writes clocks that have dots or no separators with colons, and drops remarks. */
function tidied(written: string): string {
  const clock = (_: string, day: string, hour: string, minute = "00", second = "00"): string =>
    `${day} ${hour}:${minute}:${second}`;
  return written
    .normalize("NFKC")
    .trim()
    .replace(/^'|\s*(\(.*\)|\[.*\]|Uhr)$/g, "")
    .replace(/−/g, "-")
    .replace(/^(\d{8}|\d{4}-\d\d-\d\d(?=[T _]))[T _-]?(\d\d)(\d\d)?(\d\d)?(?![\d:]|\s*[ap]\.?m)/i, clock)
    .replace(/(\d[./]\d{4}),? (\d\d?)\.(\d\d)(?:\.(\d\d))?$/, clock);
}

export function parseDate(written: string): WrittenDate | undefined {
  if (written.length > 100) return undefined;
  const text = /^[\d-]{10}[T ]\d\d:[\d:.Z+-]+$/.test(written) ? written : tidied(written);
  const found = CLOCK.exec(text);
  const rest = found ? `${text.slice(0, found.index)} ${text.slice(found.index + found[0].length)}` : text;
  if (days.size > 100_000) days.clear();
  const day = days.get(rest) ?? readDay(rest);
  days.set(rest, day);
  if ((day.dmy ?? day.mdy ?? day.ymd) === undefined) return undefined;
  if (!found) return { day, clock: 0 };
  const [zone, sign, hours, minutes = "0"] = found.slice(6);
  const clock = secondsOf(found);
  const named = zone && ZONES.get(zone.toLowerCase());
  if (clock === undefined || clock > 86_400 || (zone && !named)) return undefined;
  if (!sign) return { day, clock, offset: named ? 3600 * Number(named) : undefined };
  return { day, clock, offset: Number(`${sign}1`) * (3600 * Number(hours) + 60 * Number(minutes)) };
}
