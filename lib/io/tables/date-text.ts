import { range } from "../../math/arrays";

// Reads one written date. It never asks `Date` to parse, whose answers depend on the machine's zone and locale.

export type DateOrder = "dmy" | "mdy" | "ymd";

export interface WrittenDate {
  /** Seconds since 1970 if the clock were in UTC, under each order that gives a real date. */
  wall: Partial<Record<DateOrder, number>>;
  /** Seconds east of UTC, if the text says. */
  offset?: number;
}

/** Only names that mean one offset everywhere. */
const ZONES: Record<string, number> = {
  z: 0,
  utc: 0,
  ut: 0,
  gmt: 0,
  cet: 1,
  cest: 2,
  mez: 1,
  mesz: 2,
  eet: 2,
  eest: 3,
  jst: 9,
  est: -5,
  edt: -4,
  cdt: -5,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};
const LANGUAGES = ["en", "en-GB", "de", "de-AT", "fr", "es", "it", "pt", "nl", "sv", "da", "nb", "pl", "ru", "tr"];
const ISO = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d):(\d\d(?:\.\d+)?)(Z)?)?$/;
const CLOCK =
  /(?:^|(?<=[\sT,_:-]))(?:([ap])\.?m\.?\s*)?(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:\s*([ap])\.?\s?m\b\.?)?\s*([a-z]{1,4}\b)?\s*(?:([-+])(\d\d?):?(\d\d)?(?!\d))?/i;

let vocabulary: { months: Map<string, number>; ignored: Set<string> } | undefined;

const bare = (word: string): string =>
  word
    .toLowerCase()
    .normalize("NFD")
    .replace(/[\p{M}.]/gu, "");

function words(): NonNullable<typeof vocabulary> {
  const named = (language: string, options: Intl.DateTimeFormatOptions, part: string, dates: number[]): string[] => {
    const format = new Intl.DateTimeFormat(language, { ...options, timeZone: "UTC" });
    return dates.map((date) => bare(format.formatToParts(date).find(({ type }) => type === part)?.value ?? ""));
  };
  const [months, days] = [
    range(12).map((month) => Date.UTC(2021, month)),
    range(7).map((day) => Date.UTC(2021, 0, day)),
  ];
  const styles = LANGUAGES.flatMap((language) => (["long", "short"] as const).map((style) => ({ language, style })));
  vocabulary ??= {
    months: new Map([
      ["mrz", 3],
      ...styles.flatMap(({ language, style }) =>
        named(language, { month: style, day: "numeric" }, "month", months).map((name, i): [string, number] => [
          name,
          i + 1,
        ]),
      ),
    ]),
    ignored: new Set([
      "at",
      "of",
      "de",
      "um",
      "a",
      "t",
      "st",
      "nd",
      "rd",
      "th",
      "er",
      "г",
      ...styles.flatMap(({ language, style }) => named(language, { weekday: style }, "weekday", days)),
    ]),
  };
  return vocabulary;
}

function daySeconds(year: number, month: number, day: number): number | undefined {
  const start = Date.UTC(year, month - 1, day);
  return month >= 1 && month <= 12 && day >= 1 && start < Date.UTC(year, month, 1) && year >= 1000 && year <= 9999
    ? start / 1000
    : undefined;
}

/** Two-digit years are read as POSIX has them: 69 to 99 are in the 1900s. */
const fullYear = (digits: string): number =>
  digits.length === 2 ? Number(digits) + (Number(digits) < 69 ? 2000 : 1900) : Number(digits);

const sameInAll = (seconds: number | undefined): WrittenDate["wall"] =>
  seconds === undefined ? {} : { dmy: seconds, mdy: seconds, ymd: seconds };

