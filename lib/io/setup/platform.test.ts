import { expect, test } from "vitest";
import { checkPlatform, wantsCuda } from "./platform";

const on = (system, arch, glibc = "2.36") => ({ system, arch, hasDriver: true, glibc: () => glibc || undefined });

test("CUDA is installed only where its wheel exists", () => {
  const linux = on("linux", "x64");
  expect([undefined, "gpu", "cpu"].map((device) => wantsCuda(linux, device))).toEqual([true, true, false]);
  expect([wantsCuda({ ...linux, hasDriver: false }, ""), wantsCuda(on("linux", "arm64"), undefined)]).toEqual([
    false,
    false,
  ]);
  expect(() => wantsCuda(on("linux", "arm64"), "gpu")).toThrow(/no CUDA wheel for linux on arm64/);
  expect(() => wantsCuda(linux, "cuda")).toThrow(/cpu or gpu, not "cuda"/);
});

test("a machine with no wheel is refused with the reason", () => {
  for (const platform of [on("darwin", "arm64", ""), on("linux", "arm64", "2.27")]) checkPlatform(platform);
  expect(() => checkPlatform(on("darwin", "x64"))).toThrow(/Intel Macs/);
  expect(() => checkPlatform(on("linux", "x64", "2.17"))).toThrow(/glibc 2\.27 or later.*has glibc 2\.17/);
  expect(() => checkPlatform(on("linux", "x64", ""))).toThrow(/another C library/);
});
