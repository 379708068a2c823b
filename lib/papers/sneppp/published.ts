import { type Quoted, quoted } from "../../runs/views";

// Tsuchida, Ong and Sejdinovic (2024).

const NONE = Number.NaN;
const table = (rows: Record<string, number[]>): Quoted =>
  quoted(["model", "metric"], ["exactNll", "nll", "countError", "rmse"], rows);

/** Tables 1 to 3, by their data. */
export const PLANAR: Record<string, Quoted> = {
  bei: table({
    "Log-linear": [-0.03, -0.02, 0.03],
    "Log-linear mixture": [-0.07, -0.07, 0.02],
    SNEPPP: [-0.56, -0.62, 0.04],
    RFM: [NONE, -0.38, 0.07],
    Nyström: [NONE, -0.52, 0.09],
    Naive: [NONE, -0.51, 0.09],
  }),
  clmfires: table({
    "Log-linear": [-0.04, -0.04, 0.04],
    "Log-linear mixture": [-0.08, -0.08, 0.03],
    SNEPPP: [-0.78, -0.84, 0.03],
    RFM: [NONE, -0.23, 0.07],
    Nyström: [NONE, -0.35, 0.09],
    Naive: [NONE, -0.36, 0.11],
  }),
  letter: table({
    "Log-linear": [3.87, 3.87, NONE, 26.66],
    "Log-linear mixture": [2.94, 3.92, NONE, 12.2],
    SNEPPP: [2.91, 2.87, NONE, 10.56],
    RFM: [NONE, 2.9, NONE, 11.36],
    Nyström: [NONE, 2.86, NONE, 10.78],
    Naive: [NONE, 2.88, NONE, 10.79],
  }),
  copper: table({
    "Log-linear": [0.21, 0.77, 0.26],
    "Log-linear mixture": [0.19, 0.71, 0.26],
    SNEPPP: [0.85, 0.81, 0.29],
    RFM: [NONE, 0.19, 0.19],
    Nyström: [NONE, 0.29, 0.3],
    Naive: [NONE, 0.31, 0.26],
  }),
};

/** Table 1: the naive fit's seconds over SNEPPP's, on the trees. */
export const NAIVE_TIME_RATIO = 2.98;

/** Appendix D.5: NLLs on 98 million fires in space and time. */
export const SPACE_TIME: Quoted = quoted(["model", "metric"], ["nll"], {
  "SNEPPP, ReLU": [5.42],
  "SNEPPP, exp": [5.85],
  "Log-linear mixture": [6.61],
  "Log-linear": [99.16],
});