function calendarDay(text: string): WrittenDate["wall"] {
  const numbers = text.match(/\d+/g) ?? [];
  const letters = (text.replace(/[年月日년월일]/g, " ").match(/[\p{L}\p{M}]+/gu) ?? []).map(bare);
  const known = letters.length > 0 ? (vocabulary ?? words()) : undefined;
  if (letters.some((word) => !known?.months.has(word) && !known?.ignored.has(word))) return {};
  // "mar" is a month and a Tuesday, and the weekday comes first.
  const month = known?.months.get(letters.findLast((word) => known.months.has(word)) ?? "");
  const [a, b, c] = numbers.map(Number);
  if (month && numbers.length === 2) {
    return sameInAll(numbers[0].length === 4 ? daySeconds(a, month, b) : daySeconds(fullYear(numbers[1]), month, a));
  }
  if (numbers[0]?.length === 4 && numbers.length === (month ? 1 : 2)) return sameInAll(daySeconds(a, month ?? b, 1));
  if (numbers.length !== 3) return {};
  if (numbers[0].length === 4) return sameInAll(daySeconds(a, b, c));
  const year = fullYear(numbers[2]);
  // Nobody writes the month first with dots, and only a short year can come first.
  const dotted = /\d\.\s?\d/.test(text);
  return {
    dmy: daySeconds(year, b, a),
    ...(!dotted && { mdy: daySeconds(year, a, b) }),
    ...(numbers[2].length === 2 && { ymd: daySeconds(fullYear(numbers[0]), b, c) }),
  };
}

function clockSeconds(hour: number, minute: number, second: number): number {
  return minute < 60 && second < 61 && (hour < 24 || (hour === 24 && minute + second === 0))
    ? 3600 * hour + 60 * minute + second
    : Number.NaN;
}

export function parseDate(written: string): WrittenDate | undefined {
  const iso = ISO.exec(written);
  if (iso) {
    const seconds =
      (daySeconds(+iso[1], +iso[2], +iso[3]) ?? Number.NaN) + (iso[4] ? clockSeconds(+iso[4], +iso[5], +iso[6]) : 0);
    return Number.isNaN(seconds) ? undefined : { wall: sameInAll(seconds), offset: iso[7] ? 0 : undefined };
  }
  const text = written
    .normalize("NFKC")
    .trim()
    .replace(/^'|\s*(\(.*\)|\[.*\]|Uhr)$/g, "")
    .replace(/−/g, "-")
    .replace(
      /^(\d{4})(\d\d)(\d\d)(?:[T _-]?(\d\d)(\d\d)(\d\d)?)?(?!\d)/,
      (_, y, m, d, h, min, s = "00") => `${y}-${m}-${d}${h ? `T${h}:${min}:${s}` : ""}`,
    )
    .replace(/(\/\d{4}):/, "$1 ")
    .replace(
      /(\d[./]\d{4},? \d\d?)\.(\d\d)(?:\.(\d\d))?$/,
      (_, start, minute, second = "00") => `${start}:${minute}:${second}`,
    );
  const clock = CLOCK.exec(text);
  const [, before, hour = "0", minute = "0", second = "0", after, zone, sign, hours, minutes = "0"] = clock ?? [];
  const half = (before ?? after)?.toLowerCase();
  if ((zone && !Object.hasOwn(ZONES, zone.toLowerCase())) || (half && Number(hour) > 12)) return undefined;
  const time = clockSeconds(
    half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour),
    Number(minute),
    Number(second.replace(",", ".")),
  );
  const days = Object.entries(calendarDay(clock ? text.replace(clock[0], " ") : text)).filter(
    ([, seconds]) => seconds !== undefined,
  );
  if (days.length === 0 || Number.isNaN(time)) return undefined;
  const offset = sign
    ? Number(`${sign}1`) * (3600 * Number(hours) + 60 * Number(minutes))
    : zone
      ? 3600 * ZONES[zone.toLowerCase()]
      : undefined;
  return { wall: Object.fromEntries(days.map(([order, seconds]) => [order, seconds + time])), offset };
}
