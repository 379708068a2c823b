import { unzipSync } from "fflate";
import { Parser } from "pickleparser";
import { InputError } from "../errors";

// Readers for the NumPy files of the catalogue. A pickle is parsed as data; none of it is ever run.

export interface NumpyArray {
  shape: number[];
  /** Numbers in C order, or for an array of objects, those objects. */
  values: Float64Array | unknown[];
}

const READERS: Record<string, (view: DataView, at: number) => number> = {
  f8: (view, at) => view.getFloat64(at, true),
  f4: (view, at) => view.getFloat32(at, true),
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
  return new Float64Array(bytes.length / size).map((_, i) => READERS[code](view, i * size));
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

export function readNpy(bytes: Uint8Array): NumpyArray {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  if (buffer.toString("latin1", 0, 6) !== "\x93NUMPY") throw new InputError("This is not a .npy file.");
  const start = buffer[6] === 1 ? 10 + buffer.readUInt16LE(8) : 12 + buffer.readUInt32LE(8);
  const header = buffer.toString("latin1", 8, start);
  if (/'fortran_order': True/.test(header)) throw new InputError("A .npy file must be in C order to be read.");
  const type = header.match(/'descr': '([^']*)'/)?.[1] ?? "";
  if (type === "|O") return fromPickledArray(readPickle(buffer.subarray(start)));
  const shape = (header.match(/'shape': \(([^)]*)\)/)?.[1].match(/\d+/g) ?? []).map(Number);
  return { shape, values: decodeNumbers(type, buffer.subarray(start)) };
}

/** One array of a .npz archive. */
export function readNpz(bytes: Uint8Array, name: string): NumpyArray {
  const member = unzipSync(bytes, { filter: (file) => file.name === `${name}.npy` })[`${name}.npy`];
  if (!member) throw new InputError(`The archive has no array called ${name}.`);
  return readNpy(member);
}
