import { gunzipSync } from "node:zlib";
import { XzReadableStream } from "xz-decompress";
import { InputError } from "../../errors";
import { range } from "../../math/arrays";

/** An R vector or list. A list with names is a record. */
export type RValue = null | string | RValue[] | number[] | { [name: string]: RValue };

async function unpacked(bytes: Buffer): Promise<Buffer> {
  if (bytes[0] === 0x1f) return gunzipSync(bytes);
  if (bytes[0] !== 0xfd) return bytes;
  return Buffer.from(
    await new Response(new XzReadableStream(new Response(new Uint8Array(bytes)).body as ReadableStream)).arrayBuffer(),
  );
}

/** A vector that R stored in a compact form. Of a list of pairs with no names, only the first item is kept. */
function expanded(form: RValue, state: RValue): RValue {
  const first = (list: RValue): RValue =>
    Array.isArray(list) ? (list[0] as RValue) : (list as Record<string, RValue>)[""];
  if (!String(first(form)).startsWith("compact")) return first(state);
  const [length, start, step] = state as number[];
  return range(length).map((i) => start + i * step);
}

/** The data in a file that R's `save` wrote in its XDR form ("R Internals", section 1.8). It runs no code. */
export async function readRData(packed: Buffer): Promise<Record<string, RValue>> {
  const bytes = await unpacked(packed);
  if (!/^RDX[23]\nX\n$/.test(bytes.toString("latin1", 0, 7)))
    throw new InputError("This is not an R data file in XDR form, packed with gzip or xz.");
  let at = 7;
  const skip = (count: number): number => {
    at += count;
    return at - count;
  };
  const integer = (): number => bytes.readInt32BE(skip(4));
  const text = (length: number): string => bytes.toString("utf8", skip(Math.max(0, length)), at);
  const version = integer();
  skip(8);
  if (version === 3) text(integer());
  const symbols: RValue[] = [];
  const VECTORS: Record<number, () => RValue | number> = {
    10: integer,
    13: integer,
    14: () => bytes.readDoubleBE(skip(8)),
    16: item,
    19: item,
  };

  // Compiled functions are read past. 243 and 244 name and define a shared call, and 239 and 240 have attributes.
  function skipCall(given: number): void {
    if (![2, 6, 239, 240, 243, 244].includes(given)) item();
    else if (given === 243) skip(4);
    else {
      const type = given === 244 ? bytes.readInt32BE(skip(8) + 4) : given;
      for (const _ of range(type > 6 ? 2 : 1)) item();
      for (const _ of range(2)) skipCall(integer());
    }
  }
  function skipCode(): void {
    item();
    for (const _ of range(integer())) {
      const type = integer();
      if (type === 21) skipCode();
      else skipCall(type);
    }
  }

  function item(): RValue {
    const flags = integer();
    const [type, hasAttributes, hasTag] = [flags & 0xff, flags & 0x200, flags & 0x400];
    // Nothing, a missing argument, and the built-in environments.
    if ([241, 242, 251, 253, 254].includes(type)) return null;
    if (type === 255) return symbols[(flags >> 8 || integer()) - 1];
    if (type === 9) return text(integer());
    if (type === 1) return symbols[symbols.push(item()) - 1];
    if (type === 4) {
      symbols.push(null);
      skip(4);
      // An environment's parent, frame, table and attributes.
      return range(4).map(item);
    }
    // Functions and calls are stored as lists of pairs too.
    if ([2, 3, 6].includes(type)) {
      if (hasAttributes) item();
      const [name, value] = [hasTag ? String(item()) : "", item()];
      return { ...(item() as object), [name]: value };
    }
    if (type === 21) {
      skip(4);
      skipCode();
      return hasAttributes ? item() : null;
    }
    if (type === 238) return expanded(...(range(3).map(item) as [RValue, RValue]));
    if (!VECTORS[type])
      throw new InputError(`This R data file holds an object of type ${type}, which is not plain data.`);
    const values = range(integer()).map(() => VECTORS[type]()) as RValue[];
    const { names } = (hasAttributes ? item() : {}) as { names?: string[] };
    return names && type === 19 ? Object.fromEntries(names.map((name, i) => [name, values[i]])) : values;
  }
  return item() as Record<string, RValue>;
}
