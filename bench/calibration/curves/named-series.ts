import { readFileSync } from "node:fs";
import { readDataFile, vegaDataPath } from "stochlab/io";
import { aq } from "stochlab/tables";

type Row = Record<string, string | number | null>;

export interface NamedSeries {
  /** Of vega-datasets, or `set/file` of the catalogue. */
  file: string;
  /** A column, or those of the year, month, day and hour. */
  x: string | string[];
  y: string;
  /** The rows in a season, which only the peers are told. They cannot take a year of days. */
  season: number;
  /** The column and the value that pick one series out of several. */
  only?: [string, string];
  /** Only so many of the latest rows, because the peers are slow. */
  last?: number;
}

const JOBLESS = { file: "unemployment-across-industries.json", x: "date", season: 12 };
const SHARES = { file: "stocks.csv", x: "date", y: "price", season: 12 };
const SEATTLE = { file: "seattle-weather.csv", x: "date", season: 1 };
const PELTS = { file: "lynx-hare/LynxHare.txt", x: "year", season: 1 };
const BEIJING = {
  file: "beijing-air-quality/PRSA_Data_Dongsi_20130301-20170228.csv",
  x: ["year", "month", "day", "hour"],
  season: 24,
  last: 1000,
};

/** Named before any of them was run. Never add or drop one for its score. */
export const NAMED_SERIES: Record<string, NamedSeries> = {
  "CO₂ at Mauna Loa": { file: "co2-concentration.csv", x: "Date", y: "CO2", season: 12 },
  "Global temperature": { file: "global-temp.csv", x: "year", y: "temp", season: 1 },
  "Seattle's daily high": { ...SEATTLE, y: "temp_max" },
  "Seattle's rain": { ...SEATTLE, y: "precipitation" },
  "Seattle's wind": { ...SEATTLE, y: "wind" },
  "Seattle's hourly normal": {
    file: "seattle-weather-hourly-normals.csv",
    x: "date",
    y: "temperature",
    season: 24,
    last: 1000,
  },
  "Beijing's hourly temperature": { ...BEIJING, y: "TEMP" },
  "Beijing's hourly PM2.5": { ...BEIJING, y: "PM2.5" },
  "S&P 500": { file: "sp500.csv", x: "date", y: "price", season: 12 },
  "Apple's share price": { ...SHARES, only: ["symbol", "AAPL"] },
  "Microsoft's share price": { ...SHARES, only: ["symbol", "MSFT"] },
  "Coca-Cola's daily close": { file: "djia-stocks/KO_2006-01-01_to_2018-01-01.csv", x: "Date", y: "Close", season: 1 },
  "Volatility index": { file: "ohlc.json", x: "date", y: "close", season: 1 },
  "Unemployment in construction": { ...JOBLESS, y: "rate", only: ["series", "Construction"] },
  "Unemployed in government": { ...JOBLESS, y: "count", only: ["series", "Government"] },
  "Unemployment in agriculture": { ...JOBLESS, y: "rate", only: ["series", "Agriculture"] },
  "US jobs": { file: "us-employment.csv", x: "month", y: "nonfarm", season: 12 },
  "Change in US jobs": { file: "us-employment.csv", x: "month", y: "nonfarm_change", season: 12 },
  "Price of petrol": { file: "driving.json", x: "year", y: "gas", season: 1 },
  "Miles driven": { file: "driving.json", x: "year", y: "miles", season: 1 },
  "Price of wheat": { file: "wheat.json", x: "year", y: "wheat", season: 1 },
  "Deaths in disasters": {
    file: "disasters.csv",
    x: "Year",
    y: "Deaths",
    season: 1,
    only: ["Entity", "All natural disasters"],
  },
  "Hare pelts": { ...PELTS, y: "hare" },
  "Lynx pelts": { ...PELTS, y: "lynx" },
};

/** Dates are in milliseconds since 1970. */
export interface Series {
  x: number[];
  y: number[];
  dates: boolean;
}

export async function readSeries({ file, x, y, only, last = Infinity }: NamedSeries): Promise<Series> {
  const [set, name] = file.split("/");
  const written = Buffer.from(name ? await readDataFile(set, name) : readFileSync(vegaDataPath(file))).toString();
  const text = file.endsWith(".txt") ? `year,hare,lynx\n${written.replace(/[ \t]+(?=\d)/g, ",")}` : written;
  const all = (file.endsWith(".json") ? JSON.parse(text) : aq.fromCSV(text, { autoType: false }).objects()) as Row[];
  const rows = all.filter((row) => row[y] !== null && row[y] !== "NA" && (!only || row[only[0]] === only[1]));
  const dates = Array.isArray(x) || Number.isNaN(Number(rows[0][x]));
  const timeOf = (row: Row): number => {
    if (!Array.isArray(x)) return dates ? Date.parse(String(row[x]).replace(/(:\d\d| \d{4})$/, "$1Z")) : Number(row[x]);
    const [year, month, day, hour] = x.map((part) => Number(row[part]));
    return Date.UTC(year, month - 1, day, hour);
  };
  const points = rows
    .map((row) => [timeOf(row), Number(row[y])])
    .sort((a, b) => a[0] - b[0])
    .slice(-last);
  return { x: points.map(([time]) => time), y: points.map(([, value]) => value), dates };
}
