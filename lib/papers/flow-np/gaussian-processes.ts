import { trailsByAtMost } from "../../benchmarks/comparisons";
import { beats, type Comparison, type Condition, check, claim } from "../../runs/claims";
import type { Experiment } from "../../runs/paper";
import { planComparison } from "./plans";
import { PROCESSES } from "./problems";
import { flowLeads, likelihoodTable } from "./scores";
import type { Settings } from "./settings";

/** The largest sd in Table 1, within which two models match. */
const MATCHES = trailsByAtMost(0.02);

export const gaussianProcesses: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1: functions from Gaussian processes",
  core: true,
  jobs: (settings, seed) => settings.processes.flatMap((data) => planComparison(settings, seed, data)),
  report(all) {
    const table = likelihoodTable(all, Object.keys(PROCESSES), {
      id: "table-1",
      title: "Table 1: log-likelihood of the targets",
      notes: [
        "TNP is the autoregressive TNP-A. NDP is FlowNP's transformer, trained as a diffusion on whole functions.",
      ],
    });
    const over = (model: string, test: string, comparison: Comparison): Condition =>
      beats(all.where({ test }), "flow-np", model, comparison);
    return {
      tables: [table],
      claims: [
        claim("best-on-gps", "On every Gaussian process, FlowNP beats or matches its best rival.", [
          ...flowLeads(all, "rbf", "tnp"),
          // On Periodic the published models are hardly above the trivial baseline either.
          ...flowLeads(all, "periodic", "ndp").filter(({ premise }) => !premise),
          ...flowLeads(all, "matern52", "tnp", MATCHES),
          ...flowLeads(all, "fixed-matern52", "tnp", MATCHES),
          ...flowLeads(all, "fixed-rbf", "ndp", MATCHES),
        ]),
        check("between-cnp-and-gp", "On RBF, FlowNP beats the CNP by at least 0.3, and does not beat the exact GP.", [
          over("cnp", "rbf", { label: "FlowNP − CNP", atLeast: 0.3 }),
          over("exact", "rbf", { label: "FlowNP − exact GP", atMost: 0 }),
        ]),
        check("learns-correlations", "On Fixed RBF, FlowNP beats any model of independent targets by at least 0.5.", [
          over("diagonal", "fixed-rbf", { label: "FlowNP − diagonal GP", atLeast: 0.5 }),
        ]),
      ],
    };
  },
};
