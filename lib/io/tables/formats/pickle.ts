import { Parser } from "pickleparser";
import { InputError, messageOf } from "../../../errors";
import { decodeNumbers } from "../../formats/numpy";

// A pickle is parsed as data. The few functions that NumPy names in it are imitated here, and none is ever run.

interface Dtype {
  code: string;
}

function scalar({ code }: Dtype, bytes: Uint8Array): unknown {
  if (code[0] === "U") return String.fromCodePoint(...new Uint32Array(new Uint8Array(bytes).buffer).filter(Boolean));
  const [value] = decodeNumbers(code, bytes);
  return code === "i8" && !Number.isSafeInteger(value) ? Buffer.from(bytes).readBigInt64LE() : value;
}

function nested(values: unknown[], [length, ...inner]: number[]): unknown[] {
  if (inner.length === 0 || values.length === 0) return values;
  const size = values.length / length;
  return Array.from({ length }, (_, i) => nested(values.slice(i * size, (i + 1) * size), inner));
}

function arrayOf(content: unknown[] | Uint8Array, dtype: Dtype, shape: number[], order: unknown): unknown[] {
  if (shape.length > 1 && (order === true || order === "F")) throw new Error("an array is in Fortran order");
  if (Array.isArray(content)) return nested(content, shape);
  const size = Number(dtype.code.slice(1)) * (dtype.code[0] === "U" ? 4 : 1);
  const values = Array.from({ length: content.length / size }, (_, i) =>
    scalar(dtype, content.subarray(i * size, (i + 1) * size)),
  );
  return nested(values, shape);
}

/** An array is made empty, and then given its state. */
function emptyArray(): unknown[] {
  const array: unknown[] = [];
  const fill = ([, shape, dtype, order, content]: [number, number[], Dtype, boolean, Uint8Array]): void => {
    for (const value of arrayOf(content, dtype, shape, order)) array.push(value);
  };
  return Object.defineProperty(array, "__setstate__", { value: fill });
}

const IMITATED: Record<string, unknown> = {
  dtype: (code: string): Dtype => ({ code }),
  scalar,
  ndarray: () => undefined,
  _reconstruct: emptyArray,
  _frombuffer: arrayOf,
  encode: (text: string): Uint8Array => Buffer.from(text, "latin1"),
  bytes: (): Uint8Array => new Uint8Array(),
  OrderedDict: (): object => ({}),
  defaultdict: (): object => ({}),
  list: (): unknown[] => [],
};

export function readPickledData(source: string, bytes: Buffer): unknown {
  if (bytes.length > 5e8)
    throw new InputError(`${source} is a pickle of more than the limit of 500 MB; save it as JSON Lines or CSV.`);
  const resolve = (module: string, name: string): (() => unknown) => {
    if (Object.hasOwn(IMITATED, name)) return IMITATED[name] as () => unknown;
    if (module.startsWith("pandas")) throw new Error("it holds a pandas frame");
    // An object of some other class does no harm in a field that nobody asks for.
    return function foreign() {
      return {};
    };
  };
  try {
    return new Parser({ nameResolver: { resolve } }).parse(bytes);
  } catch (error) {
    throw new InputError(`${source} is a pickle that cannot be read (${messageOf(error)}); save the table as CSV.`);
  }
}
