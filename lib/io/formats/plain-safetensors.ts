import { z } from "zod";
import { InputError } from "../../errors";
import { product } from "../../math/arrays";
import { decodeNumbers } from "./numpy";

const TYPES: Record<string, string> = { F64: "f8", F32: "f4", F16: "f2", BF16: "B2", I64: "i8", I32: "i4" };
const entry = z.object({ dtype: z.string(), shape: z.array(z.int()), data_offsets: z.tuple([z.int(), z.int()]) });

/** The arrays of a safetensors file that another program wrote, or nothing if these bytes are not one. */
export function plainArrays(
  path: string,
  bytes: Buffer,
): Record<string, { shape: number[]; values: Float32Array }> | undefined {
  let start: number;
  let entries: Record<string, z.infer<typeof entry>>;
  try {
    start = 8 + Number(bytes.readBigUInt64LE());
    const { __metadata__, ...rest } = JSON.parse(bytes.toString("utf8", 8, start));
    if (__metadata__?.stochlab || __metadata__?.sha256) return undefined;
    entries = z.record(z.string(), entry).parse(rest);
  } catch {
    return undefined;
  }
  return Object.fromEntries(
    Object.entries(entries).map(([name, { dtype, shape, data_offsets: ends }]) => {
      if (!TYPES[dtype]) throw new InputError(`${path} holds ${name} as ${dtype}; save it as float32.`);
      const values =
        start + ends[1] <= bytes.length && decodeNumbers(TYPES[dtype], bytes.subarray(start).subarray(...ends));
      if (!values || values.length !== product(shape))
        throw new InputError(`${path} ends before the values of ${name}; get a whole copy of it.`);
      return [name, { shape, values: Float32Array.from(values) }];
    }),
  );
}
