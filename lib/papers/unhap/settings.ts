import type { Profile } from "../../runs/paper";

const paper = {
  /** `authors` follows their code, and `exact` the relaxed loss. Tables 1 and 2 show both. */
  labelGradient: "authors",
  steps: 10_000,
  /** Figure 2, with linear confidences: the windows T, and for each its runs and its number of rates μ̃. */
  linearWindows: [100, 1000, 10_000] as number[],
  linearRuns: [100, 100, 100] as number[],
  linearLevels: [10, 10, 10] as number[],
  /** Figures B.2 and 3: the windows T, the runs, the rates μ̃ of figure B.2 and the α of figure 3. */
  recoveryWindows: [100, 1000, 10_000] as number[],
  recoveryRuns: 100,
  noises: [0.1, 0.26, 0.41, 0.57, 0.72, 0.88, 1.03, 1.19, 1.34, 1.5] as number[],
  excitations: [0, 0.2, 0.35, 0.5, 0.7, 0.9, 1.05, 1.2, 1.3, 1.47] as number[],
  /** Tables 1, B.1 and B.2. */
  windows: [100, 500, 1000] as number[],
  runs: 10,
  /** For Table B.2, and for our own variants of the methods. */
  otherRuns: 10,
  neuralSteps: 300,
  /** Table B.2. The paper does not state it. */
  noiseGap: 0.5,
  /** Table B.3, whose process is critical: its events grow as T². */
  unmarkedWindows: [100, 500, 1000] as number[],
  unmarkedRuns: 10,
  /** Figure B.1. */
  batches: [10, 25, 50, 75, 100, 200] as number[],
  batchWindow: 1000,
  batchRuns: 10,
  /** Figure B.4. */
  startWindows: [100, 1000, 10_000] as number[],
  /** The two windows on which a step is timed. */
  timedWindows: [100, 10_000] as number[],
  /** Table 2. */
  slots: 6,
  slotSeconds: 300,
  ecgSteps: 50_000,
  walks: 15,
  gaitSteps: 20_000,
};

export type Settings = typeof paper;

const quick: Settings = {
  ...paper,
  linearWindows: [100, 1000],
  linearRuns: [10, 10],
  linearLevels: [3, 3],
  recoveryWindows: [100, 1000],
  recoveryRuns: 10,
  noises: [0.1, 0.8, 1.5],
  excitations: [0.2, 0.5, 0.9, 1.3, 1.47],
  unmarkedWindows: [100, 500],
  batchRuns: 3,
  startWindows: [100, 1000],
};

const long: Settings = {
  ...quick,
  linearWindows: [100, 1000, 10_000],
  linearRuns: [40, 40, 20],
  linearLevels: [3, 10, 3],
  runs: 100,
  unmarkedWindows: paper.unmarkedWindows,
};

const smoke: Settings = {
  ...quick,
  steps: 200,
  linearWindows: [30],
  linearRuns: [2],
  linearLevels: [2],
  recoveryWindows: [30],
  recoveryRuns: 1,
  noises: [0.1, 1.5],
  excitations: [0.2, 1.3],
  windows: [100],
  runs: 1,
  otherRuns: 1,
  neuralSteps: 2,
  unmarkedWindows: [100],
  unmarkedRuns: 1,
  batches: [50, 200],
  batchWindow: 30,
  batchRuns: 1,
  startWindows: [30],
  timedWindows: [30, 60],
  slots: 1,
  slotSeconds: 20,
  ecgSteps: 200,
  walks: 1,
  gaitSteps: 200,
};

export const profiles: Record<Profile, Settings> = { smoke, quick, long, paper };
