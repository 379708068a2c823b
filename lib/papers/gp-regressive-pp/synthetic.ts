import { argMax, distinct } from "../../math/arrays";
import { estimate } from "../../math/statistics";
import { chart, panels } from "../../plot/charts";
import { type Claim, type Condition, check, differences } from "../../runs/claims";
import type { Job, JobRecord } from "../../runs/job";
import type { Experiment } from "../../runs/paper";
import { cellsOf } from "../../runs/tables";
import { withErrors } from "../common/errors";
import { influencePanels } from "./curves";
import {
  CONSTANT,
  chosen,
  type Fit,
  fits,
  lagsOf,
  METHODS,
  type Method,
  planFits,
  seedsFrom,
  TRUTH,
  testScores,
} from "./fits";
import { TABLE_1 } from "./published";
import type { Settings } from "./settings";

type Data = "renewal" | "hawkes";

export const WITH_REFERENCES: Method[] = [...METHODS, CONSTANT, TRUTH];
export const TOTAL = "test log-likelihood in nats, summed over the test sequences; higher is better";
const TWO_STARTS =
  "Each GP is fitted from the authors' start and from an almost constant rate. The higher bound on the training set decides.";

/** Section 5.1. */
function planSynthetic(
  settings: Pick<Settings, "sequences" | "penalties" | "rounds" | "draws" | "predicted" | "memories">,
  seed: number,
  data: Data,
  methods: readonly Method[],
): Job[] {
  const { sequences, penalties, rounds, draws } = settings;
  const problem = {
    data,
    sequences,
    length: 100,
    drawnTo: 24,
    ...(data === "renewal" && { predicted: settings.predicted }),
  };
  const memories = data === "renewal" ? [1] : settings.memories;
  const candidates = { grid: { spacing: 5, points: 4 }, bins: [1], memories, penalties, rounds };
  return planFits(problem, candidates, methods, seedsFrom(seed, draws));
}

const memoriesIn = (records: readonly JobRecord[]): number[] =>
  distinct(fits.among(records, { data: "hawkes", method: "CGPRPP" }).map(({ settings }) => settings.memory as number));
const gain = (a: readonly Fit[], b: readonly Fit[]): number[] => differences(testScores(a), testScores(b));

/** The highest point of each draw's influence curve, or with a sign of −1 the lowest. */
function extremes(found: readonly Fit[], sign = 1): { lags: number[]; values: number[] } {
  const places = found.map(({ result }) => argMax(result.curve.map((value) => sign * value)));
  return {
    lags: places.map((at, i) => lagsOf(found[i].settings)[at]),
    values: places.map((at, i) => found[i].result.curve[at]),
  };
}

function renewalClaims(records: readonly JobRecord[]): Claim[] {
  const of = (method: string): Fit[] => chosen(records, "renewal", method);
  const [low, high] = [extremes(of("CGPRPP"), -1), extremes(of("CGPRPP"))];
  const dips = of("HP-GS").flatMap(({ result }) => result.curve.map((value) => value - result.baseline));
  return [
    check(
      "renewal",
      "On the renewal set, CGPRPP beats both Hawkes baselines by 120 nats, and is within 40 of the true model.",
      [
        ...["HP-GS", "HP-LS"].map((rival) => ({
          label: `CGPRPP − ${rival}`,
          measured: gain(of("CGPRPP"), of(rival)),
          atLeast: 120,
        })),
        { label: "CGPRPP − true model", measured: gain(of("CGPRPP"), of(TRUTH)), atLeast: -40, atMost: 40 },
      ],
    ),
    check(
      "lull-and-rush",
      "CGPRPP finds the lull near a lag of 5 and the rush near 15, while HP-GS never goes below its baseline.",
      [
        { label: "lowest intensity", measured: low.values, atMost: 0.03 },
        { label: "its lag", measured: low.lags, atLeast: 3.5, atMost: 6.5 },
        { label: "highest intensity", measured: high.values, atLeast: 0.15 },
        { label: "its lag", measured: high.lags, atLeast: 13, atMost: 17 },
        { label: "least of HP-GS above its baseline", measured: Math.min(...dips), atLeast: 0 },
      ],
    ),
  ];
}

function hawkesClaim(records: readonly JobRecord[]): Claim {
  const [basis, binned] = ["HP-GS", "HP-LS"].map((method) => chosen(records, "hawkes", method));
  const long = memoriesIn(records).filter((memory) => memory >= 10);
  // Without such a run the claim stays open.
  const conditions = (long.length > 0 ? long : [10]).flatMap((memory): Condition[] => {
    const own = chosen(records, "hawkes", "CGPRPP", memory);
    return [
      { label: `Q = ${memory}, CGPRPP − HP-GS`, measured: gain(own, basis), atLeast: -40, atMost: 40 },
      { label: "CGPRPP − HP-LS", measured: gain(own, binned), atLeast: 0 },
      { label: "lag of its peak", measured: extremes(own).lags, atLeast: 9, atMost: 11 },
    ];
  });
  return check(
    "hawkes",
    "On the Hawkes set with Q of 10 or more, CGPRPP is within 40 nats of HP-GS, both beat HP-LS, and its curve peaks near 10.",
    [{ label: "HP-GS − HP-LS", measured: gain(basis, binned), atLeast: 0 }, ...conditions],
  );
}

