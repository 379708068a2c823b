import { type Quoted, quoted } from "../../runs/views";

export const SECOND_HAND =
  "These published values are second-hand, from a summary of the main paper on papernotes.org. We have only its supplement.";

type Rows = Record<string, number[]>;
const byKernel = (rows: Rows): Quoted => quoted(["model", "kernel"], ["rbf", "matern52", "periodic"], rows);
const byImages = (rows: Rows): Quoted =>
  quoted(["model", "data"], ["svhn", "cifar10", "mnist", "emnist-balanced"], rows);

export const TABLE_5: Quoted = byKernel({
  maml: [0.234, 0.283, 0.723],
  cavia: [0.212, 0.271, 0.697],
  cnp: [0.263, 0.256, 0.762],
  anp: [0.227, 0.241, 0.709],
  convcnp: [0.198, 0.225, 0.695],
  tnp: [0.177, 0.222, 0.66],
  dnp: [0.195, 0.23, 0.674],
  nmdp: [0.189, 0.221, 0.656],
});

export const MAIN_GP: Quoted = byKernel({
  maml: [0.08, -0.12, 0.89],
  cavia: [0.21, 0.07, 0.96],
  cnp: [0.15, -0.14, 1.08],
  anp: [0.42, 0.18, 1.11],
  convcnp: [1.05, 0.71, 0.8],
  tnp: [1.23, 1.06, 1.13],
  dnp: [0.95, 0.78, 1.06],
  nmdp: [1.26, 1.15, 1.19],
});

export const TABLE_6: Quoted = byImages({
  maml: [0.0118, 0.0115, 0.141, 0.134],
  cavia: [0.0099, 0.006, 0.126, 0.127],
  cnp: [0.0114, 0.0061, 0.129, 0.133],
  anp: [0.0097, 0.0057, 0.121, 0.127],
  convcnp: [0.01, 0.0062, 0.126, 0.131],
  tnp: [0.0096, 0.0057, 0.119, 0.122],
  dnp: [0.0104, 0.0061, 0.121, 0.126],
  nmdp: [0.0094, 0.0055, 0.123, 0.129],
});

export const MAIN_IMAGES: Quoted = byImages({ tnp: [3.23, 4.03, 1.38, 1.13], nmdp: [3.29, 4.19, 1.42, 1.17] });

export const TABLE_7: Quoted = quoted(["model", "share"], [0.03, 0.05, 0.1, 0.2], {
  convcnp: [-0.22, 1.05, 3.49, 4.25],
  anp: [0.3, 1.14, 3.27, 4.19],
  tnp: [0.56, 1.75, 3.55, 4.57],
  nmdp: [0.88, 1.94, 3.63, 4.59],
});

/** By the number of experts. */
export const TABLE_8: Record<number, number> = { 5: 0.0068, 7: 0.006, 9: 0.0058, 11: 0.0058, 13: 0.0061 };

export const MAIN_TABLES: Quoted = quoted(["model", "data"], ["sarcos", "water-quality", "scm20d"], {
  best: [0.84, 0.69, 0.82],
  nmdp: [0.82, 0.67, 0.75],
});

export const CLUSTERING: Quoted = quoted(["model", "metric"], ["nmi", "ari", "accuracy"], {
  nmdp: [0.42, 0.44, 0.844],
});

/** Appendix D.5: a training step's time over an NP's. */
export const TIME_RATIO = 2.1;
