import { argMax } from "../../math/arrays";
import { mean } from "../../math/statistics";
import { panels } from "../../plot/charts";
import { type Condition, check, differences } from "../../runs/claims";
import type { JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf, lookUpIn, type ResultTable } from "../../runs/tables";
import { kernelBenchmark } from "../../spatial/excitation/benchmarks";
import { BARRIER, type Fit, fits, planFits, ROWS, TRUTH, UNBOUNDED, valuesOf } from "./fits";
import { KERNELS } from "./problems";
import {
  type Column,
  intensityCurve,
  intensityMaps,
  kernelsInSpace,
  kernelsInTime,
  PER_EVENT,
  tableOf,
} from "./reports";
import type { Settings } from "./settings";

const NAMES = Object.keys(KERNELS);
const [IN_TIME, IN_SPACE] = [NAMES.slice(0, 3), NAMES.slice(3)];
const labelOf = (data: string): string => KERNELS[data][0];

// Table 2 of Dong, Cheng and Xie (2023). The last column is from the first author's repository.
const LIKELIHOODS = lookUpIn(NAMES.map(labelOf), {
  RMTPP: [-0.467, -2.591, -1.353, -5.268, -2.561, -2.289],
  NH: [-0.459, -2.543, -1.315, -5.223, -2.524, -2.291],
  THP: [-0.537, -2.554, -1.319, -5.292, -2.527, -2.497],
  "PHP+exp": [-0.451, -2.725, -1.524, -2.737, -2.683, -2.424],
  NSMPP: [-0.462, -2.638, -1.473, -2.807, -2.637, -2.381],
  "DNSK+Softplus": [-0.455, -2.539, -1.3, -2.592, -2.515, -2.279],
  [BARRIER]: [-0.451, -2.536, -1.298, -2.585, -2.498, -2.251, -2.048],
});
const ERRORS = lookUpIn(NAMES.map(labelOf), {
  RMTPP: [0.086, 0.259, 0.212, 0.195, 0.117, 0.316],
  NH: [0.068, 0.092, 0.204, 0.174, 0.098, 0.319],
  THP: [0.843, 0.106, 0.115, 0.182, 0.041, 0.35],
  "PHP+exp": [0.093, 0.181, 0.223, 0.306, 0.291, 0.282],
  NSMPP: [0.078, 0.162, 0.164, 0.156, 0.193, 0.28],
  "DNSK+Softplus": [0.045, 0.037, 0.104, 0.042, 0.088, 0.119],
  [BARRIER]: [0.039, 0.016, 0.031, 0.028, 0.021, 0.082, 0.064],
});

function trainingNote(records: readonly JobRecord[]): string[] {
  const equal = fits.among(records).filter(({ settings }) => settings.temporal?.epochs);
  const names = new Set(equal.map(({ settings }) => `${settings.model} on ${labelOf(settings.data)}`));
  return names.size > 0
    ? [`Of RMTPP, NH and THP, only these get as many epochs as DNSK: ${[...names].join(", ")}.`]
    : [];
}

/** Levels depend on the base rate and the window, which the paper leaves out. A lead depends on them less. */
function marginsOf(records: readonly JobRecord[]): ResultTable {
  const rivals = ROWS.filter((model) => ![BARRIER, UNBOUNDED, TRUTH].includes(model));
  const strongest = (data: string): { rival: string; leads: number[] } => {
    const own = valuesOf(records, data, BARRIER);
    const each = rivals
      .map((rival) => ({
        rival,
        leads: valuesOf(records, data, rival)
          .slice(0, own.length)
          .map((value, run) => own[run] - value),
      }))
      .filter(({ leads }) => leads.length > 0);
    return each[argMax(each.map(({ leads }) => -mean(leads)))];
  };
  const columns = IN_SPACE.map(labelOf);
  return {
    id: "table-2-margins",
    title: "Table 2, in space and time: the lead in log-likelihood over the strongest rival",
    rowName: "model",
    errorOver: "seeds, on each of which both have the same data",
    notes: [
      `Our strongest rivals: ${IN_SPACE.map((data) => `${strongest(data).rival} on ${labelOf(data)}`).join(", ")}.`,
    ],
    cells: cellsOf({
      rows: [BARRIER],
      columns,
      unit: PER_EVENT,
      measured: (_, column) => strongest(IN_SPACE[columns.indexOf(column)]).leads,
      published(row, column) {
        const others = rivals.flatMap((rival) => LIKELIHOODS(rival, column) ?? []);
        return others.length > 0
          ? Number(((LIKELIHOODS(row, column) as number) - Math.max(...others)).toFixed(3))
          : undefined;
      },
    }),
  };
}

