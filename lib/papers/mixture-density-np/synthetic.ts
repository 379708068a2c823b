import { trailsByAtMost } from "../../benchmarks/comparisons";
import { argMax } from "../../math/arrays";
import { chart } from "../../plot/charts";
import { beats, beatsTrivial, type Condition, check, claim } from "../../runs/claims";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { curves, entries, type Quoted } from "../../runs/views";
import { fitOf, planComparison, processFit, RIVALS, trainAndScore } from "./fits";
import { ABLATIONS, LABELS } from "./models";
import { KERNELS } from "./problems";
import { MAIN_GP, SECOND_HAND, TABLE_5 } from "./published";
import { modelTable, nmdpLeads } from "./scores";
import type { Settings } from "./settings";

const columns = entries("kernel", KERNELS);

export const processes: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5, and the main paper's table: a mix of Gaussian processes",
  core: true,
  jobs(settings, seed) {
    const planned = settings.models.map((model) => processFit(settings, model));
    const seedsOf = (model: string): number =>
      ["cnp", ...RIVALS].includes(model) ? settings.seeds : settings.otherSeeds;
    return planComparison(settings, planned, seed, seedsOf);
  },
  report(all) {
    const shape = { columns, comparable: ({ kernel }: { kernel?: unknown }): boolean => kernel !== "periodic" };
    const overTnp = (kernel: string, metric: string, published: Quoted): Condition[] =>
      nmdpLeads(all, KERNELS[kernel], { kernel, metric }, published);
    const likelihoods = all.where({ metric: "logLikelihood" });
    const nmdp = { model: "nmdp" };
    return {
      tables: [
        modelTable(all, "rmse", {
          ...shape,
          id: "table-5",
          title: "Table 5: the error of the mean",
          published: TABLE_5,
          notes: [
            "DNP is quoted only: the supplement does not describe it. TNP is TNP-D.",
            "Every published Periodic value is worse than predicting zero, so that column cannot be from the stated data.",
          ],
        }),
        modelTable(all, "logLikelihood", {
          ...shape,
          id: "main-gp",
          title: "The main paper's table: log-likelihood",
          published: MAIN_GP,
          notes: [
            SECOND_HAND,
            "There the third kernel is called weakly periodic. Ours is the supplement's periodic one.",
          ],
        }),
      ],
      claims: [
        claim("least-error", "The NMDP's RMSE is below the TNP's on Matérn and Periodic, and close to it on RBF.", [
          ...overTnp("matern52", "rmse", TABLE_5),
          // The published errors on Periodic are worse than the trivial baseline's too.
          ...overTnp("periodic", "rmse", TABLE_5).filter(({ premise }) => !premise),
          // The published gap, plus its errors.
          ...nmdpLeads(all, "RBF", { kernel: "rbf", metric: "rmse" }, TABLE_5, ["tnp", trailsByAtMost(0.014)]),
        ]),
        claim(
          "best-likelihood",
          "The NMDP's log-likelihood is above the TNP's on RBF and Matérn.",
          ["rbf", "matern52"].flatMap((kernel) => overTnp(kernel, "logLikelihood", MAIN_GP)),
        ),
        check("between-cnp-and-gp", "The NMDP beats the CNP by at least 0.2 on RBF, and stays below the exact GP.", [
          beats(likelihoods, nmdp, "cnp", { label: "NMDP − CNP", on: { kernel: "rbf" }, atLeast: 0.2 }),
          ...columns.map(([name, on]) =>
            beats(likelihoods, nmdp, "exact", { label: `NMDP − exact GP, ${name}`, on, atMost: 0 }),
          ),
        ]),
      ],
    };
  },
};

/** For each seed, how much sooner the NMDP reaches A4's best score. One that never does is counted at its next look. */
function stepsSaved({ records }: Measurements): number[] {
  const [ours, elbo] = ["nmdp", "a4"].map((model) =>
    trainAndScore.among(records, { model }).map(({ result }) => result.curve),
  );
  return ours.map((curve, i) => {
    const best = elbo[i][argMax(elbo[i].map(({ loss }) => loss))];
    const nextLook = curve[curve.length - 1].step + curve[0].step;
    return best.step - (curve.find(({ loss }) => loss >= best.loss)?.step ?? nextLook);
  });
}

export const ablation: Experiment<Settings> = {
  id: "figure-6",
  title: "The main paper's Figure 6: from one expert to the whole model",
  core: true,
  jobs(settings, seed) {
    const stepsOf = (model: string): number =>
      ["a2", "a3"].includes(model) ? settings.ablationSteps : settings.claimedAblationSteps;
    const planned = Object.keys(ABLATIONS).map((model) => fitOf(settings, "gp", model, stepsOf(model), true));
    return planComparison(settings, planned, seed, () => settings.seeds);
  },
  report(all) {
    const figure = chart(curves(all, { x: "step", lines: entries("model", LABELS, Object.keys(ABLATIONS)) }), {
      title: "Figure 6: learning curves on the mix of kernels",
      x: { title: "training step" },
      y: { title: "nats per target, ± s.e. over seeds" },
      width: 860,
    });
    const table = modelTable(all, "logLikelihood", {
      id: "figure-6",
      title: "Figure 6: the ablations at the end",
      columns,
      notes: [
        "A summary of the main paper says that each ablation beats the one before. A4's estimator is our own choice.",
      ],
    });
    const overall = (model: string): Measurements => all.where({ model, metric: "logLikelihood" }).pooled();
    return {
      tables: [table],
      figures: { "figure-6": figure },
      claims: [
        claim("converges-faster", "Trained by importance weighting, the NMDP converges faster than by the ELBO.", [
          {
            label: "steps saved in reaching A4's best score (at most this, if it never does)",
            measured: stepsSaved(all),
            atLeast: 1,
          },
          ...["nmdp", "a4"].map((model) => beatsTrivial(LABELS[model], overall(model).minus(overall("trivial")))),
        ]),
        check("no-worse-than-one-expert", "On the mix of kernels, the NMDP is no more than 0.05 below one expert.", [
          { label: "NMDP − A1", measured: overall("nmdp").minus(overall("a1")), atLeast: -0.05 },
        ]),
      ],
    };
  },
};
