import { cosineRecipe } from "../../benchmarks/training";
import { withCompileMode } from "../../engine";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { loadRegressor } from "../../regression/load";
import { playWheel, uniformRegret, wheelTasks } from "../../regression/simulators/wheel-bandit";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { build, GROUPS, labelOf, type ModelSpec, modelOf, specOf } from "./models";
import { DELTAS, TABLE_5 } from "./published";
import type { Settings } from "./settings";

const UNIFORM = "Uniform";

export const wheelFits: Jobs<
  ModelSpec & { context: number; steps: number; learningRate: number; guarded: boolean },
  { steps: number }
> = defineJobs({
  name: "wheel-fit",
  async run({ context, steps, learningRate, guarded, ...spec }, job) {
    const model = build(job.rng, spec, 2, 5);
    const options = {
      steps,
      ...cosineRecipe(learningRate, guarded, steps),
      reconstruct: false,
      padTo: 1,
      ...job.training(),
    };
    const result = await model.train(wheelTasks({ context }), options);
    job.keep(model);
    return { steps: result.steps };
  },
});

/** For each δ, each run's regret as a percentage of what random play expects. */
export const games: Jobs<{ model: string; rounds: number; runs: number }, number[][]> = defineJobs({
  name: "game",
  run({ model, rounds, runs }, { rng, needs }) {
    const player = model === UNIFORM ? "uniform" : loadRegressor(needs[0].modelPath);
    const play = (own: Rng, delta: number): number =>
      (100 * mean(playWheel(own, player, { delta, rounds }))) / uniformRegret(delta);
    return withCompileMode("graph", () =>
      DELTAS.map((delta, k) => range(runs).map((run) => play(rng.split(k).split(run), delta))),
    );
  },
});

export const bandit: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5: the wheel bandit",
  jobs(settings, seed) {
    const {
      banditContext: context,
      banditSteps: steps,
      banditRounds: rounds,
      banditRuns: runs,
      learningRate,
    } = settings;
    // The paper gives no sizes, so these are those of Nguyen and Grover (2022).
    const size = { width: 16, heads: 1, feedForward: 64, depth: Math.min(4, settings.depth) };
    return [
      games.plan({ model: UNIFORM, rounds, runs }, seed),
      ...settings.banditModels.map((model) =>
        games.plan({ model, rounds, runs }, seed, [
          wheelFits.plan(
            { ...specOf(settings, model, size), context, steps, learningRate, guarded: settings.guarded },
            seed,
          ),
        ]),
      ),
    ];
  },
  report({ records }) {
    const columns = DELTAS.map((delta) => `δ = ${delta}`);
    const { rounds, runs } = games.among(records)[0].settings;
    const cells = cellsOf({
      rows: [UNIFORM, ...Object.keys(GROUPS).map(labelOf)],
      columns,
      unit: "cumulative regret, as a percentage of what random play expects; lower is better",
      measured: (row, column) => games.among(records, { model: modelOf(row) })[0]?.result[columns.indexOf(column)],
      published: TABLE_5,
    });
    const notes = [
      `A run has ${rounds} rounds, and regret is counted from the arms' mean rewards. A short run is mostly exploration, so its percentage is higher than the paper's after 2,000 rounds.`,
    ];
    return {
      tables: [
        {
          id: "table-5",
          title: "Table 5: regret on the wheel",
          rowName: "player",
          errorOver: `${runs} runs of one trained model`,
          notes,
          cells,
        },
      ],
    };
  },
};