function tablesOf(records: readonly JobRecord[], id: string, kernels: string[]): ResultTable[] {
  const columns = (unit: string, read: Column["read"]): Record<string, Column> =>
    Object.fromEntries(kernels.map((data) => [labelOf(data), { data, unit, read }]));
  const where = kernels === IN_TIME ? "in time" : "in space and time";
  const notes = [
    "The paper gives no baselines, horizons or regions, so compare only the differences between rows. We integrate max(λ, 0) numerically, and learn μ.",
    "RMTPP, NH and THP model times alone, and place their events uniformly.",
    ...(kernels === IN_TIME
      ? []
      : [
          "In space, DNSK+Barrier has our bounded loss, which takes back what a negative λ saves.",
          "Kernel (v) as printed is faint: at any base rate from 0.01 to 0.2, the truth is under 0.01 nats from Poisson.",
        ]),
    ...trainingNote(records),
  ];
  return [
    tableOf(
      records,
      { id, title: `Table 2, ${where}: log-likelihood`, notes },
      columns(PER_EVENT, (fit) => fit.logLikelihood),
      LIKELIHOODS,
    ),
    tableOf(
      records,
      { id: `${id}-error`, title: `Table 2, ${where}: the intensity's mean relative error` },
      columns("share of the true intensity", (fit) => fit.relativeError),
      ERRORS,
    ),
    tableOf(
      records,
      { id: `${id}-negative`, title: "Where a linear intensity is negative" },
      columns("share of time and space", (fit) => fit.negativeShare || undefined),
    ),
  ].filter(({ cells }) => cells.length > 0);
}

const errorOf = (fit: Fit): number | undefined => fit.relativeError;

function nearTruth(records: readonly JobRecord[], data: string, gap: number, error: number): Condition[] {
  return [
    {
      label: `${labelOf(data)}, behind the truth`,
      measured: differences(valuesOf(records, data, TRUTH), valuesOf(records, data, BARRIER)),
      atMost: gap,
    },
    { label: `${labelOf(data)}, error`, measured: valuesOf(records, data, BARRIER, errorOf), atMost: error },
  ];
}

const overTime = (records: readonly JobRecord[], data: string, figure: string): ReturnType<typeof kernelsInTime> =>
  kernelsInTime(
    records,
    data,
    `${figure}: kernel ${labelOf(data)}`,
    kernelBenchmark(data).horizon,
    KERNELS[data][1].reach as number,
  );
const curveOf = (records: readonly JobRecord[], data: string): ReturnType<typeof intensityCurve> =>
  intensityCurve(records, data, `kernel ${labelOf(data)}`, kernelBenchmark(data).horizon);

