import { expect, test } from "vitest";
import { calleeAt, leftEmpty, partThatRan, respelt, waits } from "./source";

test.each([
  ["await f();", true],
  ["for await (const a of b) {}", true],
  ["const f = async () => await g();", false],
  ['const word = "await"; // await', false],
])("whether %j waits is %s", (source, expected) => {
  expect(waits(source)).toBe(expected);
});

test("a respelt cell means the same, with no shorthand for an earlier variable and no bracket after await", async () => {
  const source = "const own = 2; return [{ grid, own }, await (await f()).g(), await [3][0]];";
  const spelt = respelt(source, ["grid"]);
  expect(spelt).toContain("{ grid: grid, own }");
  expect(spelt).not.toMatch(/await\s*[([]/);
  const evaluated = new Function("grid", "f", `return (async () => { ${spelt} })()`);
  expect(await evaluated(1, async () => ({ g: async () => 7 }))).toEqual([{ grid: 1, own: 2 }, 7, 3]);
});

test("a failed cell ran up to its first declaration that got no value", () => {
  const ran = 'import { f } from "f";\nconst { a, b: [c] } = f();\nlet empty;';
  const source = `${ran}\nconst d = f();\nclass E {}`;
  expect(partThatRan(source, new Set(["a", "c"]))).toBe(ran);
  expect(partThatRan(source, new Set(["a", "c", "d", "E"]))).toBe(source);
  expect(leftEmpty(source)).toEqual(["empty"]);
});

test.each([
  ["outer(inner(1), |", "outer"],
  ["outer(inner(|1), 2)", "inner"],
  ["new Map(|", "Map"],
  ["done(1); |", undefined],
])("the cursor in %j is in a call of %s", (marked, name) => {
  const source = marked.replace("|", "");
  const at = calleeAt(source, marked.indexOf("|"));
  expect(at && source.slice(0, at + 1).match(/\w+$/)[0]).toBe(name);
});
