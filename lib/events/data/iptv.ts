import { InputError, requireFinite, unknownName } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { readMatlab } from "../../io/formats/matlab";
import { random } from "../../math/random";
import { type EventSequence, spreadTies } from "../sequence";

export interface IptvOptions {
  /** The genres to keep, in the order of their marks. The default is all 16. */
  genres?: readonly string[];
  /** The window, in days. The default is all of the record, from 0 to 210. */
  days?: readonly [number, number];
}

export interface IptvViewing {
  genres: string[];
  /** One for each of 1,473 households, in hours. An event is the start of a viewing, and its mark is the genre. */
  households: EventSequence[];
}

const DAYS = 210;

/**
 * Television viewing in Shanghai (Luo et al., 2014), for academic research only. The file names no unit, but its
 * numbers fit whole seconds from a midnight. Repeated rows are dropped, and each time is spread over its second.
 */
export async function iptvViewing(options: IptvOptions = {}): Promise<IptvViewing> {
  const [from, to] = (options.days ?? [0, DAYS]).map((day) => requireFinite("A day", day));
  if (!(from >= 0 && from < to && to <= DAYS))
    throw new InputError(`days is [${options.days}], but must be an increasing pair from 0 to ${DAYS}.`);
  const file = readMatlab(await readDataFile("iptv", "Data_IPTV_subset.mat"));
  const names = file.PID as string[];
  const genres = [...(options.genres ?? names)];
  for (const genre of genres) if (!names.includes(genre)) throw unknownName("genre", genre, names);
  const markOf = names.map((name) => genres.indexOf(name));
  const households = (file.seq as { values: Float64Array }[]).map(({ values }, household) => {
    const [times, marks]: number[][] = [[], []];
    for (let at = 0; at < values.length; at += 2) {
      const hour = (values[at] + 0.5) / 3600;
      const mark = markOf[values[at + 1] - 1];
      let wanted = mark >= 0 && hour > 24 * from && hour < 24 * to;
      for (let i = times.length - 1; wanted && i >= 0 && times[i] === hour; i--) wanted = marks[i] !== mark;
      if (!wanted) continue;
      times.push(hour);
      marks.push(mark);
    }
    return spreadTies(random(household), { times, marks, start: 24 * from, end: 24 * to }, 1 / 3600);
  });
  return { genres, households };
}