export const inTime: Experiment<Settings> = {
  id: "table-2-time",
  title: "Table 2 and Figure 2: kernels in time",
  core: true,
  jobs: (settings, seed) =>
    IN_TIME.flatMap((data) => planFits(settings, seed, data, data === "exponential" ? [BARRIER] : [BARRIER, "NSMPP"])),
  report: ({ records }) => ({
    tables: tablesOf(records, "table-2-time", IN_TIME),
    figures: {
      "figure-2-ii": overTime(records, IN_TIME[1], "Figure 2"),
      "figure-2-iii": overTime(records, IN_TIME[2], "Figure 2"),
      "figure-2-intensity": panels(
        IN_TIME.map((data) => curveOf(records, data)),
        { title: "Figure 2: the intensity on a test sequence", columns: 1, height: 260 },
      ),
    },
    claims: [
      check(
        "near-the-truth",
        "DNSK is within 0.02 nats of the true model, with a relative error under 0.08.",
        IN_TIME.flatMap((data) => nearTruth(records, data, 0.02, 0.08)),
      ),
      check(
        "recovers-the-kernel",
        "On (ii) and (iii) its kernel correlates above 0.85 with the truth, and its error is below PHP+exp's and NSMPP's.",
        IN_TIME.slice(1).flatMap((data): Condition[] => [
          {
            label: `${labelOf(data)}, correlation`,
            measured: valuesOf(records, data, BARRIER, (fit) => fit.correlation),
            atLeast: 0.85,
          },
          ...["PHP+exp", "NSMPP"].map((model) => ({
            label: `${labelOf(data)}, ${model} − DNSK`,
            measured: valuesOf(records, data, model, errorOf).map(
              (error, run) => error - valuesOf(records, data, BARRIER, errorOf)[run],
            ),
            atLeast: 0,
          })),
        ]),
      ),
    ],
  }),
};

export const inSpace: Experiment<Settings> = {
  id: "table-2-space",
  title: "Table 2 and Figures A.2 and A.3: kernels in space and time",
  core: true,
  jobs: (settings, seed) =>
    IN_SPACE.flatMap((data) =>
      planFits(settings, seed, data, ["inhibition", "clipped-mixture"].includes(data) ? [BARRIER] : []),
    ),
  report({ records }) {
    const [line, inhibition, , mixture] = IN_SPACE;
    const ringOf = (model: string): number[] => valuesOf(records, inhibition, model, (fit) => fit.ring);
    const missed = (lag: number, wanted: number): number[] =>
      valuesOf(
        records,
        mixture,
        BARRIER,
        ({ peaks }) => peaks && Math.hypot(...peaks[lag].map((step) => step - wanted)),
      );
    return {
      tables: [...tablesOf(records, "table-2-space", IN_SPACE), marginsOf(records)],
      figures: {
        "figure-a2": overTime(records, line, "Figure A.2"),
        "figure-a2-intensity": curveOf(records, line),
        inhibition: kernelsInSpace(
          records,
          inhibition,
          "Kernel (v), which is negative in a ring",
          KERNELS[inhibition][1].radius,
        ),
        "figure-a3": kernelsInSpace(
          records,
          mixture,
          "Figure A.3: kernel (vi) of the code",
          KERNELS[mixture][1].radius,
        ),
        "figure-a3-intensity": intensityMaps(records, mixture, "Figure A.3: the intensity on a test sequence"),
      },
      claims: [
        check(
          "finds-both-effects",
          "On the code's (vi), DNSK is within 0.05 nats of the truth with an error under 0.15, and finds both peaks within 0.2.",
          [
            ...nearTruth(records, mixture, 0.05, 0.15),
            { label: "quick peak", measured: missed(0, 0), atMost: 0.2 },
            { label: "delayed peak", measured: missed(1, 0.8), atMost: 0.2 },
          ],
        ),
        check(
          "finds-inhibition",
          "On (v) its kernel is negative at distances of 0.25 to 0.3, and λ is negative on under 1% of the test grid.",
          [
            {
              label: "kernel in the ring",
              measured: ringOf(BARRIER),
              atMost: 0,
            },
            {
              label: "negative share",
              measured: valuesOf(records, inhibition, BARRIER, (fit) => fit.negativeShare),
              atMost: 0.01,
            },
          ],
        ),
        // The claim above was met by a kernel that is nearly 0, so this one was added.
        check("inhibition-has-depth", "On (v) that ring has at least a quarter of its true depth.", [
          {
            label: "share of the true depth",
            measured: ringOf(BARRIER).map((depth) => depth / ringOf(TRUTH)[0]),
            atLeast: 0.25,
          },
        ]),
      ],
    };
  },
};
