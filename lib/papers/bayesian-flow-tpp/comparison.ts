import { check, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { fits, MARGINAL, planMainFit, references, sizes, testingOf } from "./fits";
import { TABLE_I, TABLE_IV } from "./published";
import { dataOf, repeats, runsOf, type Score, scoresOf, scoreTable, setsIn } from "./scores";
import type { Settings } from "./settings";

const allModels: Experiment<Settings>["jobs"] = (settings, seed) =>
  settings.data.flatMap((data) => [
    ...repeats(settings.seeds, seed).map((each) =>
      references.plan({ ...testingOf(settings, data), ...(settings.largeModels.length > 0 && { sequences: 0 }) }, each),
    ),
    ...settings.models.flatMap((model) =>
      repeats(settings.seeds, seed).map((each) => planMainFit(settings, each, data, model)),
    ),
  ]);

const FIRST_GUESS = "BMTPP, its guess at flow time 0";

function splitsNote(records: readonly JobRecord[], data: string): string {
  const lengths = fits.valuesOf(records, "steps", { data });
  if (lengths.length === 1) return "Every row has the same splits, which differ by more than most models do.";
  const steps = Math.min(...lengths);
  const less = fits.valuesOf(records, "model", { data, steps });
  return `Trained less, for ${steps} steps on a part of the data with its own splits: ${less.join(", ")}. The other rows share their splits, which differ by more than most models do.`;
}

export const comparison: Experiment<Settings> = {
  id: "table-2",
  title: "Table II: predicting the next event",
  core: true,
  data: dataOf,
  jobs: allModels,
  report({ records }) {
    const [sets, rows] = [setsIn(records), [MARGINAL, "Previous mark", ...fits.valuesOf(records, "model")]];
    const notes = [
      "Predicting a gap of 0 would score a MAPE of 1, better than any row, so MAPE says little. The published Stack Overflow split has a commoner commonest mark than a random one.",
      "BMTPP's mark is the likeliest over its draws, while most rivals have exact probabilities. Its guess at flow time 0 needs no draws, and has seen only the history.",
    ];
    const measured = (data: string, model: string, score: Score): number[] =>
      model !== FIRST_GUESS
        ? scoresOf(records, data, model, score)
        : runsOf(records, { data, model: "BMTPP" }).flatMap(({ firstGuess }) =>
            score === "accuracy" ? (firstGuess ?? []) : [],
          );
    const ratio = (data: string): number[] =>
      scoresOf(records, data, "BMTPP", "crps").map((value, i) => value / scoresOf(records, data, MARGINAL, "crps")[i]);
    return {
      tables: sets.map((data) =>
        scoreTable("Table II", data, [...rows, FIRST_GUESS], (model, score) => measured(data, model, score), [
          ...notes,
          splitsNote(records, data),
        ]),
      ),
      claims: [
        check(
          "learns",
          "BMTPP's CRPS is at most 1.05 times that of no history, and its accuracy on MOOC is at least 0.2.",
          [
            ...sets.map((data) => ({ label: `ratio on ${data}`, measured: ratio(data), atMost: 1.05 })),
            { label: "accuracy", measured: scoresOf(records, "MOOC", "BMTPP", "accuracy"), atLeast: 0.2 },
          ],
        ),
        check(
          "no-leap",
          "BMTPP's accuracy is within 0.03 of a softmax on the same encoder, which is TCVAE's. The paper has it 0.09 to 0.17 above.",
          sets.map((data) => ({
            label: data,
            measured: differences(
              scoresOf(records, data, "BMTPP", "accuracy"),
              scoresOf(records, data, "TCVAE", "accuracy"),
            ),
            atLeast: -0.03,
            atMost: 0.03,
          })),
        ),
      ],
    };
  },
};

export const likelihoods: Experiment<Settings> = {
  id: "tables-1-4",
  title: "Tables I and IV: the data, and likelihoods or what stands for them",
  data: dataOf,
  jobs: (settings, seed) => [...settings.data.map((data) => sizes.plan({ data }, seed)), ...allModels(settings, seed)],
  report({ records }) {
    const sets = setsIn(records);
    const facts = (data: string): Record<string, number> => sizes.among(records, { data })[0].result;
    const notes = [
      "Do not rank by this table. TCVAE, TCDDM and BMTPP have bounds on the NLL, which depend on an assumed noise, and TCGAN has the Wasserstein distance of its log gaps. Ours are all of the gap in the data's unit, with the mark.",
    ];
    return {
      tables: [
        {
          id: "table-i",
          title: "Table I: the data that we have",
          rowName: "data",
          cells: cellsOf({
            rows: sets,
            columns: Object.keys(facts(sets[0])),
            unit: "counts",
            measured: (row, column) => facts(row)[column],
            published: TABLE_I,
          }),
        },
        {
          id: "table-iv",
          title: "Table IV: negative log-likelihood",
          rowName: "model",
          errorOver: "splits",
          notes,
          cells: cellsOf({
            rows: fits.valuesOf(records, "model"),
            columns: sets,
            unit: "nats per event",
            measured: (model, data) => runsOf(records, { model, data }).map(({ fit }) => fit),
            published: TABLE_IV,
          }),
        },
      ],
    };
  },
};
