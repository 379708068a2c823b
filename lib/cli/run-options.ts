import { type Command, Option } from "commander";
import { InputError } from "../errors";
import { assignment, number } from "./arguments";

const SLURM_OPTIONS = ["partition", "time", "memory", "gpus", "concurrency", "arraySize", "dryRun"];

export function withRunOptions(command: Command, folder: string): Command {
  return command
    .addOption(
      new Option("--profile <NAME>", "how large").choices(["smoke", "quick", "long", "paper"]).default("quick"),
    )
    .option("--seed <N>", "the first seed", number, 0)
    .option("--jobs <N>", "how many jobs run at once (default: one for each card, or else each core)", number)
    .option("--out <DIR>", `the run goes in ${folder}`, "runs")
    .option("--fresh", "throw away what these experiments have done so far")
    .option("--reuse", "keep finished jobs even if other code made them")
    .option("--set <NAME=VALUE>", "override a setting; lists take commas; may be repeated", assignment);
}

export function withSlurmOptions(command: Command): Command {
  return command
    .optionsGroup("On a cluster (flags that stochlab does not know, and all after --, go to sbatch):")
    .option("--slurm", "submit the unfinished jobs, and one that writes the report")
    .option("--partition <NAME>", "where they run")
    .option("--time <LIMIT>", "of each task, such as 4:00:00; one that runs out resumes from its checkpoint")
    .option("--memory <SIZE>", "of each task (default: 4G)")
    .option("--gpus <N>", "for each task: a number, or a type and a number, as in a100:1")
    .option("--concurrency <N>", "the most tasks at once", number)
    .option("--array-size <N>", "the most tasks in an array (default: the cluster's limit)", number)
    .option("--dry-run", "only print the scripts and the estimated core-hours")
    .allowUnknownOption(process.argv.includes("--slurm"))
    .hook("preAction", () => {
      const options = command.opts();
      const stray = SLURM_OPTIONS.find((name) => options[name] !== undefined);
      if (!options.slurm && stray)
        throw new InputError(`--${stray.replace(/[A-Z]/, (letter) => `-${letter.toLowerCase()}`)} needs --slurm.`);
    });
}
