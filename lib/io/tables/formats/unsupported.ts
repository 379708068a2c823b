import { InputError } from "../../../errors";

const EXPORT = "export the table as CSV or Parquet";
const UNPACK = "unpack it, or pack it with gzip or zip";

/** How each begins, read as Latin-1. */
const FORMATS: [start: string, name: string, cure: string][] = [
  [
    "(\\xef\\xbb\\xbf)?(\\s|%[^\\n]*\\n)*@(relation|RELATION|Relation)\\s",
    "an ARFF file",
    "save it as CSV, as Weka's CSVSaver does",
  ],
  ["\\x80[\\x02-\\x05][^]{0,60}pandas\\.", "a pandas pickle", "save the frame with to_parquet or to_csv"],
  ["CDF[\\x01\\x02\\x05]", "a NetCDF file", "make a table of it, as xarray's to_dataframe().to_csv does"],
  ["\\x89HDF", "an HDF5 or NetCDF-4 file", EXPORT],
  ["ARROW1|FEA1", "an Arrow (Feather) file", EXPORT],
  ["SQLite format 3", "an SQLite database", EXPORT],
  ["\\x93NUMPY", "a NumPy array", "save it as text, with numpy.savetxt"],
  ["RD[ABX][23]\\n|X\\n\\0\\0\\0", "an R data file", "save the frame with write.csv"],
  ["MATLAB \\d\\.\\d MAT-file", "a MATLAB file", "save the table with writetable"],
  ["<stata_dta>", "a Stata file", EXPORT],
  ["\\$FL[23]@", "an SPSS file", EXPORT],
  ["\\0{12}\\xc2\\xea\\x81\\x60|HEADER RECORD\\*{7}", "a SAS file", EXPORT],
  ["Obj\\x01", "an Avro file", EXPORT],
  ["\\0\\0\\x27\\x0a", "a shapefile", "save it as GeoJSON or CSV"],
  ["%PDF-", "a PDF", EXPORT],
  ["\\x89PNG|\\xff\\xd8\\xff|GIF8[79]a", "a picture", EXPORT],
  ["(\\xef\\xbb\\xbf)?\\s*<(\\?xml|!DOCTYPE|!doctype|html|HTML|table)", "XML or a web page", EXPORT],
  ["version https://git-lfs", "a pointer of Git LFS", "fetch the file itself with git lfs pull"],
  ["BZh\\d1AY", "packed with bzip2", UNPACK],
  ["\\xfd7zXZ", "packed with xz", UNPACK],
  ["\\x28\\xb5\\x2f\\xfd", "packed with zstd", UNPACK],
  ["7z\\xbc\\xaf|Rar!\\x1a|[^]{257}ustar", "an archive other than a zip", UNPACK],
];

/** Names a format that we know and do not read. */
export function refuseUnsupported(source: string, bytes: Buffer): void {
  const start = bytes.toString("latin1", 0, 1 << 16);
  const [, name, cure] = FORMATS.find(([pattern]) => new RegExp(`^(${pattern})`).test(start)) ?? [];
  if (name) throw new InputError(`${source} is ${name}, which stochlab does not read; ${cure}.`);
}
