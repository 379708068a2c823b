import { unzipSync, zipSync } from "fflate";
import { Parser } from "pickleparser";
import { InputError, lookUp, messageOf } from "../../errors";
import { product } from "../../math/arrays";
import { readBytes } from "../files";

// NumPy's files. A pickle is parsed as data; none of it is ever run.

export interface NumpyArray {
  shape: number[];
  /** Numbers in C order, or for an array of objects, those objects. */
  values: Float64Array | unknown[];
}

/** IEEE 754 half precision. */
function half(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const size =
    exponent === 31
      ? fraction
        ? Number.NaN
        : Infinity
      : (Math.min(1, exponent) + fraction) * 2 ** (Math.max(1, exponent) - 15);
  return bits >> 15 ? -size : size;
}

const READERS: Record<string, (view: DataView, at: number) => number> = {
  f8: (view, at) => view.getFloat64(at, true),
  f4: (view, at) => view.getFloat32(at, true),
  f2: (view, at) => half(view.getUint16(at, true)),
  // bfloat16 is the upper half of a float32.
  B2: (view, at) => new Float32Array(Uint32Array.of(view.getUint16(at, true) << 16).buffer)[0],
  i8: (view, at) => Number(view.getBigInt64(at, true)),
  i4: (view, at) => view.getInt32(at, true),
  i2: (view, at) => view.getInt16(at, true),
  i1: (view, at) => view.getInt8(at),
  u8: (view, at) => Number(view.getBigUint64(at, true)),
  u4: (view, at) => view.getUint32(at, true),
  u2: (view, at) => view.getUint16(at, true),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

export function decodeNumbers(type: string, bytes: Uint8Array): Float64Array {
  const code = type.replace(/^[<|]/, "");
  if (!Object.hasOwn(READERS, code)) throw new InputError(`NumPy's type ${type} is not one that stochlab reads.`);
  const [size, view] = [Number(code[1]), new DataView(bytes.buffer, bytes.byteOffset, bytes.length)];
  return new Float64Array(Math.floor(bytes.length / size)).map((_, i) => READERS[code](view, i * size));
}

/** A pickled array keeps its state as (version, shape, type, order, content). */
export function fromPickledArray(pickled: unknown): NumpyArray {
  const state = pickled as { 1: number[]; 2: { args: string[] }; 4: unknown[] | Uint8Array };
  const content = state[4];
  return { shape: state[1], values: Array.isArray(content) ? content : decodeNumbers(state[2].args[0], content) };
}

export function readPickle(bytes: Uint8Array): unknown {
  return new Parser().parse(bytes);
}

function inCOrder(shape: readonly number[], values: Float64Array): Float64Array {
  const strides = shape.map((_, axis) => product(shape.slice(0, axis)));
  return values.map((_, i) => {
    let from = 0;
    for (let axis = shape.length - 1, rest = i; axis >= 0; rest = Math.floor(rest / shape[axis--]))
      from += (rest % shape[axis]) * strides[axis];
    return values[from];
  });
}

/** An array from a .npy file, or from its bytes. */
export function readNpy(source: string | Uint8Array): NumpyArray {
  const name = typeof source === "string" ? source : "This";
  const bytes = typeof source === "string" ? readBytes(source) : source;
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.length < 12 || buffer.toString("latin1", 0, 6) !== "\x93NUMPY")
    throw new InputError(`${name} is not a .npy file; write one with numpy.save.`);
  const start = buffer[6] === 1 ? 10 + buffer.readUInt16LE(8) : 12 + buffer.readUInt32LE(8);
  const header = buffer.toString("latin1", 8, start);
  const type = header.match(/'descr': '([^']*)'/)?.[1] ?? "";
  if (type === "|O") return fromPickledArray(readPickle(buffer.subarray(start)));
  const shape = (header.match(/'shape': \(([^)]*)\)/)?.[1].match(/\d+/g) ?? []).map(Number);
  const values = decodeNumbers(type, buffer.subarray(start));
  if (values.length !== product(shape)) throw new InputError(`${name} ends before its values do; get a whole copy.`);
  return { shape, values: /'fortran_order': True/.test(header) ? inCOrder(shape, values) : values };
}

const MOST_BYTES = 2 ** 30;

/** A way to read each array of a .npz archive, by name. */
export function npzMembers(source: string | Uint8Array): Record<string, () => NumpyArray> {
  const name = typeof source === "string" ? source : "The archive";
  const bytes = typeof source === "string" ? readBytes(source) : source;
  const unzip = (filter: (file: { name: string; originalSize: number }) => boolean): Record<string, Uint8Array> => {
    try {
      return unzipSync(bytes, { filter });
    } catch (error) {
      throw new InputError(`${name} is not a whole .npz file (${messageOf(error)}); write one with numpy.savez.`);
    }
  };
  const members: Record<string, () => NumpyArray> = {};
  unzip((file) => {
    members[file.name.replace(/\.npy$/, "")] = () => {
      if (file.originalSize > MOST_BYTES) throw new InputError(`${file.name} is over 1 GB; save a smaller array.`);
      return readNpy(unzip((other) => other.name === file.name)[file.name]);
    };
    return false;
  });
  return members;
}

/** One array of a .npz archive, or of its bytes. */
export function readNpz(source: string | Uint8Array, name: string): NumpyArray {
  return lookUp("array", name, npzMembers(source))();
}

export type NpyValues = Float64Array | Float32Array | Int32Array | Uint8Array;

const WRITTEN: Record<string, string> = {
  Float64Array: "<f8",
  Float32Array: "<f4",
  Int32Array: "<i4",
  Uint8Array: "|b1",
};

/** The bytes of a .npz archive. A `Uint8Array` is written as booleans. */
export function encodeNpz(arrays: Record<string, { shape: readonly number[]; values: NpyValues }>): Uint8Array {
  const files = Object.entries(arrays).map(([name, { shape, values }]) => {
    const fields = `{'descr': '${WRITTEN[values.constructor.name]}', 'fortran_order': False, 'shape': (${shape.map((size) => `${size},`).join(" ")}), }`;
    const header = `${fields.padEnd(fields.length + (-(fields.length + 11) & 63))}\n`;
    const opening = Buffer.from(`\x93NUMPY\x01\x00\x00\x00${header}`, "latin1");
    opening.writeUInt16LE(header.length, 8);
    return [`${name}.npy`, Buffer.concat([opening, Buffer.from(values.buffer, values.byteOffset, values.byteLength)])];
  });
  return zipSync(Object.fromEntries(files), { level: 1, mtime: "2000-01-01T12:00" });
}
