import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import * as xlsx from "@e965/xlsx";
import { from } from "arquero";
import fc from "fast-check";
import { zipSync } from "fflate";
import iconv from "iconv-lite";
import { expect, test, vi } from "vitest";
import { scratch } from "../../../test/support/folders";
import { toCsv } from "../../plot/table";
import { labelsOf, placesAmong } from "./labels";
import { numbersOf } from "./numbers";
import { readColumns } from "./read";
import { timesOf } from "./times";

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
    "a zip with one table": zipSync({
      "data/t.csv": Buffer.from(CSV),
      "README.txt": Buffer.from("Read me"),
      "__MACOSX/._t.csv": Buffer.from("x"),
    }),
    "a gzip in a zip": zipSync({ "t.csv.gz": gzipSync(CSV) }),
    "a space before each quote": 'time, kind, note\n0.5, "café", "a, b"\n1234.25, "b", ""\n-3, "café", "c"\n',
    "quotes that are only text": 'note\ttime\tkind\n"Big" deal\t0.5\tcafé\n"a\nb"\t1234.25\tb\n"So" so\t-3\tcafé\n',
    "a wrapped header": 'time,"ki\nnd","a note\n(if any)"\n0.5,café,a\n1234.25,b,\n-3,café,c\n',
    "R's row names": '"time" "kind"\n"r1" 0.5 "café"\n"r2" 1234.25 "b"\n"r3" -3 "café"\n',
    "pandas' printed index": "      time  kind\n0     0.50  café\n1  1234.25     b\n2    -3.00  café\n",
    "a row of units": CSV.replace("\n", "\n[s],\n"),
    "a Markdown fence": `\`\`\`csv\n${CSV}\`\`\`\n`,
    dollars: 'time,kind\n$0.50,café\n"$1,234.25",b\n($3.00),café\n',
    euros: "time;kind\n0,50 €;café\n1.234,25 €;b\n-3 €;café\n",
    "a currency's code": "time;kind\nCHF 0.50;café\nCHF 1'234.25;b\nCHF -3;café\n",
    percentages: "time,kind\n0.5%,café\n1234.25 %,b\n-3%,café\n",
    "a row of sums": `${CSV}1231.75,Total\n`,
    "sums on top, and an average below":
      "shop,time,kind\nGrand total,1231.75,\na,0.5,café\nb,1234.25,b\nc,-3,café\nAverage,410.6,\n",
    "a subtotal": "shop,time,kind\na,0.5,café\na,1234.25,b\na Total,1234.75,\nb,-3,café\n",
    "a total in the column of numbers": `${CSV}Total:,3 rows\n`,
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
      expect(read(file(toCsv({ header: ["time", "kind"], rows: kinds.map((kind, i) => [i, kind]) }))).kind).toEqual(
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
  ["202103041430", "202107250005"],
  ["2021-03-04T1430", "2021-W29-7 00:05"],
  ["4.3.2021 14.30", "25.7.2021 0.05"],
  MOMENTS,
  MOMENTS.map((seconds) => `${seconds}000`),
  MOMENTS.map((seconds) => new Date(1000 * seconds)),
])("%s and %s are the same two moments", (...cells) => {
  expect(datesIn(cells)).toEqual(MOMENTS);
});

test.each([
  ["Oct-20", "Jan-21"],
  ["10/2020", "1/2021"],
  ["10.2020", "01.2021"],
  ["2020-10", "2021-01"],
  ["2020M10", "2021M01"],
  [202010, 202101],
  ["20201001.0", "20210101.0"],
  ["2020Q4", "2021-Q1"],
  ["Q4 2020", "1Q21"],
  ["October 2020", "janv. 2021"],
])("%s and %s are the starts of two months", (...cells) => {
  expect(datesIn(cells)).toEqual([Date.UTC(2020, 9) / 1000, Date.UTC(2021, 0) / 1000]);
});

test("times of day are seconds, on either clock", () => {
  expect(datesIn(["12:05 AM", "2 pm", "02:30:15 PM", "26:00", "9h05"])).toEqual([300, 50_400, 52_215, 93_600, 32_700]);
});

test.each([
  ["date,time", { date: ["2021-03-04", "2021-07-25"], time: ["14:30:00", "12:05 AM"] }],
  ["date,time", { date: ["04/03/2021", "25/07/2021"], time: ["1430", "0005"] }],
  ["time+date", { date: [new Date("2021-03-04"), "2021-07-25T00:00:00.000"], time: ["14:30", "0:05"] }],
  ["date, time", { date: [20210304, 20210725], time: [143000, 500] }],
  ["y,m,d,hm", { y: [2021, 2021], m: [3, 7], d: [4, 25], hm: [1430, 5] }],
  ["y,m,d,h,min", { y: [2021, 2021], m: ["Mar", "Jul"], d: [4, 25], h: [14, 0], min: [30, 5] }],
])("the columns %s join into moments (%#)", (name, table) => {
  expect([...timesOf(readColumns(table, { required: [name] }), name, {}, true).values]).toEqual(MOMENTS);
});

