import type { Command } from "commander";
import { examples, number } from "./arguments";
import { optionOf, PREDICT_FLAGS, withReading } from "./fit-flags";

const actions = (): Promise<typeof import("./fit")> => import("./fit");

/** The kinds bring the whole library with them, so they are added only when `words` ask for one. */
export async function addFitCommands(program: Command, words: readonly string[]): Promise<void> {
  const fit = program
    .command("fit")
    .description("compare models on your own table, check the best, and save it")
    .addHelpText(
      "after",
      examples(
        "fit events orders.csv --time placed --out orders",
        "fit curve trials.csv --x dose --y response --out trials",
      ),
    );

  const predict = program
    .command("predict")
    .description("forecast events or states, count points, or predict at new inputs, from a saved fit")
    .argument("<DIR>", "what fit --out wrote")
    .argument(
      "[FILE]",
      "for a curve or residuals, the inputs; for points, places; for events or states, another history",
    );
  for (const flag of PREDICT_FLAGS) predict.addOption(optionOf(flag));
  withReading(
    predict
      .option("--seed <N>", "fixes the futures", number, 0)
      .option("--out <FILE>", "write the predictions, or a few sampled futures, as .csv, .tsv, .json or .xlsx")
      .option("--overwrite", "replace that file")
      .option("--json", "print JSON"),
  )
    .addHelpText(
      "after",
      examples("predict orders --horizon 7d", "predict trials new-doses.csv", "predict trees --box 0,100,0,100"),
    )
    .action(async (folder, file, options) => (await actions()).predict(folder, file, options));
  if (words.includes("fit")) (await actions()).addKinds(fit);
}
