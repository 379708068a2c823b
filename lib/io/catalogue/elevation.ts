import { existsSync } from "node:fs";
import { SetupError } from "../../errors";
import { readNetCdf } from "../formats/netcdf";

const PATH = "/usr/share/ferret-vis/data/etopo5.cdf";
/** The grid starts at longitude 0 and the south pole. */
const PER_DEGREE = 12;

/** Heights in metres from NOAA's ETOPO5, at the nearest five minutes of arc. The sea is at 0. */
export async function loadElevation(): Promise<(longitude: number, latitude: number) => number> {
  if (!existsSync(PATH))
    throw new SetupError(`Elevation is read from ${PATH}; install the Debian package ferret-datasets.`);
  const relief = (await readNetCdf(PATH))("ROSE");
  const around = 360 * PER_DEGREE;
  return (longitude, latitude) => {
    const column = ((Math.round(longitude * PER_DEGREE) % around) + around) % around;
    return Math.max(0, relief[Math.round((latitude + 90) * PER_DEGREE) * around + column]);
  };
}
