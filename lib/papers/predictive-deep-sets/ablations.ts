import { linspace, range } from "../../math/arrays";
import { chart, type Series } from "../../plot/charts";
import { rbf } from "../../regression/kernels";
import { kernelDescent } from "../../regression/models/descent/descent";
import type { PdsOptions } from "../../regression/models/descent/pds";
import { type Claim, check, differences } from "../../runs/claims";
import { defineJobs, type JobRecord, type Jobs } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn } from "../../runs/tables";
import { PER_TARGET } from "./comparisons";
import { type FitSettings, fits, MOMENTS, planFits } from "./fits";
import type { Settings } from "./settings";

const VARIANTS: Record<string, PdsOptions> = {
  "Nadaraya-Watson": { rule: "smoothing" },
  "No corrections": { corrections: false },
  "No transformer": { depth: 0 },
  "Equation 25 as printed": { rule: "printed" },
  "Fixed EQ": { kernel: "fixed" },
  "Learnt EQ": { kernel: "learnt" },
  "Deep EQ": { kernel: "deep" },
};

// Tables 3 and 4, and sections D.2 and D.3, of Hämäläinen, Katt and Kaski (2026).
const PUBLISHED = lookUpIn(["NLL"], {
  "TNP-D": [-2.51],
  PDS: [-3.3],
  ...Object.fromEntries(
    [-2.62, -2.98, -2.94, -2.9, -3.14, -3.3, -3.37, -3.39].map((nll, i) => [`M = ${i && 2 ** (i - 1)}`, [nll]]),
  ),
  "Nadaraya-Watson": [-2.47],
  "No corrections": [-2.83],
  "No transformer": [-3.14],
  "Fixed EQ": [-2.85],
  "Learnt EQ": [-3.01],
  "Deep EQ": [-3.26],
});

const variantOf = ({ model, size }: FitSettings): string =>
  Object.keys(VARIANTS).find((name) =>
    Object.entries(VARIANTS[name]).every(([key, value]) => Reflect.get(size, key) === value),
  ) ?? model;

interface Ablation extends Pick<Experiment<Settings>, "id" | "title" | "core" | "jobs"> {
  nameOf(settings: FitSettings): string;
  claims?(gap: (worse: string, better: string) => number[]): Claim[];
}

function ablation({ nameOf, claims, ...experiment }: Ablation): Experiment<Settings> {
  const { id, title } = experiment;
  const notes = ["The paper gives neither its noise nor its scaling, so compare only the differences between rows."];
  return {
    ...experiment,
    report({ records }) {
      const place = ({ settings }: JobRecord<FitSettings>): number =>
        settings.model === "PDS" ? settings.size.steps : -1;
      const all = fits.among(records).toSorted((a, b) => place(a) - place(b));
      const valuesOf = (row: string): number[] =>
        all.filter(({ settings }) => nameOf(settings) === row).map(({ result }) => result.nll);
      const cells = cellsOf({
        rows: [...new Set(all.map(({ settings }) => nameOf(settings)))],
        columns: ["NLL"],
        unit: PER_TARGET,
        measured: valuesOf,
        published: PUBLISHED,
      });
      return {
        tables: [{ id, title, rowName: "model", errorOver: "seeds", notes, cells }],
        claims: claims?.((worse, better) => differences(valuesOf(worse), valuesOf(better))),
      };
    },
  };
}

const withVariants =
  (names: string[], judged: string[]): Ablation["jobs"] =>
  (settings, seed) =>
    names.flatMap((name) =>
      planFits(settings, seed, {
        task: "sinusoid",
        model: name === "TNP-D" || name === MOMENTS ? name : "PDS",
        changes: VARIANTS[name],
        judged: judged.includes(name),
      }),
    );

const PARTS = [MOMENTS, "TNP-D", "PDS", "Nadaraya-Watson", "No corrections", "No transformer"];

export const ablations: Experiment<Settings>[] = [
  ablation({
    id: "table-3",
    title: "Table 3: the steps of descent, on the sinusoid",
    core: true,
    jobs: (settings, seed) => [
      ...withVariants([MOMENTS, "TNP-D"], PARTS)(settings, seed),
      ...settings.stepCounts.flatMap((steps) =>
        planFits(settings, seed, {
          task: "sinusoid",
          model: "PDS",
          changes: { steps },
          judged: steps === 0 || steps === 8,
        }),
      ),
    ],
    nameOf: ({ model, size }) => (model === "PDS" ? `M = ${size.steps}` : model),
    claims: (gap) => [
      check("descent-helps", "Eight steps beat none by 0.15.", [
        { label: "gain", measured: gap("M = 0", "M = 8"), atLeast: 0.15 },
      ]),
    ],
  }),
  ablation({
    id: "parts",
    title: "Sections D.2 and D.3: PDS without its parts, on the sinusoid",
    core: true,
    jobs: withVariants([...PARTS, "Equation 25 as printed"], PARTS),
    nameOf: variantOf,
    claims: (gap) => [
      check(
        "each-part-helps",
        "PDS beats smoothing and the uncorrected descent by 0.1, and beats TNP-D even with no transformer.",
        [
          ...PARTS.slice(3, 5).map((name) => ({ label: `${name} − PDS`, measured: gap(name, "PDS"), atLeast: 0.1 })),
          { label: "TNP-D − no transformer", measured: gap("TNP-D", "No transformer"), atLeast: 0 },
        ],
      ),
    ],
  }),
  ablation({
    id: "table-4",
    title: "Table 4: the kernel, on the sinusoid",
    jobs: withVariants(["Fixed EQ", "Learnt EQ", "Deep EQ", "PDS"], ["PDS"]),
    nameOf: variantOf,
  }),
];

const [GRID, STEPS] = [linspace(-6, 6, 100), [1, 16, 256]];

/** A few points of a sine, and the plain descent's function and error after more and more steps. */
export const descents: Jobs<object, { x: number[]; curves: number[][]; errors: number[] }> = defineJobs({
  name: "descent",
  run(_, { rng }) {
    const x = range(8).map(() => rng.uniform(-6, 6));
    const [context, kernel] = [{ x, y: x.map(Math.sin) }, rbf({ lengthscale: 1.5 })];
    const errors = STEPS.map(
      (steps) =>
        Math.hypot(...kernelDescent(context, x, { kernel, steps }).map((value, i) => value - context.y[i])) /
        Math.sqrt(x.length),
    );
    return { x, errors, curves: STEPS.map((steps) => kernelDescent(context, GRID, { kernel, steps })) };
  },
});

export const idea: Experiment<Settings> = {
  id: "figure-1",
  title: "Figure 1: a set as the function that fits it",
  jobs: (_, seed) => [descents.plan({}, seed)],
  report({ records }) {
    const [{ result }] = descents.among(records);
    const series: Series[] = [
      ...result.curves.map((y, i) => ({ name: `M = ${STEPS[i]}`, x: GRID, y })),
      { name: "the true function", x: GRID, y: GRID.map(Math.sin), look: "ink" },
      { name: "the set", x: result.x, y: result.x.map(Math.sin), style: "points", look: "ink" },
    ];
    const cells = cellsOf({
      rows: STEPS.map(String),
      columns: ["error"],
      unit: "root mean square, at the set's points",
      measured: (row) => result.errors[STEPS.indexOf(Number(row))],
    });
    return {
      tables: [{ id: "figure-1", title: "Figure 1: plain kernel descent", rowName: "steps", cells }],
      figures: {
        "figure-1": chart(series, {
          title: "Figure 1: kernel descent, with nothing learnt",
          x: { title: "input" },
          y: { title: "output" },
        }),
      },
    };
  },
};
