import { lookUp } from "../../errors";
import { gpBenchmark } from "../../regression/simulators/gp-benchmark";
import { planarFieldTasks } from "../../regression/simulators/spatial-fields";
import { imageSplit, isDigit, noisyImageTasks } from "../regression/images";
import type { Benchmark } from "./benchmark";
import { eventBenchmark } from "./events";
import { regressionBenchmark } from "./regression";

const curves = { version: 1, data: [], xDim: 1, yDim: 1, padTo: 25 };

export const BENCHMARKS: Record<string, Benchmark> = {
  "gp-rbf": regressionBenchmark("gp-rbf", {
    ...curves,
    about: "Functions from Gaussian processes with RBF kernels of random scales (Nguyen and Grover, 2022).",
    training: () => gpBenchmark(),
  }),
  "gp-matern": regressionBenchmark("gp-matern", {
    ...curves,
    about: "Functions from Gaussian processes with Matérn 5/2 kernels of random scales (Nguyen and Grover, 2022).",
    training: () => gpBenchmark({ kernel: "matern52" }),
  }),
  emnist: regressionBenchmark("emnist", {
    ...curves,
    about: "Pixels of EMNIST's digits (Cohen et al., 2017), at 14 a side, with noise of sd 0.01.",
    data: ["emnist-balanced"],
    xDim: 2,
    training: async () =>
      noisyImageTasks((await imageSplit({ data: "emnist-balanced", side: 14 }, isDigit)).training, 16, 51),
  }),
  "gp-field": regressionBenchmark("gp-field", {
    ...curves,
    about: "Gaussian fields in the plane, from 32 to 128 noisy points (after Jenson et al., 2025).",
    xDim: 2,
    padTo: 64,
    training: () => planarFieldTasks({ halfWidth: 1, context: [32, 128], targets: 64, batchSize: 8 }),
  }),
  taxi: eventBenchmark("taxi", "Pick-ups and drop-offs of New York's taxis, in EasyTPP's splits (Xue et al., 2024)."),
  taobao: eventBenchmark("taobao", "Shoppers' clicks by category, in EasyTPP's splits (Xue et al., 2024)."),
  earthquake: eventBenchmark("earthquake", "Earthquakes in the US by size, in EasyTPP's splits (Xue et al., 2024)."),
  stackoverflow: eventBenchmark(
    "stackoverflow",
    "The badges of 2,203 users (Du et al., 2016), in millions of seconds.",
  ),
  wikipedia: eventBenchmark("wikipedia", "Edits of Wikipedia's pages, in seconds (Shchur et al., 2020)."),
  yelp: eventBenchmark("yelp", "Visits to restaurants in Toronto, in seconds (Shchur et al., 2020)."),
};

export const benchmarkNamed = (name: string): Benchmark => lookUp("benchmark", name, BENCHMARKS);
