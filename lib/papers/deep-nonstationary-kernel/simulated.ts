import { leads, narrowest } from "../../benchmarks/comparisons";
import { PER_EVENT } from "../../benchmarks/events/units";
import { panels } from "../../plot/charts";
import { beats, type Claim, type Condition, check, claim } from "../../runs/claims";
import type { Measurements, Query } from "../../runs/measurements";
import type { Experiment } from "../../runs/paper";
import type { ResultTable } from "../../runs/tables";
import { entries, pivot } from "../../runs/views";
import { BARRIER, modelFits, planFits, ROWS, SOFTPLUS, TRUTH, UNBOUNDED } from "./fits";
import { KERNELS } from "./problems";
import { ERRORS, LIKELIHOODS } from "./published";
import { byModel, intensityCurve, intensityMaps, kernelsInSpace, kernelsInTime } from "./reports";
import type { Settings } from "./settings";

const IN_TIME = Object.keys(KERNELS).slice(0, 3);
const IN_SPACE = Object.keys(KERNELS).slice(3);
const labelOf = (data: string): string => KERNELS[data][0];

function trainingNote({ records }: Measurements): string[] {
  const equal = modelFits.among(records).filter(({ settings }) => settings.temporal?.epochs);
  const names = new Set(equal.map(({ settings }) => `${settings.model} on ${labelOf(settings.data)}`));
  return names.size > 0
    ? [`Of RMTPP, NH and THP, only these get as many epochs as DNSK: ${[...names].join(", ")}.`]
    : [];
}

/** Levels depend on the base rate and the window, which the paper leaves out. A lead depends on them less. */
function margins(all: Measurements): ResultTable {
  const rivals = ROWS.filter((model) => ![BARRIER, UNBOUNDED, TRUTH].includes(model));
  const leadsOn = (data: Query[string]): Condition[] =>
    rivals.map((model) =>
      beats(all, BARRIER, model, { label: model, on: { data, metric: "logLikelihood" }, published: LIKELIHOODS }),
    );

  return pivot(all, {
    id: "table-2-margins",
    title: "Table 2, in space and time: the lead in log-likelihood over the strongest rival",
    rows: entries("model", String, [BARRIER]),
    columns: entries("data", labelOf, IN_SPACE),
    unit: PER_EVENT,
    errorOver: "seeds, on each of which both have the same data",
    show: (_, { data }) => narrowest(leadsOn(data)).measured,
    published({ data }) {
      const each = leadsOn(data).flatMap(({ published }) => published ?? []);
      return each.length > 0 ? Math.min(...each) : undefined;
    },
    notes: [
      `Our strongest rivals: ${IN_SPACE.map((data) => `${narrowest(leadsOn(data)).label} on ${labelOf(data)}`).join(", ")}.`,
    ],
  });
}

function tablesOn(all: Measurements, id: string, kernels: string[]): ResultTable[] {
  const columns = entries("data", labelOf, kernels);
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
    ...trainingNote(all),
  ];
  return [
    byModel(all, {
      id,
      title: `Table 2, ${where}: log-likelihood`,
      columns,
      metric: "logLikelihood",
      unit: PER_EVENT,
      published: LIKELIHOODS,
      notes,
    }),
    byModel(all, {
      id: `${id}-error`,
      title: `Table 2, ${where}: the intensity's mean relative error`,
      columns,
      metric: "relativeError",
      unit: "share of the true intensity",
      published: ERRORS,
    }),
    byModel(all, {
      id: `${id}-negative`,
      title: "Where a linear intensity is negative",
      columns,
      metric: "negativeShare",
      unit: "share of time and space",
      show: (found) => (found.bySeed().some(Boolean) ? found : undefined),
    }),
  ].filter(({ cells }) => cells.length > 0);
}

/** Claims 1 and 2, on some kernels, each with its strongest published rival. */
function recoveryClaims(all: Measurements, id: string, where: string, strongest: Record<string, string>): Claim[] {
  const inError = (rivalsOn: (data: string) => string[]): Condition[] =>
    Object.keys(strongest).flatMap((data) => {
      const on = { data, metric: "relativeError" };
      const contest = { name: labelOf(data), on, lowerIsBetter: true, trivial: "Poisson", published: ERRORS };
      return leads(
        all,
        contest,
        rivalsOn(data).map((rival) => [BARRIER, rival]),
      );
    });
  return [
    claim(
      `recovers-intensities-${id}`,
      `DNSK recovers intensities ${where} better than an exponential Hawkes process and the strongest other rival.`,
      inError((data) => [strongest[data], "PHP+exp"]),
    ),
    claim(
      `barrier-beats-softplus-${id}`,
      `The log-barrier recovers intensities ${where} better than a softplus.`,
      inError(() => [SOFTPLUS]),
    ),
  ];
}

