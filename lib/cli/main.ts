// Only the command that is run loads its code, so that --help answers at once.
import { readFileSync } from "node:fs";
import { Command, CommanderError, Option } from "commander";
import { codeOf, InputError, messageOf, SetupError } from "../errors";
import { packagePath } from "../io/folders";
import { examples, number } from "./arguments";
import { addBenchmarkCommands } from "./benchmark-commands";
import { addFitCommands } from "./fit-commands";
import { withRunOptions, withSlurmOptions } from "./run-options";

const machine = (): Promise<typeof import("./machine")> => import("./machine");
const papers = (): Promise<typeof import("./papers")> => import("./papers");
const cluster = (): Promise<typeof import("./slurm")> => import("./slurm");

const program = new Command("stochlab")
  .description("A research lab for learning stochastic processes from data.")
  .version(JSON.parse(readFileSync(packagePath("package.json"), "utf8")).version)
  .addHelpText(
    "after",
    examples("lab", "fit events orders.csv --time placed --out orders", "reproduce intensity-free-tpp table-4"),
  )
  .configureOutput({
    outputError: (message, write) => write(`${message.replace(/^error: /, "").replace(/\n(?=.)/g, " ")}`),
  })
  .exitOverride();

program
  .command("lab")
  .description("open JupyterLab; a new or empty DIR gets a copy of the notebooks")
  .argument("[DIR]")
  .option("--port <N>", "the port on 127.0.0.1", number)
  .option("--no-browser", "only print the address")
  .addHelpText("after", examples("lab my-lab"))
  .action(async (folder, options) => (await machine()).lab(folder, options));

program
  .command("setup")
  .description("install JupyterLab and the engine; other commands do this when they need it")
  .addHelpText("after", examples("setup"))
  .action(async () => (await machine()).setup());

program
  .command("doctor")
  .description("show versions, the device and folders, and the cure for whatever is missing")
  .option("--full", "also train a small model of each family on the device, and compare with the CPU")
  .addHelpText("after", examples("doctor", "doctor --full"))
  .action(async (options) => (await import("./doctor")).examine(options));

const fitCommandsAdded = addFitCommands(program, process.argv.slice(2, 4));

program
  .command("papers")
  .description("list the papers, their experiments and the verdicts on their claims")
  .option("--json", "print JSON")
  .addHelpText("after", examples("papers --json"))
  .action(async (options) => (await papers()).list(options));

const reproduce = program
  .command("reproduce")
  .description("run a paper's experiments and write its tables and figures; run it again to resume")
  .argument("<SLUG>", "a paper, all, or the module of a study of your own")
  .argument("[EXPERIMENT...]", "the default is all of them");
withRunOptions(reproduce, "DIR/SLUG").option(
  "--estimate",
  "only time a few steps, and print how long the run would take",
);
withSlurmOptions(reproduce)
  .addHelpText(
    "after",
    examples(
      "reproduce intensity-free-tpp table-4 --set realSets=wikipedia,yelp",
      "reproduce all --profile paper --slurm --time 4:00:00 --account=lab",
    ),
  )
  .action(async (slug: string, words: string[], options) => {
    if (!options.slurm) return (await papers()).run(slug, { ...options, experiments: words });
    const cut = [...words, "-"].findIndex((word) => word.startsWith("-"));
    const [experiments, sbatch] = [words.slice(0, cut), words.slice(cut).filter((word) => word !== "--")];
    const { concurrency = options.jobs, dryRun = options.estimate } = options;
    return (await cluster()).send(slug, { ...options, experiments, sbatch, concurrency, dryRun });
  });

addBenchmarkCommands(program);

program
  .command("status")
  .description("show how far a run on Slurm has come, and why any job stopped")
  .argument("<DIR>", "the --out of reproduce --slurm")
  .option("--json", "print JSON")
  .addHelpText("after", examples("status runs"))
  .action(async (folder, options) => (await cluster()).status(folder, options));

program
  .command("cancel")
  .description("cancel a run's tasks on Slurm; what has finished is kept")
  .argument("<DIR>", "the --out of reproduce --slurm")
  .addHelpText("after", examples("cancel runs"))
  .action(async (folder) => (await cluster()).cancel(folder));

program
  .command("figures")
  .description("redraw tables and figures from results, with no training")
  .argument("[SLUG]", "the default is every paper")
  .option("--from <DIR>", "a run of your own (default: the recorded results)")
  .option("--out <DIR>", "each paper goes in DIR/SLUG", "figures")
  .addOption(new Option("--format <NAME>", "of the figures").choices(["svg", "png", "pdf"]).default("svg"))
  .option("--overwrite", "replace files of your own, or another run's, that are in the way")
  .addHelpText("after", examples("figures intensity-free-tpp --from runs --out report --format pdf"))
  .action(async (slug, options) => (await papers()).draw({ ...options, slug }));

const data = program
  .command("data")
  .description("list or download the data sets")
  .addHelpText("after", examples("data fetch tpp-yelp"));
data
  .command("list")
  .description("list the data sets with their licences")
  .addHelpText("after", examples("data list"))
  .action(async () => (await machine()).listData());
data
  .command("fetch")
  .description("download a data set, check it, and print the paths of its files")
  .argument("<NAME>")
  .addHelpText("after", examples("data fetch tpp-yelp"))
  .action(async (name) => (await machine()).fetch(name));

function fail(error: unknown): void {
  const isSystemError = error instanceof Error && "syscall" in error;
  const expected = error instanceof InputError || error instanceof SetupError || isSystemError;
  console.error(expected && !process.env.STOCHLAB_DEBUG ? messageOf(error) : error);
  process.exitCode = error instanceof InputError ? 2 : 1;
}

process.stdout.on("error", (error) => {
  // A reader such as `head` may leave before we have finished.
  if (codeOf(error) === "EPIPE" || process.exitCode) return;
  fail(new SetupError(`The output could not be written (${codeOf(error)}); free some space, or send it elsewhere.`));
});

fitCommandsAdded
  .then(() => program.parseAsync())
  .catch((error: unknown) => {
    if (error instanceof CommanderError) process.exitCode ||= error.exitCode === 0 ? 0 : 2;
    else fail(error);
  });
