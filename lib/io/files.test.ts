import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/folders";
import { toCsv } from "../plot/table";
import { writeAtomically } from "./files";
import { readArrayFile, writeArrayFile } from "./formats/array-file";
import { readNpy } from "./formats/numpy";
import { prepareLab } from "./setup/jupyter";
import { writeTogether } from "./writing";

test("a write that is refused leaves the old file and no litter", () => {
  const folder = scratch();
  writeAtomically(join(folder, "a"), "old");
  expect(() => writeAtomically(join(folder, "a"), "new", { overwrite: false })).toThrow(/already exists/);
  expect(() => writeAtomically(join(folder, "a", "b"), "new")).toThrow(/Cannot write/);
  expect([readdirSync(folder), readFileSync(join(folder, "a"), "utf8")]).toEqual([["a"], "old"]);
});

test("no cut and no flipped bit of an array file goes unnoticed", () => {
  const path = join(scratch(), "w.safetensors");
  const file = {
    kind: "model",
    record: { a: 1 },
    arrays: { w: { shape: [2, 2], values: Float32Array.of(1, 2, 3, 4) } },
  };
  writeArrayFile(path, file);
  const sound = readFileSync(path);
  expect(readArrayFile(path, "model", "")).toEqual(file);
  const place = fc.nat(sound.length - 1);
  const damage = fc.oneof(
    place.map((at) => sound.subarray(0, at)),
    fc.tuple(place, fc.nat(7)).map(([at, bit]) => sound.with(at, sound[at] ^ (1 << bit))),
  );
  fc.assert(
    fc.property(damage, (bytes) => {
      writeFileSync(path, bytes);
      expect(() => readArrayFile(path, "model", "")).toThrow(path);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("a .npy file is read by its header", () => {
  const header = "{'descr': '<i2', 'fortran_order': False, 'shape': (2, 1), }\n";
  const bytes = Buffer.concat([
    Buffer.from("\x93NUMPY\x01\x00", "latin1"),
    Buffer.of(header.length, 0),
    Buffer.from(header),
    Buffer.of(1, 1, 255, 255),
  ]);
  expect(readNpy(bytes)).toEqual({ shape: [2, 1], values: Float64Array.of(257, -1) });
});

test("a spreadsheet reads text as text, and numbers as numbers", () => {
  expect(toCsv({ header: ["=1+1", " @a\nb", 'a,"b"'], rows: [[-2, null, "a;=1"]] })).toBe(
    `'=1+1,"' @a\nb","a,""b"""\n-2,,"a;=1"\n`,
  );
});

test("an empty lab gets the notebooks, and a used one keeps its own", () => {
  const [empty, used] = [join(scratch(), "new lab"), join(scratch(), "used")];
  mkdirSync(used);
  writeFileSync(join(used, "start-here.ipynb"), "mine");
  for (const folder of [empty, used, used]) prepareLab(folder);
  expect(readdirSync(empty)).toContain("start-here.ipynb");
  expect(readdirSync(used)).not.toContain("papers");
  expect(readFileSync(join(used, "start-here.ipynb"), "utf8")).toBe("mine");
});

test("files change together or not at all, and keep their permissions and links", () => {
  const folder = scratch();
  const [a, b, link] = ["a", "b", "link"].map((name) => join(folder, name));
  writeFileSync(a, "old", { mode: 0o600 });
  mkdirSync(b);
  expect(() => writeTogether({ [a]: "new", [join(folder, "new/er/c")]: "new", [b]: "new" })).toThrow(
    /not a plain file/,
  );
  // This one fails only as the last file takes its place.
  expect(() => writeTogether({ [join(folder, "c")]: "new", [a]: "new" }, { overwrite: false })).toThrow(/exists/);
  expect([readdirSync(folder), readFileSync(a, "utf8")]).toEqual([["a", "b"], "old"]);
  symlinkSync(a, link);
  writeTogether({ [link]: "new", [join(folder, "c")]: "new" });
  expect([readFileSync(a, "utf8"), statSync(a).mode & 0o777]).toEqual(["new", 0o600]);
  writeTogether({ [join(folder, "c")]: null });
  expect(readdirSync(folder)).toEqual(["a", "b", "link"]);
});
