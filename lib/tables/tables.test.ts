import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { scratch } from "../../test/support/folders";
import { describe, plot, readTable } from ".";

function file(text) {
  const path = join(scratch(), "table.csv");
  writeFileSync(path, text);
  return path;
}

const ORDERS =
  "Orders\n\nday;shop;zip;paid;price\n13.03.2021;a;01234;true;1,5 €\n14.03.2021;a;20000;false;\n15.03.2021;b;20000;true;4,5 €\n16.03.2021;a;;true;2,5 €\n";

test("a file's columns come with their kinds, and are described", async () => {
  const table = await readTable(file(ORDERS));
  expect(table.objects()[0]).toEqual({ day: new Date("2021-03-13"), shop: "a", zip: "01234", paid: true, price: 1.5 });
  expect(describe(table).rows.map((row) => row.slice(0, 4))).toEqual([
    ["day", "date", "2021-03-13 to 2021-03-16", 0],
    ["shop", "text", "2 values: a, b", 0],
    ["zip", "text", "2 values: 20000, 01234", 1],
    ["paid", "yes or no", "2 values: true, false", 0],
    ["price", "number", "1.5 to 4.5", 1],
  ]);
});

test.each([
  ["t\n2021-03-01 10:00\n2021-03-02 11:00\n", ["t"], 2],
  ["name\nAnn Lee\nBo Ek\nCy Po\n", ["name"], 3],
  ["1 2\n3 4\n", ["1", "2"], 2],
  ["a,a,\n1,2,3\n", ["a", "a (2)", "column 3"], 1],
  ['{"a": 1}\n{"a": 2, "b": {"c": 3}}', ["a", "b.c"], 2],
])("%j has the columns %j", async (text, names, rows) => {
  const table = await readTable(file(text));
  expect([table.columnNames(), table.numRows()]).toEqual([names, rows]);
});

test("plot chooses by the columns, leaves a gap for a missing value, and lists the columns for a wrong one", async () => {
  const table = await readTable(file(ORDERS));
  const drawn = (options) => plot(table, options).data.filter(({ hoverinfo }) => hoverinfo !== "skip");
  expect(drawn({ x: "day", y: "price", color: "shop" })).toMatchObject([
    { name: "a", mode: "lines", y: [1.5, Number.NaN, 2.5] },
    { name: "b", y: [4.5] },
  ]);
  expect(drawn({ x: "shop", y: "price" })).toMatchObject([{ type: "bar", y: [2, 4.5] }]);
  expect(drawn({ x: "shop", facet: "paid" }).map(({ y }) => y)).toEqual([
    [2, 1],
    [1, 0],
  ]);
  expect(drawn({ x: "price" })[0]).toMatchObject({ x: [1.5, 2.25, 3, 3.75, 4.5], y: [1, 1, 0, 1, 0] });
  expect(() => plot(table, { x: "cost" })).toThrow(/no column "cost"; its columns are "day", "shop"/);
});