test("an hour that the clocks repeat is its first time", () => {
  const wanted = ["2021-10-31T00:30Z", "2021-10-31T02:30Z"].map((text) => Date.parse(text) / 1000);
  expect(datesIn(["2021-10-31 02:30", "2021-10-31 03:30"], { timeZone: "Europe/Paris" })).toEqual(wanted);
});

test("a label is its text, however it looks, and near twins are pointed out", () => {
  const labels = (content) => {
    const table = readColumns(file(content), { required: ["id"] });
    return [labelsOf(table, "id").names, table.notes];
  };
  expect(labels("id\n250\n250.0\n007\n7\n")).toEqual([
    ["007", "7", "250", "250.0"],
    [expect.stringMatching(/"250" and "250.0"/)],
  ]);
  expect(labels("id\nTea\ntea\n")).toEqual([["Tea", "tea"], [expect.stringContaining("differ only in case")]]);
  const ids = ["1234567890123456789", "1234567890123456790"];
  for (const joint of [",", "\n"]) {
    const rows = ids.map((id) => `{"p": 0.12345678901234567, "id": ${id}}`).join(joint);
    expect(labels(joint === "," ? `[${rows}]` : rows)[0]).toEqual(ids);
  }
  expect(placesAmong(["1", "2.0", "3", "3.0"], ["1.0", "2", "3.0", "3.00"])).toEqual([0, 1, 3, -1]);
});

test("a company called Total stays, and so does a series that doubles", () => {
  const table = readColumns(file("kind,time\nBP,5\nShell,7\nTotal,4\n"), { required: ["time"] });
  expect([table.length, table.notes]).toEqual([3, [expect.stringMatching(/row 3.*"Total".*was kept/)]]);
  const lengthOf = (rows) => readColumns(file(`a,b\n${rows.replaceAll(" ", "\n")}`), { required: ["a", "b"] }).length;
  expect([lengthOf("1,3 1,3 2,6 4,12 8,24"), lengthOf("1,3 2,5 3,4 4,9 10,21")]).toEqual([5, 4]);
});

test("numbers head columns where they cannot be places, and a name may hold a comma", () => {
  const columns = (content, required) => Object.fromEntries(readColumns(file(content), { required }).columns);
  expect(columns("A title\nland,2019,2020\na,1,2\n", ["2020"])).toEqual({ 2020: ["2"] });
  expect(columns("1,2\n3,4\n", ["1", "2"])).toEqual({ 1: ["1", "3"], 2: ["2", "4"] });
  expect(columns('age,"Dose, mg",mg\n1,2,3\n', ["Dose, mg,age"])).toEqual({ "Dose, mg": ["2"], age: ["1"] });
});

test("a fitted table settles what a later one leaves open, and no more", () => {
  const later = (text, usual) => [
    ...numbersOf(readColumns(file(`y;z\n${text};a\n`), { required: ["y"] }, {}, usual), "y"),
  ];
  expect([
    later("1.100", { decimal: "comma" }),
    later("1.100", { decimal: "point" }),
    later("1.5", { decimal: "comma" }),
  ]).toEqual([[1100], [1.1], [1.5]]);
  expect(() => later("5%", { signs: { y: "" } })).toThrow(/"5%" is not in bare numbers, as that column was in the fit/);
  const polish = file(iconv.encode("id\nŁódź\n", "windows-1250"));
  expect(labelsOf(readColumns(polish, { required: ["id"] }, {}, { encoding: "windows-1250" }), "id").names).toEqual([
    "Łódź",
  ]);
});

test("a sequence on each line is read only when that is asked for", () => {
  for (const content of ["1 2.5 4\n0.5 3\n", "1,2.5,4\n0.5,3,\n", "1;2,5;4\n0,5;3\n", "[[1, 2.5, 4], [0.5, 3]]"]) {
    const table = readColumns(file(content), { required: ["t"] }, { layout: "lines" });
    expect([[...numbersOf(table, "t")], table.columns.get("seq_idx")]).toEqual([
      [1, 2.5, 4, 0.5, 3],
      [1, 1, 1, 2, 2],
    ]);
  }
  expect(() => readColumns(file("1 2 3\n2 4 5\n"), { required: ["1"], mayBeLines: true })).toThrow("--layout lines");
});

test("JSON Lines keep their places across pieces, and a field may first appear late", () => {
  const table = readColumns(file(`${'{"time": 1, "pad": "0123456789"}\n'.repeat(150_000)}{"time": 2, "kind": "a"}`), {
    required: ["time", "kind"],
  });
  expect([table.length, table.columns.get("kind").indexOf("a")]).toEqual([150_001, 150_000]);
});