/** Table 1 and its further draws, which leave out the shortest memories. */
export function planAllDraws(settings: Settings, seed: number, data: Data): Job[] {
  const { sequences, penalties, rounds, predicted } = settings;
  const extra = {
    sequences,
    penalties,
    rounds,
    predicted,
    draws: settings.extraDraws,
    memories: settings.extraMemories,
  };
  return [
    ...planSynthetic(settings, seed, data, WITH_REFERENCES),
    ...planSynthetic(extra, seed + settings.draws, data, WITH_REFERENCES),
  ];
}

export const synthetic: Experiment<Settings> = {
  id: "table-1",
  title: "Table 1 and Figure 2: a renewal process and a Hawkes process",
  core: true,
  jobs: (settings, seed) => (["renewal", "hawkes"] as const).flatMap((data) => planAllDraws(settings, seed, data)),
  report({ records }) {
    const of = (method: string, column: string): Fit[] => chosen(records, column.toLowerCase() as Data, method);
    const shared = { rowName: "model", errorOver: `${of(TRUTH, "renewal").length} draws of the data` };
    const columns = ["renewal", "Hawkes"];
    const memories = of("CGPRPP", "Hawkes").map(({ settings }) => settings.memory);
    const rows = [TRUTH, ...METHODS];
    return {
      tables: [
        {
          ...shared,
          id: "table-1",
          title: "Table 1: test log-likelihood on simulated data",
          notes: [
            `On the Hawkes set the training likelihood chose Q = ${memories.join(", ")}; in the paper it chose 40.`,
            "The paper has one draw, and draws differ by more than most methods do. The next table removes that luck.",
            TWO_STARTS,
          ],
          cells: cellsOf({
            rows: WITH_REFERENCES,
            columns,
            unit: TOTAL,
            measured: (row, column) => testScores(of(row, column)),
            published: TABLE_1,
          }),
        },
        {
          ...shared,
          id: "table-1-paired",
          title: "Table 1, as the gain over HP-GS on the same test set",
          cells: cellsOf({
            rows: WITH_REFERENCES.slice(1),
            columns,
            unit: TOTAL,
            measured: (row, column) => gain(of(row, column), of("HP-GS", column)),
            published(row, column) {
              const [own, basis] = [TABLE_1(row, column), TABLE_1("HP-GS", column)];
              return own && basis && own - basis;
            },
          }),
        },
      ],
      figures: {
        "figure-2": panels(
          columns.flatMap((name) =>
            influencePanels(records, name.toLowerCase() as Data, rows, { prefix: `${name}: ` }),
          ),
          { title: "Figure 2: what one event does to the intensity", columns: 4, width: 1200, height: 280 },
        ),
      },
      claims: [...renewalClaims(records), hawkesClaim(records)],
    };
  },
};

const VARIANTS = ["CGPRPP", "GPRPP"] as const;

export const memoryLengths: Experiment<Settings> = {
  id: "figure-4",
  title: "Figure 4 of the supplement: conditional or variational, and how much memory",
  core: true,
  jobs: (settings, seed) => planSynthetic(settings, seed, "hawkes", [...VARIANTS, CONSTANT, TRUTH]),
  report({ records }) {
    const memories = memoriesIn(records);
    const of = (method: string, memory?: number): Fit[] =>
      chosen(records, "hawkes", method, method === CONSTANT ? undefined : memory);
    const behind = (method: string, memory: number): number[] => gain(of(method, memory), of(TRUTH));
    const [rows, columns] = [[...VARIANTS, CONSTANT], memories.map((memory) => `Q = ${memory}`)];
    const series = rows.map((name) => {
      const found = memories.map((memory) => estimate(behind(name, memory)));
      const { y, error } = withErrors(found);
      return { name, x: memories, y, ...(name !== CONSTANT && { error, style: "both" as const }) };
    });
    return {
      tables: [
        {
          id: "figure-4",
          title: "Figure 4: test log-likelihood on the Hawkes set, less that of the true model",
          rowName: "model",
          errorOver: `${of(TRUTH).length} draws of the data`,
          notes: ["The paper prints no numbers for this.", TWO_STARTS],
          cells: cellsOf({
            rows,
            columns,
            unit: TOTAL,
            measured: (row, column) => behind(row, memories[columns.indexOf(column)]),
          }),
        },
      ],
      figures: {
        "figure-4": chart([...series, { name: TRUTH, x: memories, y: memories.map(() => 0), look: "ink" }], {
          title: "Figure 4: the Hawkes set, with standard errors over draws",
          x: { title: "Q (events remembered)", log: true, ticks: memories },
          y: { title: "test log-likelihood − the true model's (nats)" },
        }),
      },
      claims: [
        check(
          "memory",
          "On the Hawkes set, Q = 10 beats Q = 1, and from Q = 5 on CGPRPP is at least as good as GPRPP.",
          [
            { label: "Q = 10 − Q = 1", measured: gain(of("CGPRPP", 10), of("CGPRPP", 1)), atLeast: 0 },
            ...memories
              .filter((memory) => memory >= 5)
              .map((memory) => ({
                label: `Q = ${memory}, CGPRPP − GPRPP`,
                measured: gain(of("CGPRPP", memory), of("GPRPP", memory)),
                atLeast: 0,
              })),
          ],
        ),
      ],
    };
  },
};
