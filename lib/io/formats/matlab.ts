import { unzlibSync } from "fflate";
import { InputError } from "../../errors";

// A reader for the MATLAB files of the catalogue: level 5, little-endian, with cells, text and real numbers.

/** Numbers come column by column, as MATLAB keeps them. */
export type MatlabValue = string | MatlabValue[] | { shape: number[]; values: Float64Array };

interface Element {
  type: number;
  bytes: Uint8Array;
}

const [COMPRESSED, CELL, TEXT, FIRST_NUMERIC, COMPLEX] = [15, 1, 4, 6, 0x800];
const STORAGE: Record<number, new (buffer: ArrayBuffer) => ArrayLike<number>> = {
  1: Int8Array,
  2: Uint8Array,
  3: Int16Array,
  4: Uint16Array,
  5: Int32Array,
  6: Uint32Array,
  7: Float32Array,
  9: Float64Array,
  16: Uint8Array,
};

function elementsOf(bytes: Uint8Array): Element[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const elements: Element[] = [];
  for (let at = 0; at + 8 <= bytes.length; ) {
    // Up to four bytes share a word with their tag. Longer content is padded to eight, unless it is compressed.
    const [type, small] = [view.getUint16(at, true), view.getUint16(at + 2, true)];
    const [from, length] = small ? [at + 4, small] : [at + 8, view.getUint32(at + 4, true)];
    const content = bytes.subarray(from, from + length);
    elements.push(...(type === COMPRESSED ? elementsOf(unzlibSync(content)) : [{ type, bytes: content }]));
    at = small ? at + 8 : from + (type === COMPRESSED ? length : 8 * Math.ceil(length / 8));
  }
  return elements;
}

function numbersOf({ type, bytes }: Element): Float64Array {
  if (!(type in STORAGE)) throw new InputError(`MATLAB's storage type ${type} is not one that stochlab reads.`);
  return new Float64Array(new STORAGE[type](new Uint8Array(bytes).buffer));
}

function variableOf({ bytes }: Element): [string, MatlabValue] {
  const [flags, shape, label, ...content] = elementsOf(bytes);
  const [name, [word]] = [Buffer.from(label.bytes).toString(), numbersOf(flags)];
  const kind = word & 0xff;
  if (kind === CELL) return [name, content.map((element) => variableOf(element)[1])];
  if (kind === TEXT) return [name, String.fromCharCode(...numbersOf(content[0]))];
  if (kind < FIRST_NUMERIC || word & COMPLEX)
    throw new InputError(`The MATLAB variable ${name} holds more than cells, text and real numbers.`);
  return [name, { shape: Array.from(numbersOf(shape)), values: numbersOf(content[0]) }];
}

/** The variables of a .mat file, by name. */
export function readMatlab(bytes: Uint8Array): Record<string, MatlabValue> {
  if (Buffer.from(bytes.subarray(124, 128)).toString("latin1") !== "\x00\x01IM")
    throw new InputError("This is not a little-endian MATLAB file of level 5.");
  return Object.fromEntries(elementsOf(bytes.subarray(128)).map(variableOf));
}
