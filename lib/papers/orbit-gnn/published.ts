import { type Quoted, quoted } from "../../runs/views";
import { AS_IN_CODE, BIOISOSTERE, SIX, TWO } from "./fits";

// Morris, Cuenca Grau and Horrocks (2024).

const table = (rows: Record<string, number[]>): Quoted => quoted(["model", "metric"], ["graph", "orbit", "node"], rows);

/** By the data. Their transform is in the row of their code's unsorted slots. */
export const TABLE_1: Record<string, Quoted> = {
  [BIOISOSTERE]: table({
    GCN: [52.4, 92.9, 94.4],
    "Unique-ID": [66.1, 94.5, 95.6],
    RNI: [63.6, 93.9, 95.1],
    "Orbit-Indiv": [69.9, 95.4, 96.3],
    [AS_IN_CODE]: [57.1, 93, 94.1],
  }),
  [TWO]: table({
    "Unique-ID": [20, 79.9, 77],
    RNI: [0, 74.5, 75.2],
    "Orbit-Indiv": [51.9, 87.5, 90.6],
    [AS_IN_CODE]: [47.9, 86.8, 85.1],
  }),
  [SIX]: table({
    "Unique-ID": [66.8, 84.8, 95.4],
    RNI: [44.9, 78.5, 91.4],
    "Orbit-Indiv": [83.4, 88.9, 97.1],
    [AS_IN_CODE]: [10.6, 71.2, 87.6],
  }),
};

export const TABLE_2: Quoted = quoted(["data", "metric"], ["graphs", "need symmetry broken"], {
  [BIOISOSTERE]: [961, 156],
  [TWO]: [1000],
  [SIX]: [1000],
});