// These were written by pyarrow and NumPy, with test/fixtures/tables/write.py.
test.each(["snappy", "zstd", "gzip"])(
  "Parquet packed with %s has its numbers, labels, dates and nested fields",
  (codec) => {
    const path = `test/fixtures/tables/${codec}.parquet`;
    expect(read(path)).toEqual(CLEAN);
    const table = readColumns(path, { required: ["local", "zoned", "day,clock", "id", "place.x", "price"] });
    const seconds = (name) => [...timesOf(table, name, { timeZone: "Europe/Paris" }, true).values];
    for (const name of ["local", "zoned", "day,clock"])
      expect(seconds(name)).toEqual([MOMENTS[0] + 0.000125, MOMENTS[1], Number.NaN]);
    expect(labelsOf(table, "id").names).toEqual(["1234567890123456789", "1234567890123456790"]);
    expect(["place.x", "price"].map((name) => [...numbersOf(table, name)])).toEqual([
      [1, 2, 3],
      [1.25, 2.5, Number.NaN],
    ]);
  },
);

test.each(["lists.parquet", "scalars-2.pkl", "scalars-4.pkl", "arrays-2.pkl", "arrays-4.pkl", "arrays-5.pkl"])(
  "%s holds EasyTPP's sequences",
  (name) => {
    const { columns } = readColumns(`test/fixtures/tables/${name}`, { required: ["time_since_start", "type_event"] });
    expect([...columns.values()].map((cells) => cells.map(Number))).toEqual([
      [0.5, 1.25, 2],
      [0, 1, 1],
      [0, 0, 1],
    ]);
  },
);

test("flags settle what is ambiguous", () => {
  expect(datesIn(["03/04/2021 14:30"], { dateFormat: "mdy" })).toEqual([MOMENTS[0]]);
  expect(datesIn(["2021-03-04 15:30", "2021-07-25 02:05"], { timeZone: "Europe/Paris" })).toEqual(MOMENTS);
  expect(read(file('time,kind\n"1,234",a\n'), { decimal: "comma" }).time).toEqual([1.234]);
  expect(read(file(iconv.encode(CSV, "utf-16be")), { encoding: "utf-16be" })).toEqual(CLEAN);
  expect(read(file(zipSync({ "a.csv": Buffer.from("x"), "b.csv": Buffer.from(CSV) })), { sheet: "b.csv" })).toEqual(
    CLEAN,
  );
});

test.each(["m/d/yy h:mm", "h:mm"])("a workbook's dates are read by its own clock, when shown as %s", (z) => {
  const rows = [["t"], ...MOMENTS.map((seconds) => [{ t: "n", v: 25569 + seconds / 86_400, z }])];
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
  [() => read(file(workbook({ a: GRID }).subarray(0, 500))), /cannot be unpacked/],
  [() => read(file("")), /is empty/],
  [() => read(file(Buffer.of(0x89, 0x50, 0x4e, 0x47, 0, 0, 0, 0))), /is a picture/],
  [() => read(file(iconv.encode(CSV, "utf-16be"))), /not text.*--encoding utf-16le or utf-16be/],
  [() => read(file("% iris\n@RELATION iris\n@ATTRIBUTE time NUMERIC\n")), /is an ARFF file/],
  [() => read(file("CDF\x01\0\0\0\0")), /is a NetCDF file/],
  [() => read("test/fixtures/tables/frame.pkl"), /is a pandas pickle/],
  [
    () => read(file(zipSync({ "a.csv": Buffer.from(CSV), "b.csv": Buffer.from(CSV) }))),
    /"a.csv", "b.csv"; choose one with --sheet/,
  ],
  [() => read(file("time;kind\n998;a\n1.094;a\n")), /"1.094".*--decimal/],
  [() => read(file("time\tkind\n998\ta\n1.094\ta\n")), /"1.094".*--decimal/],
  [() => read(file("time;kind\n998;a\n1,094;a\n")), /"1,094".*--decimal/],
  [() => read(file("time,kind\n$1,a\n€2,a\n")), /row 2.*"€2" is not in \$/],
  [() => read(file("time,kind\n5%,a\n0.06,a\n")), /row 2.*"0.06" is not in %/],
  [() => read(file("time,kind\n1,1.23457E+18\n")), /a spreadsheet has rounded/],
  [() => read(file("time,kind\n1,5,a\n2,5,b\n")), /row 1 \(line 2\) has 3 values/],
  [() => read(file('time,kind\n1,"a\nb"\nsoon,a\n')), /row 2 \(line 4\)/],
  [() => read(file('time,kind\n1,"a\n2,b\n3,"c"\n')), /line 2 opens a quote/],
  [() => datesIn(["Jan-21", "Jan-22", "Jan-23"]), /write the year in full/],
  [() => read(file(`time,kind\n${"1,".repeat(3e6)}`)), /line longer than the limit of 2 MB/],
  [() => read(file(`${"[".repeat(1e5)}${"]".repeat(1e5)}`)), /deeper than the limit of 100/],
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
