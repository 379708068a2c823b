import { timeCalls } from "../../benchmarks/probes";
import { type Curves, curvePanels, curvesOf } from "../../benchmarks/regression/samples";
import { withoutXla } from "../../benchmarks/scoring";
import { withCompileMode } from "../../engine";
import { linspace } from "../../math/arrays";
import { type Rng, random } from "../../math/random";
import type { Layer } from "../../nn/module";
import type { FlowNp } from "../../regression/generative/flow/flow-np";
import { loadRegressor } from "../../regression/load";
import type { Regressor } from "../../regression/regressor";
import type { FunctionTask } from "../../regression/simulators/random-functions";
import { check, claim } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import type { Measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { entries, pivot } from "../../runs/views";
import { labelOf } from "./models";
import { modelsOn, planProbe } from "./plans";
import { PROCESSES, processTasks } from "./problems";
import { SECONDS } from "./published";
import type { Settings } from "./settings";

const TIMES = [0, 0.5, 0.8, 1];

/** Samples from five points, and for FlowNP their way from noise. */
export const draws: Jobs<{ model: string; data: string }, { samples: Curves; path: Curves[] }> = defineJobs({
  name: "draw",
  run({ model: name, data }, { rng, seed, needs }) {
    const model = loadRegressor(needs[0].modelPath);
    const [{ target }] = processTasks(data, 1)(random(seed).split("shown")) as FunctionTask[];
    const context = { x: target.x.slice(0, 5).flat(), y: target.y.slice(0, 5) };
    const x = linspace(-2, 2, 50);
    const path = name === "flow-np" ? (model as FlowNp).samplePath(rng, context, x, TIMES, 4) : [];
    const samples = withoutXla(() => model.predict(context, x).sample(rng, 6));
    return {
      samples: curvesOf(`${labelOf(name)}, ${PROCESSES[data]}`, x, samples, context),
      path: path.map((some, i) => curvesOf(`${PROCESSES[data]}, t = ${TIMES[i]}`, x, some, context)),
    };
  },
  rows: () => [],
});

/** Runs one draw op by op, and counts the calls of the network's last layers. */
function callsFor(rng: Rng, model: Regressor, targets: number): number {
  const head = model.parts?.head as Layer;
  const { apply } = head;
  const prediction = model.predict({ x: [0], y: [0] }, linspace(-2, 2, targets));
  let calls = 0;
  head.apply = (x) => {
    calls++;
    return apply(x);
  };
  withCompileMode("eager", () => prediction.sample(rng));
  head.apply = apply;
  return calls;
}

const COUNTED = [16, 48];
const TIMED_DRAWS = 3;

export const costs: Jobs<{ model: string; targets: number }, { seconds: number[]; calls: number[] }> = defineJobs({
  name: "cost",
  run({ targets }, { rng, needs }) {
    const model = loadRegressor(needs[0].modelPath);
    const prediction = model.predict({ x: [0], y: [0] }, linspace(-2, 2, targets));
    const seconds = timeCalls(() => prediction.sample(rng), TIMED_DRAWS).map((milliseconds) => milliseconds / 1000);
    return { seconds, calls: COUNTED.map((count) => callsFor(rng, model, count)) };
  },
  rows: ({ seconds, calls }) => [
    ...seconds.map((values, run) => ({ metric: "seconds", values, run })),
    ...calls.map((values, i) => ({ keys: { targets: COUNTED[i] }, metric: "calls", values, exact: true })),
  ],
});

export const sampling: Experiment<Settings> = {
  id: "figure-2",
  title: "Figures 2 and 6, and Appendix D: samples, their path and their cost",
  jobs(settings, seed) {
    const among = (models: string[], data: string): { data: string; model: string; seed: number }[] =>
      models.filter((model) => modelsOn(settings, data).includes(model)).map((model) => ({ data, model, seed }));
    const fixed = settings.processes.filter((data) => data.startsWith("fixed"));
    const drawn = fixed.flatMap((data) => among(["anp", "tnp", "ndp", "flow-np"], data));
    const timed = among(["tnp", "ndp", "flow-np"], "fixed-rbf");
    return [
      ...drawn.flatMap((fit) => planProbe(settings, draws, { model: fit.model, data: fit.data }, fit)),
      ...timed.flatMap((fit) => planProbe(settings, costs, { model: fit.model, targets: settings.timedTargets }, fit)),
    ];
  },
  report(all) {
    const seconds = all.where({ metric: "seconds" });
    const errorOver = `${TIMED_DRAWS} draws`;
    const calls = (model: string, targets: number): Measurements => all.where({ metric: "calls", model, targets });
    const table = pivot(all, {
      id: "sampling-cost",
      title: "Appendix D: the cost of one sample",
      rows: entries("model", labelOf, seconds.levels("model")),
      columns: [
        [`seconds for ${seconds.levels("targets")} targets`, { metric: "seconds" }],
        ...COUNTED.map((targets) => [`calls for ${targets}`, { metric: "calls", targets }] as const),
      ],
      unit: ({ metric }) => (metric === "seconds" ? "processor seconds per sample" : "network calls per sample"),
      errorOver,
      published: ({ metric, model }) => (metric === "seconds" ? SECONDS[String(model)] : undefined),
      comparable: () => false,
      notes: ["The published times are from a graphics card. The TNP makes one call more, for its means."],
    });
    const faster = ["ndp", "tnp"].map((model) => ({
      label: `FlowNP's time over the ${labelOf(model)}'s`,
      measured: seconds.where({ model: "flow-np" }).over(seconds.where({ model })),
      atMost: 1,
      errorOver,
      published: SECONDS["flow-np"] / SECONDS[model],
    }));
    const drawn = draws.among(all.records).map(({ result }) => result);
    const samples = drawn.map((each) => each.samples);
    const paths = drawn.flatMap(({ path }) => path);
    const columns = Math.min(3, draws.valuesOf(all.records, "model").length);
    const [few, many] = COUNTED;
    return {
      tables: [table],
      figures: {
        "figure-2": curvePanels(samples, "Figure 2: samples given five points", columns),
        "figure-6": curvePanels(paths, "Figure 6: four samples of FlowNP on their way from noise", TIMES.length),
      },
      claims: [
        claim("samples-faster", "FlowNP draws a sample of 200 targets faster than the NDP and the TNP.", faster),
        check(
          "calls-do-not-grow",
          "A sample of FlowNP takes 100 network calls for any number of targets, and one of the TNP takes a call for each.",
          [
            ...COUNTED.map((count) => ({
              label: `FlowNP, ${count} targets`,
              measured: calls("flow-np", count),
              atLeast: 100,
              atMost: 100,
            })),
            {
              label: `TNP, further calls for ${many - few} more targets`,
              measured: calls("tnp", many).minus(calls("tnp", few)),
              atLeast: many - few,
              atMost: many - few,
            },
          ],
        ),
      ],
    };
  },
};
