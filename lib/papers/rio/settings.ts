import type { Profile } from "../../runs/paper";

export const SMALLEST: string[] = ["yacht", "heating", "cooling", "airfoil"];
const LARGER = ["red-wine", "white-wine", "power-plant", "protein"];
export const PAPER_TASKS: string[] = [...SMALLEST, "concrete", ...LARGER];

/** By the paper's names: what the GP models, and what it sees. */
export const VARIANTS: Record<string, { target: "residual" | "outcome"; kernel: "input" | "output" | "both" }> = {
  RIO: { target: "residual", kernel: "both" },
  "R+I": { target: "residual", kernel: "input" },
  "R+O": { target: "residual", kernel: "output" },
  "Y+O": { target: "outcome", kernel: "output" },
  "Y+IO": { target: "outcome", kernel: "both" },
  SVGP: { target: "outcome", kernel: "input" },
};

const paper = {
  /** Those with all six variants. */
  tasks: [...PAPER_TASKS, "gas"] as string[],
  /** Those with RIO and SVGP alone. Both kinds are fitted as the paper does, by the variational bound on all rows. */
  largeTasks: [] as string[],
  /** Of the GP in the table with scaled outputs. */
  mostRows: 0,
  splits: 100,
  /** On yacht, where the tests of significance are made. */
  yachtSplits: 100,
  /** On the large tasks, and on protein, which is by far the largest. */
  largeSplits: 100,
  proteinSplits: 100,
  /** Of the NNGP and the ANP. */
  baselineSplits: 100,
  /** For the tables that judge no claim. */
  otherSplits: 100,
  epochs: 1000,
  iterations: 1000,
  collapsedIterations: 150,
  /** The variants of Tables 5, 6 and 7, and their tasks. */
  otherVariants: Object.keys(VARIANTS) as string[],
  ardTasks: PAPER_TASKS as string[],
  longTasks: PAPER_TASKS.slice(0, -1) as string[],
  longIterations: 10_000,
  forestTasks: PAPER_TASKS as string[],
  forestSplits: 100,
  forestIterations: 1000,
  baselineTasks: SMALLEST as string[],
  /** Values of each of the NNGP's two variances. */
  nngpGrid: 30,
  anpSteps: 2000,
  truthDraws: 100,
  truthRows: 150,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  tasks: [...SMALLEST, "concrete"],
  largeTasks: [...LARGER, "gas"],
  mostRows: 4000,
  splits: 3,
  yachtSplits: 10,
  largeSplits: 3,
  proteinSplits: 2,
  baselineSplits: 2,
  otherSplits: 2,
  collapsedIterations: 60,
  otherVariants: ["RIO", "SVGP"],
  ardTasks: ["yacht", "heating", "airfoil"],
  longTasks: ["yacht"],
  forestTasks: ["yacht", "heating", "airfoil", "concrete"],
  forestSplits: 5,
  forestIterations: 300,
  nngpGrid: 5,
  truthDraws: 20,
};

const long: Settings = { ...quick, splits: 10, yachtSplits: 40, largeSplits: 5, proteinSplits: 3, baselineSplits: 5 };

const smoke: Settings = {
  ...quick,
  tasks: ["yacht"],
  largeTasks: ["heating"],
  mostRows: 60,
  splits: 2,
  yachtSplits: 2,
  largeSplits: 1,
  proteinSplits: 1,
  baselineSplits: 1,
  otherSplits: 1,
  epochs: 1,
  iterations: 2,
  collapsedIterations: 2,
  ardTasks: ["yacht"],
  longIterations: 3,
  forestTasks: ["yacht"],
  forestSplits: 1,
  forestIterations: 2,
  baselineTasks: ["yacht"],
  nngpGrid: 2,
  anpSteps: 1,
  truthDraws: 2,
  truthRows: 20,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };
