import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as xlsx from "@e965/xlsx";
import { from } from "arquero";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test, vi } from "vitest";
import { scratch } from "../../../test/support/folders";
import { csvField } from "../text";
import { readColumns } from "./read";
import { timesOf } from "./times";
import { labelsOf, numbersOf } from "./values";

// Far from UTC, with summer time, so that any use of the machine's zone shows.
vi.stubEnv("TZ", "America/St_Johns");

function file(content, name = "table.txt") {
  const path = join(scratch(), name);
  writeFileSync(path, content);
  return path;
}

function read(source, options) {
  const table = readColumns(source, { required: ["time", "kind"] }, options);
  const { names, codes } = labelsOf(table, "kind");
  return { time: [...numbersOf(table, "time", options?.decimal)], kind: Array.from(codes, (code) => names[code]) };
}

const CLEAN = { time: [0.5, 1234.25, -3], kind: ["café", "b", "café"] };
const CSV = "time,kind\n0.5,café\n1234.25,b\n-3,café\n";
const ROWS = CLEAN.time.map((time, i) => ({ time, kind: CLEAN.kind[i] }));
const GRID = [["time", "kind"], ...ROWS.map(Object.values)];

function workbook(sheets) {
  const book = xlsx.utils.book_new();
  for (const [name, rows] of Object.entries(sheets))
    xlsx.utils.book_append_sheet(book, xlsx.utils.aoa_to_sheet(rows), name);
  return xlsx.write(book, { type: "buffer", bookType: "xlsx" });
}

test.each(
  Object.entries({
    CSV,
    "a byte-order mark and CRLF": `\ufeff${CSV.replaceAll("\n", "\r\n")}`,
    "old Mac line ends, and none at the end": CSV.trim().replaceAll("\n", "\r"),
    "UTF-16 with tabs": iconv.encode(CSV.replaceAll(",", "\t"), "utf-16le", { addBOM: true }),
    "UTF-16 with no mark": iconv.encode(CSV, "utf-16be"),
    "Windows-1252": iconv.encode(CSV, "windows-1252"),
    "decomposed accents": CSV.normalize("NFD"),
    gzip: gzipSync(CSV),
    "semicolons and decimal commas": "time;kind\n0,5;café\n1.234,25;b\n−3;café\n",
    "Excel's sep line": `sep=|\n${CSV.replaceAll(",", "|")}`,
    "quoted decimal commas": 'time,kind\n"0,5",café\n"1 234,25",b\n-3,"café"\n',
    "quoted thousands": '"time","kind"\n0.5,café\n"1,234.25",b\n-3e0,café\n',
    "aligned columns": "#  time    kind\n   0.5     café\n1234.25    b\n  -3       café\n",
    "a title, a comment and empty rows": `Log of time and kind\n\n# made by a program, twice, today\n${CSV.replace("\n1", "\n,\n\n1")}\n\n`,
    "other case, spaces and columns":
      ' Kind ,note, TIME\ncafé ,"two\nlines, ""quoted""", 0.5\nb,5" disk,1234.25\ncafé,,-3,\n',
    JSON: JSON.stringify(ROWS, null, 2),
    "JSON under a comment": `// exported today\n${JSON.stringify(ROWS)}`,
    "UTF-8 with one stray byte": Buffer.concat([
      Buffer.from("# café, thé, crème: "),
      Buffer.of(0xe9, 10),
      Buffer.from(CSV),
    ]),
    "wrapped JSON": JSON.stringify({ count: 3, data: ROWS }),
    "JSON columns": JSON.stringify(CLEAN),
    "pandas' split JSON": JSON.stringify({ columns: GRID[0], index: [0, 1, 2], data: GRID.slice(1) }),
    "JSON Lines": ROWS.map((row) => JSON.stringify(row)).join("\n"),
    "xlsx with a title and another sheet": workbook({ about: [["nothing"]], data: [["A title"], [], ...GRID] }),
  }),
)("%s reads as the clean file", (_, content) => {
  expect(read(file(content))).toEqual(CLEAN);
});

test("tables in memory read as the clean file", () => {
  for (const source of [ROWS, CLEAN, from(ROWS), { ...CLEAN, time: Float64Array.from(CLEAN.time) }])
    expect(read(source)).toEqual(CLEAN);
});

test("any text that we write as CSV is read back, across the pieces of a large file too", () => {
  const text = fc.string({ unit: fc.constantFrom(..."a é,;\"\n'|"), minLength: 1 }).map((inner) => `<${inner}>`);
  fc.assert(
    fc.property(fc.array(text, { minLength: 1 }), (kinds) => {
      expect(read(file(`time,kind\n${kinds.map((kind, i) => `${i},${csvField(kind)}\n`).join("")}`)).kind).toEqual(
        kinds,
      );
    }),
    { seed: 1 },
  );
  const large = read(file(`time,kind\r\n${"1.5,ééééééééé\r\n".repeat(400_000)}`));
  expect([large.time.length, new Set(large.kind).size]).toEqual([400_000, 1]);
});

test("a Cyrillic code page is found, and the guess is stated", () => {
  const table = readColumns(file(iconv.encode("время;вид\n1;покупка\n2;возврат\n", "windows-1251")), {
    required: ["время", "вид"],
  });
  expect([labelsOf(table, "вид").names, table.notes]).toEqual([
    ["возврат", "покупка"],
    [expect.stringContaining("windows-1251")],
  ]);
});

test("one column may have decimal commas, and a file with no header has numbered columns", () => {
  expect([...numbersOf(readColumns(file("time\n0,5\n2,25\n"), { required: ["time"] }), "time")]).toEqual([0.5, 2.25]);
  expect([...numbersOf(readColumns(file("1 2.5\n3 4.5\n"), { required: ["2"] }), "2")]).toEqual([2.5, 4.5]);
});

test("a missing value far down is missing, and empty rows are counted", () => {
  const table = readColumns(file(`time\n${"1\n".repeat(1499)}NA\n\n2\n`), { required: ["time"] });
  expect([numbersOf(table, "time").findIndex(Number.isNaN), table.dropped]).toEqual([
    1499,
    [{ reason: "empty row", count: 1 }],
  ]);
});

const datesIn = (cells, options = {}) => [
  ...timesOf(readColumns({ t: cells }, { required: ["t"] }), "t", options, true).values,
];
const MOMENTS = [Date.UTC(2021, 2, 4, 14, 30) / 1000, Date.UTC(2021, 6, 25, 0, 5) / 1000];

test.each([
  ["2021-03-04T14:30:00Z", "2021-07-25T00:05:00.000Z"],
  ["2021-03-04 14:30", "2021-07-25 00:05:00"],
  ["2021-03-04T15:30:00+01:00", "2021-07-24T20:05:00-0400"],
  ["04/03/2021 14:30", "25/07/2021 0:05"],
  ["3/4/21 2:30 PM", "7/25/21 12:05 a.m."],
  ["04.03.2021, 14:30:00", "25.07.2021, 00:05:00"],
  ["Thu, 04 Mar 2021 14:30:00 GMT", "Sat Jul 24 17:05:00 PDT 2021"],
  ["March 4th, 2021 at 2:30pm", "25-JUL-2021 00:05"],
  ["4. März 2021 14:30", "25 juillet 2021 à 0h05"],
  ["04/Mar/2021:14:30:00 +0000", "20210725T000500Z"],
  ["2021年3月4日 14:30", "2021/7/25 0:05"],
  [20210304143000, 20210725000500],
  MOMENTS,
  MOMENTS.map((seconds) => `${seconds}000`),
  MOMENTS.map((seconds) => new Date(1000 * seconds)),
])("%s and %s are the same two moments", (...cells) => {
  expect(datesIn(cells)).toEqual(MOMENTS);
});

test("flags settle what is ambiguous", () => {
  expect(datesIn(["03/04/2021 14:30"], { dateFormat: "mdy" })).toEqual([MOMENTS[0]]);
  expect(datesIn(["2021-03-04 15:30", "2021-07-25 02:05"], { timeZone: "Europe/Paris" })).toEqual(MOMENTS);
  expect(read(file('time,kind\n"1,234",a\n'), { decimal: "comma" }).time).toEqual([1.234]);
});

test("a workbook's dates are read as its clock shows them", () => {
  const rows = [["t"], ...MOMENTS.map((seconds) => [{ t: "n", v: 25569 + seconds / 86_400, z: "m/d/yy h:mm" }])];
  expect([...timesOf(readColumns(file(workbook({ rows })), { required: ["t"] }), "t", {}, true).values]).toEqual(
    MOMENTS,
  );
});

test.each([
  [
    () => datesIn(["03/04/2021", "05/04/2021"]),
    /row 1, column "t": "03\/04\/2021" is ambiguous.*--date-format dmy or --date-format mdy/,
  ],
  [() => datesIn(["13/04/2021", "04/13/2021"]), /row 2.*write them all alike/],
  [() => datesIn(["2021-02-28", "2021-02-27", "2021-02-30"]), /row 3.*"2021-02-30" is not a date/],
  [() => datesIn(["2021-03-04T10:00:00Z", "2021-03-04T11:00:00"]), /row 2.*--time-zone/],
  [() => read(file('time,kind\n"1,234",a\n')), /"1,234".*--decimal/],
  [() => read(file("time;kind\n1.5;a\n2,5;a\n")), /row 2 \(line 3\).*"2,5" does not have the decimal point/],
  [() => read(file("time,kind\n1,a\nsoon,a\n")), /row 2 \(line 3\), column "time": "soon" is not a finite number/],
  [() => read(file("time,kind\n1,a\n1e999,a\n")), /"1e999" is not a finite number/],
  [() => read(file("time,kind\n1,a\n2,a\n2,5,a\n")), /row 3 \(line 4\) has 3 values for 2 columns/],
  [() => read(file('time,kind\n1,"a\n2,b\n')), /line 2 opens a quote/],
  [() => read(file("A title\nwhen;kind\n1;a\n2;b\n")), /no column "time"; its columns are "when", "kind"/],
  [() => read(file("time,kind,time\n1,a,2\n")), /2 columns called "time"/],
  [() => read(file('{"time": 1, "kind": "a"}\n{"time": 2,\n')), /line 2 is not valid JSON/],
  [() => read(file(workbook({ a: GRID, b: GRID }))), /--sheet/],
  [() => read(file(workbook({ a: GRID }).subarray(0, 500))), /not a workbook/],
  [() => read(file("")), /is empty/],
  [() => read(file(Buffer.of(0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 0))), /not text/],
  [() => read(scratch()), /is a folder/],
  [() => read(file("1\n".repeat(20_000_002))), /limit of 20 million rows/],
  [
    () => {
      const path = file("time,kind\n");
      truncateSync(path, 2_100_000_000);
      read(path);
    },
    /limit of 2 GB/,
  ],
])("bad input is named (%#)", (act, message) => {
  expect(act).toThrow(message);
});
