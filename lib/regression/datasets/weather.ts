import { existsSync } from "node:fs";
import { SetupError } from "../../errors";
import { readDataFile } from "../../io/catalogue/catalogue";
import { readNetCdf } from "../../io/formats/netcdf";
import { range } from "../../math/arrays";
import type { TemperatureField } from "./era5";

/** Some variables on an evenly spaced grid, at evenly spaced times. */
export interface WeatherFields {
  longitudes: number[];
  latitudes: number[];
  variables: string[];
  hoursApart: number;
  /** For each time, each variable's values: one row for each latitude. A time that lacks any of them is null. */
  frames: (Float64Array[] | null)[];
}

const [STATIONS, FIRST_BYTE] = [9957, 512];

/** The [longitude, latitude] of HadISD's weather stations, to a quarter of a degree. Some share a place. */
export async function loadStations(): Promise<number[][]> {
  // The file is an uncompressed zip of one float64 array. Its checksum vouches for the offset.
  const bytes = await readDataFile("hadisd-stations", "hadisd_station_gridded.pt");
  return range(STATIONS).map((i) => [8, 0].map((at) => bytes.readDoubleLE(FIRST_BYTE + 16 * i + at)));
}

/** A field of temperatures, as weather with one variable. */
export function hourlyTemperatures({ longitudes, latitudes, kelvin }: TemperatureField): WeatherFields {
  return { longitudes, latitudes, variables: ["t2m"], hoursApart: 1, frames: kelvin.map((frame) => [frame]) };
}

async function openNetCdf(path: string, debianPackage: string): Promise<(variable: string) => number[]> {
  if (!existsSync(path))
    throw new SetupError(`Winds are read from ${path}; install the Debian package ${debianPackage}.`);
  return readNetCdf(path);
}

const STORM = { "u surface": "U", "v surface": "V", "u 500 hPa": "U500", "v 500 hPa": "V500" };
const MISSING = -9999;

/** Winds in m/s over North America, every six hours for 16 days from 5 January 1996, from NCAR Graphics' examples. */
export async function loadStormWinds(): Promise<WeatherFields> {
  const names = Object.values(STORM);
  const files = await Promise.all(
    names.map((name) => openNetCdf(`/usr/share/ncarg/data/cdf/${name}storm.cdf`, "libncarg-data")),
  );
  const [longitudes, latitudes, times] = ["lon", "lat", "timestep"].map(files[0]);
  // The columns further out have no values in the south.
  const columns = range(longitudes.length).slice(7, 29);
  const values = files.map((read, k) => read(names[k][0].toLowerCase()));
  const frames = times.map((_, time) => {
    const starts = latitudes.map((_, row) => (time * latitudes.length + row) * longitudes.length);
    const frame = values.map((all) => Float64Array.from(starts.flatMap((at) => columns.map((j) => all[at + j]))));
    return frame.some((field) => field.includes(MISSING)) ? null : frame;
  });
  const variables = Object.keys(STORM);
  return { longitudes: columns.map((j) => longitudes[j]), latitudes, variables, hoursApart: 6, frames };
}

/** The US Navy's monthly mean surface winds in m/s over the whole Earth, 1982 to 1992, at 2.5 degrees. */
export async function loadGlobalWinds(): Promise<WeatherFields> {
  const read = await openNetCdf("/usr/share/ferret-vis/data/monthly_navy_winds.cdf", "ferret-datasets");
  const [longitudes, latitudes, times, ...winds] = ["FNOCX", "FNOCY", "TIME", "UWND", "VWND"].map(read);
  const size = longitudes.length * latitudes.length;
  const frames = times.map((_, t) => winds.map((all) => Float64Array.from(all.slice(t * size, (t + 1) * size))));
  return { longitudes, latitudes, variables: ["u", "v"], hoursApart: times[1] - times[0], frames };
}
