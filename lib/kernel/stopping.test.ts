import { expect, test } from "vitest";
import { InterruptedError } from "../errors";
import { breathe } from "../io/notebook";
import { stopper } from "./stopping";

function kernel() {
  const link = { works: new Set(), undo: [] };
  const { run, stop, awaiter } = stopper(link);
  // A cell that waits is compiled to a generator, which yields where the cell said await.
  return { ...link, stop, cell: (body) => run(() => awaiter(undefined, undefined, undefined, body)) };
}

test("a cell gets the values and the errors that it waits for", async () => {
  const result = kernel().cell(function* () {
    const first = yield Promise.resolve(1);
    try {
      yield Promise.reject(2);
    } catch (second) {
      return [first, second];
    }
  });
  expect(await result).toEqual([1, 2]);
});

test("Stop lets work put its things in order, then ends the cell for good, and the next cell runs", async () => {
  const { works, undo, stop, cell } = kernel();
  const happened = [];
  let finish;
  const ended = new Promise((resolve) => {
    finish = resolve;
  }).then(() => happened.push("weights kept"));
  works.add({ stop: () => setImmediate(finish), ended });
  undo.push(
    () => happened.push("outer undone"),
    () => happened.push("inner undone"),
  );
  const stopped = cell(function* () {
    yield ended;
    happened.push("ranking");
  });
  stop();
  await expect(stopped).rejects.toThrow(InterruptedError);
  await breathe();
  expect(happened).toEqual(["inner undone", "outer undone", "weights kept"]);
  expect(
    await cell(function* () {
      return yield 3;
    }),
  ).toBe(3);
});

test("Stop ends a cell whose work never does", async () => {
  const { works, stop, cell } = kernel();
  const never = new Promise(() => {});
  works.add({ stop() {}, ended: never });
  const stopped = cell(function* () {
    yield never;
  });
  stop();
  await expect(stopped).rejects.toThrow(InterruptedError);
});
