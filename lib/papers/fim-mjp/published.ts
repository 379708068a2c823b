import { type Quoted, quoted } from "../../runs/views";
import { MAIN, NOISY, SIX } from "./estimators";

// Berghaus and others (2024).

/** Each model's numbers, in the order of a table's columns. */
type ByModel = Record<string, number[]>;

export const TABLE_1: ByModel = { [MAIN]: [1.11, 0.99, 0.98, 0.0617], NeuralMJP: [1.06, 1.17, 1.14] };

export const TABLE_2: Quoted = quoted(["model", "system"], ["ratchet", "channel", "peptide", "folding"], {
  [MAIN]: [0.27, 0.41, 1.39, 0.014],
  [NOISY]: [0.28, 1.78, 1.35, 0.024],
  NeuralMJP: [0.3, 0.48, 1.38, 0.015],
});

export const TABLE_5: Quoted = quoted(["model", "paths"], [1, 100, 300], {
  "LSTM, learnt queries": [0.193, 0.048, 0.0457],
  "LSTM, self-attention": [0.196, 0.049, 0.0458],
  "Transformer, learnt queries": [0.197, 0.054, 0.0459],
});

export const TABLE_6: Quoted = quoted(["model", "noise"], [0.01, 0.1], {
  [MAIN]: [0.046, 0.199],
  [NOISY]: [0.096, 0.087],
});

const byStates = (rows: ByModel): Quoted => quoted(["model", "states"], [2, 3, 4, 5, 6], rows);

export const TABLE_7: Record<"error" | "expectedError", Quoted> = {
  error: byStates({ [MAIN]: [0.026, 0.037, 0.046, 0.054, 0.059], [SIX]: [0.129, 0.113, 0.087, 0.066, 0.059] }),
  expectedError: byStates({ [MAIN]: [0.028, 0.03, 0.037, 0.04, 0.044], [SIX]: [0.056, 0.049, 0.046, 0.041, 0.044] }),
};

const byPaths = (rows: ByModel): Quoted => quoted(["metric", "atOnce"], [1, 30, 100, 300, 500, 1000, 5000], rows);

export const TABLE_8: Record<string, Quoted> = {
  [MAIN]: byPaths({
    error: [0.548, 0.074, 0.061, 0.056, 0.053, 0.067, 0.818],
    expectedError: [0.838, 0.263, 0.143, 0.089, 0.069, 0.037, 0],
  }),
  "Variant, self-attention": byPaths({
    error: [0.579, 0.075, 0.06, 0.059, 0.074, 0.229, 2.135],
    expectedError: [0.898, 0.264, 0.142, 0.085, 0.061, 0.029, 0],
  }),
};

/** Tables 13 to 15. */
export const CHANNEL: Record<"populations" | "rates" | "passageTimes", ByModel> = {
  populations: {
    [MAIN]: [0.18224, 0.10156, 0.71621],
    [NOISY]: [0.14229, 0.2309, 0.62682],
    NeuralMJP: [0.17672, 0.09472, 0.72856],
    SDiff: [0.17961, 0.14987, 0.67052],
  },
  rates: { [MAIN]: [62.25, 2.4, 110.55, 223.5, 0.78, 31.53], [NOISY]: [85.83, 6.79, 49.31, 92.4, 2.86, 32.72] },
  passageTimes: {
    [MAIN]: [0.017, 0.027, 0.068, 0.012, 0.098, 0.031],
    [NOISY]: [0.013, 0.026, 0.063, 0.016, 0.086, 0.029],
    SDiff: [0.068, 0.054, 0.133, 0.033, 0.181, 0.092],
  },
};

/** Tables 11 and 12. */
export const DIPEPTIDE: Record<"populations" | "timeScales", ByModel> = {
  populations: {
    [MAIN]: [0.28, 0.28, 0.24, 0.07, 0.1, 0.03],
    [NOISY]: [0.3, 0.3, 0.31, 0.06, 0.01, 0.02],
    NeuralMJP: [0.3, 0.31, 0.23, 0.1, 0.05, 0.01],
    VAMPnets: [0.3, 0.24, 0.2, 0.15, 0.11, 0.01],
  },
  timeScales: {
    [MAIN]: [0.008, 0.009, 0.079, 0.118, 0.611],
    [NOISY]: [0.007, 0.011, 0.019, 0.038, 0.091],
    NeuralMJP: [0.009, 0.009, 0.043, 0.069, 0.774],
    VAMPnets: [0.008, 0.009, 0.055, 0.065, 1.92],
    GMVAE: [0.003, 0.003, 0.033, 0.065, 1.43],
  },
};

/** Tables 17 and 18: two rates, and two populations. */
export const FOLDING: ByModel = {
  [MAIN]: [0.054, 0.154, 0.7, 0.3],
  [NOISY]: [0.05, 0.093, 0.65, 0.35],
  NeuralMJP: [0.028, 0.085, 0.74, 0.26],
};

/** Table 19. */
export const SWITCHING: ByModel = {
  [MAIN]: [0.43, 0.25],
  [NOISY]: [0.23, 0.15],
  NeuralMJP: [0.19, 0.36],
  SDiff: [0.64, 0.63],
};
