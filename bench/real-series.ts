import { readFileSync } from "node:fs";
import { vegaDataPath } from "stochlab/io";
import { quantiles, random, range } from "stochlab/math";
import { tableOf, toMarkdown } from "stochlab/plot";
import { fitGaussianProcess, pointScores, pretrained, type Regressor, type Task } from "stochlab/regression";
import { aq } from "stochlab/tables";
import { type PointSet, scaleSet, scalingOf, subset } from "../lib/regression/scaling";
import type { Case } from "./case";

type Row = Record<string, string | number>;

interface Series {
  file: string;
  x: string;
  y: string;
  /** The column and the value that pick one series out of several. */
  only?: [string, string];
}

/** Chosen before the model was trained. Never add or drop one for its score. */
const SERIES: Record<string, Series> = {
  "CO₂ at Mauna Loa": { file: "co2-concentration.csv", x: "Date", y: "CO2" },
  "Global temperature": { file: "global-temp.csv", x: "year", y: "temp" },
  "Seattle's daily high": { file: "seattle-weather.csv", x: "date", y: "temp_max" },
  "Seattle's wind": { file: "seattle-weather.csv", x: "date", y: "wind" },
  "S&P 500": { file: "sp500.csv", x: "date", y: "price" },
  "Apple's share price": { file: "stocks.csv", x: "date", y: "price", only: ["symbol", "AAPL"] },
  "Unemployment in construction": {
    file: "unemployment-across-industries.json",
    x: "date",
    y: "rate",
    only: ["series", "Construction"],
  },
  "Change in US jobs": { file: "us-employment.csv", x: "month", y: "nonfarm_change" },
  "Price of petrol": { file: "driving.json", x: "year", y: "gas" },
  "Price of wheat": { file: "wheat.json", x: "year", y: "wheat" },
  "Volatility index": { file: "ohlc.json", x: "date", y: "close" },
  "Mileage by horsepower": { file: "cars.json", x: "Horsepower", y: "Miles_per_Gallon" },
};

/** So that a context has at most 500 points. */
const [FOLDS, MOST_POINTS] = [5, 625];

function read({ file, x, y, only }: Series): PointSet {
  const text = readFileSync(vegaDataPath(file), "utf8");
  const rows = (file.endsWith(".json") ? JSON.parse(text) : aq.fromCSV(text, { autoType: false }).objects()) as Row[];
  const number = (value: Row[string]): number => (Number.isNaN(Number(value)) ? Date.parse(`${value}`) : Number(value));
  const points = rows
    .filter((row) => row[x] !== null && row[y] !== null && (!only || row[only[0]] === only[1]))
    .map((row) => [number(row[x]), number(row[y])])
    .sort((a, b) => a[0] - b[0])
    .slice(-MOST_POINTS);
  return { x: points.map(([at]) => [at]), y: points.map(([, value]) => [value]) };
}

/** Both models get the task scaled by the context alone. */
function taskOf(set: PointSet, hidden: (i: number) => boolean): Task {
  const [context, target] = [false, true].map((side) =>
    subset(
      set,
      range(set.x.length).filter((i) => hidden(i) === side),
    ),
  );
  const scaling = scalingOf([context]);
  return { context: scaleSet(scaling, context), target: scaleSet(scaling, target) };
}

function measure(modelFor: (task: Task) => Regressor, tasks: Task[]): { nll: number; coverage: number; ms: number } {
  const started = performance.now();
  const scores = pointScores((task) => modelFor(task).predict(task.context, task.target.x), tasks);
  return { ...scores, ms: (performance.now() - started) / tasks.length };
}

/** The pretrained model beside a GP that is fitted to each context. The table goes to standard error. */
export const realSeries: Case = async () => {
  const network = pretrained("series");
  const gp = ({ context }: Task): Regressor => fitGaussianProcess(random(0), [context]);
  const rows = Object.entries(SERIES).map(([series, source]) => {
    const set = read(source);
    const order = random(0).shuffled(range(set.x.length));
    const folds = range(FOLDS).map((fold) => taskOf(set, (i) => order[i] % FOLDS === fold));
    const future = [taskOf(set, (i) => i >= 0.9 * set.x.length)];
    // The first pass compiles.
    const [, ours, theirs] = [() => network, () => network, gp].map((model) => measure(model, folds));
    const [oursAhead, theirsAhead] = [() => network, gp].map((model) => measure(model, future));
    return {
      series,
      points: set.x.length,
      gain: theirs.nll - ours.nll,
      coverage: ours.coverage,
      "GP's coverage": theirs.coverage,
      ms: ours.ms,
      "GP's ms": theirs.ms,
      "gain on the last tenth": theirsAhead.nll - oursAhead.nll,
    };
  });
  console.error(toMarkdown(tableOf(rows)));
  const [low, shortfall, high] = quantiles(
    rows.map(({ gain }) => -gain),
    [0.25, 0.5, 0.75],
  );
  return {
    ours: shortfall,
    peer: 0.1,
    ratio: shortfall / 0.1,
    spread: (high - low) / 0.1,
    unit: "median nats a point behind the fitted GP",
    against: "the aim",
    limit: 1,
  };
};
