import { InputError, lookUp, messageOf } from "../../errors";
import { readBytes } from "../files";

/** Opens a classic NetCDF file. The result gives a variable's values as they are stored, in C order. */
export async function readNetCdf(path: string): Promise<(variable: string) => number[]> {
  const { NetCDFReader } = await import("netcdfjs");
  const bytes = readBytes(path);
  try {
    const reader = new NetCDFReader(bytes);
    const variables = Object.fromEntries(reader.variables.map((variable) => [variable.name, variable]));
    return (name) => reader.getDataVariable(lookUp("variable", name, variables)).flat() as number[];
  } catch (error) {
    throw new InputError(
      `${path} is not classic NetCDF (${messageOf(error)}); convert NetCDF-4 with "nccopy -k classic".`,
    );
  }
}
