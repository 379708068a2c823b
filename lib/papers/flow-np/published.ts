import { type Quoted, quoted } from "../../runs/views";

// Abu Hamad and Rosenbaum (2025).

export const TABLES_1_2: Quoted = quoted(
  ["model", "test"],
  ["rbf", "matern52", "periodic", "fixed-rbf", "fixed-matern52", "emnist-balanced", "letters", "celeba", "era5-us"],
  {
    cnp: [0.31, 0.12, -0.63, -1, -1.09, 1.27, 0.73, 2.1, 4.06],
    np: [0.31, 0.13, -0.61, -1.13, -1.18, 1.17, 0.92, 2.53, 3.35],
    anp: [1.1, 0.85, -0.89, -0.87, -0.98, 1.35, 1.18, 3.24, 7.76],
    tnp: [1.65, 1.29, -0.58, 0.68, 0.3, 2.08, 1.8, 3.95, 11.32],
    ndp: [1.2, 0.94, -0.54, 0.71, 0.27, 1.58, 1.47, 4.28, 6.76],
    "flow-np": [1.69, 1.3, -0.5, 0.71, 0.3, 2.5, 2.42, 6.37, 12.79],
  },
);

/** The paper's test that each of our stand-ins replaces. */
export const STANDS_FOR: Record<string, string> = { cifar10: "celeba", "era5-uk-t2m": "era5-us" };

export const TABLE_3: Quoted = quoted(["model", "test"], ["rbf", "emnist-balanced"], {
  ndp: [1.2, 1.58],
  "diffusion:clean": [1.38, 1.64],
  "diffusion:noise": [1.33, 1.56],
  "flow:lin-vp": [0.41, 0.48],
  "flow:poly2": [1.08, 1.6],
  "flow:cosine": [1.22, 1.8],
  "flow:joint": [1.73, 2.54],
  "flow-np": [1.69, 2.5],
});

export const TABLE_4: Quoted = quoted(["method", "exact"], [false], {
  euler: [1.7941],
  midpoint: [1.689],
  rk4: [1.6856],
  dopri5: [1.6857],
});

/** Seconds for one sample of 200 targets, on an RTX 4090. */
export const SECONDS: Record<string, number> = { "flow-np": 0.2, ndp: 0.5, tnp: 0.8 };
