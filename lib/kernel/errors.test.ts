import { expect, test } from "vitest";
import { InputError } from "../errors";
import { packagePath } from "../io/folders";
import { withOptions } from "../io/option-names";
import { describeError } from "./errors";

test.each([
  ["replace it with --overwrite.", "replace it with `overwrite: true`."],
  ["give --time-zone, or --decimal comma", 'give `timeZone`, or `decimal: "comma"`'],
  ['no column "a --b"; give --x', 'no column "a --b"; give `x`'],
])("%j names options", (message, expected) => {
  expect(withOptions(message)).toBe(expected);
});

test("bad input is one line", () => {
  expect(describeError(new InputError("Give --seed."))).toEqual({
    ename: "InputError",
    evalue: "Give `seed`.",
    traceback: [expect.stringMatching(/InputError.*: Give `seed`\.$/)],
  });
});

test("any other error keeps its words, and only the frames of the user's code", () => {
  const frames = [
    `inner (${packagePath("dist")}/fit.js:1:1)`,
    "mine (evalmachine.<anonymous>:3:9)",
    "twice (/lab/mine.ts:2:1)",
    "evalmachine.<anonymous>:5:1",
    "run (node:vm:1:1)",
  ];
  const error = Object.assign(new TypeError("--x"), { stack: ["TypeError: --x", ...frames].join("\n    at ") });
  const { evalue, traceback } = describeError(error);
  expect([evalue, ...traceback.slice(1)]).toEqual(["--x", "    at mine in a cell", "    at twice (/lab/mine.ts:2:1)"]);
  expect(describeError({ code: 7 }).evalue).toBe("{ code: 7 }");
});
