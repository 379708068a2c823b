import { withoutXla } from "../../benchmarks/scoring";
import { cosineRecipe } from "../../benchmarks/training";
import { range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { mean } from "../../math/statistics";
import { loadRegressor } from "../../regression/load";
import { playWheel, uniformRegret, wheelTasks } from "../../regression/optimisation/wheel-bandit";
import { grid } from "../../runs/grid";
import { defineJobs, type Job, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { build, GROUPS, labelOf, type ModelSpec, specOf } from "./models";
import { DELTAS, TABLE_5 } from "./published";
import type { Settings } from "./settings";

/** As its jobs name it. */
const UNIFORM = "Uniform";
const PUBLISHED_ROUNDS = 2000;

type WheelSettings = ModelSpec & { context: number; steps: number; learningRate: number; guarded: boolean };

export const trainOnWheel: Jobs<WheelSettings, { steps: number }> = defineJobs({
  name: "wheel-fit",
  async run({ context, steps, learningRate, guarded, ...spec }, job) {
    const model = build(job.rng, spec, 2, 5);
    const recipe = { steps, ...cosineRecipe(learningRate, guarded, steps), reconstruct: false, padTo: 1 };
    const result = await model.train(wheelTasks({ context }), { ...recipe, ...job.training() });
    job.keep(model);
    return { steps: result.steps };
  },
});

/** For each δ, each run's regret as a percentage of what random play expects. */
export const playGames: Jobs<{ model: string; rounds: number; runs: number }, number[][]> = defineJobs({
  name: "game",
  run({ model, rounds, runs }, { rng, needs }) {
    const player = model === UNIFORM ? "uniform" : loadRegressor(needs[0].modelPath);
    const play = (own: Rng, delta: number): number =>
      (100 * mean(playWheel(own, player, { delta, rounds }))) / uniformRegret(delta);
    return withoutXla(() => DELTAS.map((delta, k) => range(runs).map((run) => play(rng.split(k).split(run), delta))));
  },
  rows: (regrets, { model }) =>
    DELTAS.map((delta, k) => ({
      keys: { model: model === UNIFORM ? "uniform" : model, delta },
      metric: "regret",
      values: regrets[k],
    })),
});

export const bandit: Experiment<Settings> = {
  id: "table-5",
  title: "Table 5: the wheel bandit",
  jobs(settings, seed) {
    const { learningRate, guarded } = settings;
    // The paper gives no sizes, so these are those of Nguyen and Grover (2022).
    const size = { width: 16, heads: 1, feedForward: 64, depth: Math.min(4, settings.depth) };
    const recipe = { context: settings.banditContext, steps: settings.banditSteps, learningRate, guarded };
    const game = { rounds: settings.banditRounds, runs: settings.banditRuns };
    const needs = ({ model }: { model: string }): Job[] => [
      trainOnWheel.plan({ ...specOf(settings, model, size), ...recipe }, seed),
    ];
    return [
      playGames.plan({ model: UNIFORM, ...game }, seed),
      ...grid(playGames, { model: settings.banditModels }, { seed, settings: game, needs }),
    ];
  },
  report(all) {
    const [rounds] = all.levels<number>("rounds");
    const table = pivot(all, {
      id: "table-5",
      title: "Table 5: regret on the wheel",
      rowName: "player",
      rows: entries("model", labelOf, ["uniform", ...Object.keys(GROUPS)]),
      columns: entries("delta", (delta) => `δ = ${delta}`, DELTAS),
      metric: "regret",
      unit: "cumulative regret, as a percentage of what random play expects; lower is better",
      errorOver: `${all.levels("runs")} runs of one trained model`,
      published: TABLE_5,
      comparable: () => rounds === PUBLISHED_ROUNDS,
      notes: [
        `A run has ${rounds} rounds, and regret is counted from the arms' mean rewards. A short run is mostly exploration, so its percentage is higher than the paper's after 2,000 rounds.`,
      ],
    });
    return { tables: [table] };
  },
};
