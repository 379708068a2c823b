import type { Command } from "commander";
import { examples, number } from "./arguments";
import { withRunOptions, withSlurmOptions } from "./run-options";

const actions = (): Promise<typeof import("./benchmarks")> => import("./benchmarks");
const MODULE = "a TypeScript or JavaScript file whose default export builds your model";

export function addBenchmarkCommands(program: Command): void {
  const benchmark = program
    .command("benchmark")
    .description("put your own model in a table with recorded baselines")
    .addHelpText("after", examples("benchmark run gp-rbf my-model.ts"));
  benchmark
    .command("list")
    .description("list the benchmarks")
    .option("--json", "print JSON")
    .addHelpText("after", examples("benchmark list"))
    .action(async (options) => (await actions()).list(options));
  const run = benchmark
    .command("run")
    .description("train a model under a benchmark's protocol, and rank it; run it again to resume")
    .argument("<NAME>")
    .argument("<MODULE>", MODULE)
    .option("--seeds <N>", "how many times it is trained (default: 3)", number)
    .option("--label <NAME>", "its row's name (default: the module's)")
    .option("--json", "print JSON");
  withSlurmOptions(withRunOptions(run, "DIR/LABEL/NAME"))
    .allowExcessArguments(process.argv.includes("--slurm"))
    .addHelpText("after", examples("benchmark run taxi my-decoder.ts --seeds 5"))
    .action(async (name, module, { slurm, ...options }) => {
      if (!slurm) return (await actions()).run(name, module, options);
      const sbatch = run.args.slice(2).filter((word) => word !== "--");
      return (await actions()).send(name, module, { concurrency: options.jobs, ...options, sbatch });
    });
  benchmark
    .command("export")
    .description("write a benchmark as NumPy's files, for a model in any framework")
    .argument("<NAME>")
    .requiredOption("--out <DIR>", "where they go")
    .option("--overwrite", "replace files that are in the way")
    .addHelpText("after", examples("benchmark export gp-rbf --out gp-rbf"))
    .action(async (name, options) => (await actions()).write(name, options));
  benchmark
    .command("score")
    .description("score predictions for an exported test set")
    .argument("<NAME>")
    .argument("<PREDICTIONS>", "a .npz file, as the export's README describes")
    .option("--json", "print JSON")
    .addHelpText("after", examples("benchmark score gp-rbf predictions.npz"))
    .action(async (name, file, options) => (await actions()).score(name, file, options));
  program
    .command("audit")
    .description("run the property tests on your own model; exits with 1 if it breaks one")
    .argument("<MODULE>", MODULE)
    .option("--json", "print JSON")
    .addHelpText("after", examples("audit my-model.ts"))
    .action(async (module, options) => (await actions()).examine(module, options));
}
