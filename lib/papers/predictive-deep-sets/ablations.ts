import { leads, type Match } from "../../benchmarks/comparisons";
import { linspace, range } from "../../math/arrays";
import { chart, type Series } from "../../plot/charts";
import { observed } from "../../plot/series";
import { rbf } from "../../regression/kernels";
import { kernelDescent } from "../../regression/models/descent/descent";
import { type Claim, check, claim } from "../../runs/claims";
import { defineJobs, type Jobs } from "../../runs/job";
import { type Measurements, measurements } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import { type Entry, entries, pivot, type Quoted, swept } from "../../runs/views";
import { contestOn, NLL_UNIT } from "./comparisons";
import { planPredictor } from "./fits";
import { labelOf, TRIVIAL, VARIANTS } from "./models";
import type { Settings } from "./settings";

// Tables 3 and 4, and sections D.2 and D.3, of Hämäläinen, Katt and Kaski (2026).
const BY_STEPS: Record<number, number> = {
  0: -2.62,
  1: -2.98,
  2: -2.94,
  4: -2.9,
  8: -3.14,
  16: -3.3,
  32: -3.37,
  64: -3.39,
};
const BY_MODEL: Record<string, number> = {
  "TNP-D": -2.51,
  PDS: BY_STEPS[16],
  none: BY_STEPS[0],
  smoothing: -2.47,
  uncorrected: -2.83,
  shallow: -3.14,
  fixed: -2.85,
  learnt: -3.01,
  deep: -3.26,
};

const published: Quoted = ({ model, descentSteps }) => BY_MODEL[String(model)] ?? BY_STEPS[Number(descentSteps)];
const CONTEST = contestOn({}, { published });

interface Ablation extends Pick<Experiment<Settings>, "id" | "title" | "core" | "jobs"> {
  /** The default is a row for each model and variant. */
  rows?(all: Measurements): Entry[];
  claims?(all: Measurements): Claim[];
}

const byModel = (all: Measurements): Entry[] => entries("model", labelOf, all.levels("model"));

function ablation({ rows = byModel, claims, ...experiment }: Ablation): Experiment<Settings> {
  const { id, title } = experiment;
  const notes = ["The paper gives neither its noise nor its scaling, so compare only the differences between rows."];
  const frame = {
    id,
    title,
    notes,
    columns: { NLL: { metric: "nll" } },
    unit: NLL_UNIT,
    published,
    comparable: () => false,
  };
  return {
    ...experiment,
    report: (all) => ({ tables: [pivot(all, { ...frame, rows: rows(all) })], claims: claims?.(all) }),
  };
}

function withVariants(names: string[], judged: string[]): Ablation["jobs"] {
  return (settings, seed) =>
    names.flatMap((name) => {
      const changes = VARIANTS[name]?.changes;
      const model = changes ? "PDS" : name;
      return planPredictor(settings, seed, { task: "sinusoid", model, changes, judged: judged.includes(name) });
    });
}

const BASELINES = [TRIVIAL, "TNP-D"];
const PARTS = [...BASELINES, "PDS", "smoothing", "uncorrected", "shallow"];

export const ablations: Experiment<Settings>[] = [
  ablation({
    id: "table-3",
    title: "Table 3: the steps of descent, on the sinusoid",
    core: true,
    jobs: (settings, seed) => [
      ...withVariants(BASELINES, BASELINES)(settings, seed),
      ...settings.stepCounts.flatMap((steps) => {
        const judged = steps === 0 || steps === 8;
        return planPredictor(settings, seed, { task: "sinusoid", model: "PDS", changes: { steps }, judged });
      }),
    ],
    rows: (all) => [...entries("model", String, BASELINES), ...swept(all, "descentSteps", (steps) => `M = ${steps}`)],
    claims(all) {
      const compared = measurements(all.rows.filter(({ keys }) => keys.model !== "PDS" || keys.descentSteps === 8));
      const text = "On the sinusoid, PDS predicts better with descent (8 steps) than with none.";
      return [claim("descent-helps", text, leads(compared, CONTEST, [["PDS", "none"]]))];
    },
  }),
  ablation({
    id: "parts",
    title: "Sections D.2 and D.3: PDS without its parts, on the sinusoid",
    core: true,
    jobs: withVariants([...PARTS, "printed"], PARTS),
    claims(all) {
      const simpler = (bounds?: Match[2]): Match[] =>
        ["smoothing", "uncorrected"].map((rival) => ["PDS", rival, bounds]);
      return [
        claim(
          "corrections-help",
          "On the sinusoid, the corrected descent beats Nadaraya-Watson smoothing and the plain descent.",
          leads(all, CONTEST, simpler()),
        ),
        check(
          "each-part-helps",
          "PDS beats smoothing and the uncorrected descent by 0.1, and beats TNP-D even with no transformer.",
          leads(all, contestOn({}), [...simpler({ atLeast: 0.1 }), ["shallow", "TNP-D"]]),
        ),
      ];
    },
  }),
  ablation({
    id: "table-4",
    title: "Table 4: the kernel, on the sinusoid",
    jobs: withVariants(["fixed", "learnt", "deep", "PDS"], ["PDS"]),
  }),
];

const GRID = linspace(-6, 6, 100);
const STEPS = [1, 16, 256];

/** A few points of a sine, and the plain descent's function and error after more and more steps. */
export const descend: Jobs<object, { x: number[]; curves: number[][]; errors: number[] }> = defineJobs({
  name: "descent",
  run(_, { rng }) {
    const x = range(8).map(() => rng.uniform(-6, 6));
    const context = { x, y: x.map(Math.sin) };
    const kernel = rbf({ lengthscale: 1.5 });
    const after = (steps: number, at: number[]): number[] => kernelDescent(context, at, { kernel, steps });
    const errors = STEPS.map(
      (steps) => Math.hypot(...after(steps, x).map((value, i) => value - context.y[i])) / Math.sqrt(x.length),
    );
    return { x, errors, curves: STEPS.map((steps) => after(steps, GRID)) };
  },
  // The errors are those of the one set that is drawn, and estimate nothing.
  rows: ({ errors }) => STEPS.map((steps, i) => ({ keys: { steps }, metric: "error", values: errors[i], exact: true })),
});

export const idea: Experiment<Settings> = {
  id: "figure-1",
  title: "Figure 1: a set as the function that fits it",
  jobs: (_, seed) => [descend.plan({}, seed)],
  report(all) {
    const [{ result }] = descend.among(all.records);
    const series: Series[] = [
      ...result.curves.map((y, i) => ({ name: `M = ${STEPS[i]}`, x: GRID, y })),
      { name: "the true function", x: GRID, y: GRID.map(Math.sin), look: "ink" },
      observed("the set", { x: result.x, y: result.x.map(Math.sin) }),
    ];
    const unit = "root mean square, at the set's points";
    const table = pivot(all, {
      id: "figure-1",
      title: "Figure 1: plain kernel descent",
      rows: "steps",
      columns: "metric",
      unit,
    });
    const frame = {
      title: "Figure 1: kernel descent, with nothing learnt",
      x: { title: "input" },
      y: { title: "output" },
    };
    return { tables: [table], figures: { "figure-1": chart(series, frame) } };
  },
};
