import {
  audit,
  type BenchmarkOptions,
  type BenchmarkScore,
  exportBenchmark,
  listBenchmarks,
  runBenchmark,
  scorePredictions,
  submitBenchmark,
} from "../benchmarks";
import { warn } from "../io/progress";
import { toText } from "../plot/table";
import type { SlurmOptions } from "../runs/slurm/submit";
import { printSubmitted } from "./slurm";

type Printing = { json?: boolean };

export function list({ json }: Printing): void {
  const all = listBenchmarks();
  const rows = all.map(({ name, version, family, about }) => [name, version, family, about]);
  console.log(
    json ? JSON.stringify(all, null, 2) : toText({ header: ["benchmark", "version", "family", "about"], rows }),
  );
}

function print(score: BenchmarkScore, json?: boolean): void {
  console.log(json ? JSON.stringify(score, null, 2) : score.tables().map(toText).join("\n\n"));
  if (score.leak) warn("This beats the exact answer beyond chance, which means a leak.");
}

export async function run(
  name: string,
  module: string,
  { json, ...options }: BenchmarkOptions & Printing,
): Promise<void> {
  const score = await runBenchmark(name, module, options);
  print(score, json);
  warn(`The results, tables and figures are in ${score.run.folder}.`);
}

export async function send(name: string, module: string, options: BenchmarkOptions & SlurmOptions): Promise<void> {
  printSubmitted(await submitBenchmark(name, module, options), options);
}

export async function write(name: string, { out, overwrite }: { out: string; overwrite?: boolean }): Promise<void> {
  console.log((await exportBenchmark(name, out, { overwrite })).join("\n"));
}

export async function score(name: string, file: string, { json }: Printing): Promise<void> {
  print(await scorePredictions(name, file), json);
}

export async function examine(module: string, { json }: Printing): Promise<void> {
  const found = await audit(module);
  console.log(json ? JSON.stringify(found, null, 2) : toText(found.table()));
  if (!found.passed) process.exitCode = 1;
}