const ofBarrier = (all: Measurements, data: string, metric: string): Measurements =>
  all.where({ model: BARRIER, data, metric });

function nearTruth(all: Measurements, data: string, gap: number, error: number): Condition[] {
  const behind = { label: `${labelOf(data)}, behind the truth`, on: { data, metric: "logLikelihood" }, atMost: gap };
  return [
    beats(all, TRUTH, BARRIER, behind),
    { label: `${labelOf(data)}, error`, measured: ofBarrier(all, data, "relativeError"), atMost: error },
  ];
}

export const inTime: Experiment<Settings> = {
  id: "table-2-time",
  title: "Table 2 and Figure 2: kernels in time",
  core: true,
  jobs: (settings, seed) =>
    IN_TIME.flatMap((data) => planFits(settings, seed, data, data === "exponential" ? [BARRIER] : [BARRIER, "NSMPP"])),
  report: (all) => ({
    tables: tablesOn(all, "table-2-time", IN_TIME),
    figures: {
      "figure-2-ii": kernelsInTime(all, "non-stationary", "Figure 2"),
      "figure-2-iii": kernelsInTime(all, "infinite-rank", "Figure 2"),
      "figure-2-intensity": panels(
        IN_TIME.map((data) => intensityCurve(all, data)),
        { title: "Figure 2: the intensity on a test sequence", columns: 1, height: 260 },
      ),
    },
    claims: [
      ...recoveryClaims(all, "time", "in time", { exponential: "NH", "non-stationary": "NH", "infinite-rank": "THP" }),
      check(
        "near-the-truth",
        "DNSK is within 0.02 nats of the true model, with a relative error under 0.08.",
        IN_TIME.flatMap((data) => nearTruth(all, data, 0.02, 0.08)),
      ),
      check(
        "recovers-the-kernel",
        "On (ii) and (iii) its kernel correlates above 0.85 with the truth.",
        IN_TIME.slice(1).map((data) => ({
          label: labelOf(data),
          measured: ofBarrier(all, data, "correlation"),
          atLeast: 0.85,
        })),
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
  report(all) {
    const mixture = "clipped-mixture";
    const ring = ofBarrier(all, "inhibition", "ring");
    const trueRing = all.where({ model: TRUTH, data: "inhibition", metric: "ring" });
    return {
      tables: [...tablesOn(all, "table-2-space", IN_SPACE), margins(all)],
      figures: {
        "figure-a2": kernelsInTime(all, "line", "Figure A.2"),
        "figure-a2-intensity": intensityCurve(all, "line"),
        inhibition: kernelsInSpace(all, "inhibition", "Kernel (v), which is negative in a ring"),
        "figure-a3": kernelsInSpace(all, mixture, "Figure A.3: kernel (vi) of the code"),
        "figure-a3-intensity": intensityMaps(all, mixture, "Figure A.3: the intensity on a test sequence"),
      },
      claims: [
        ...recoveryClaims(all, "space", "in space and time", { line: "NSMPP", inhibition: "THP", mixture: "NSMPP" }),
        check(
          "finds-both-effects",
          "On the code's (vi), DNSK is within 0.05 nats of the truth with an error under 0.15, and finds both peaks within 0.2.",
          [
            ...nearTruth(all, mixture, 0.05, 0.15),
            { label: "quick peak", measured: ofBarrier(all, mixture, "missed.quick"), atMost: 0.2 },
            { label: "delayed peak", measured: ofBarrier(all, mixture, "missed.delayed"), atMost: 0.2 },
          ],
        ),
        check(
          "finds-inhibition",
          "On (v) its kernel is negative at distances of 0.25 to 0.3, and λ is negative on under 1% of the test grid.",
          [
            { label: "kernel in the ring", measured: ring, atMost: 0 },
            { label: "negative share", measured: ofBarrier(all, "inhibition", "negativeShare"), atMost: 0.01 },
          ],
        ),
        // A kernel that is nearly 0 can pass the check above.
        check("inhibition-has-depth", "On (v) that ring has at least a quarter of its true depth.", [
          { label: "share of the true depth", measured: ring.over(trueRing), atLeast: 0.25 },
        ]),
      ],
    };
  },
};
