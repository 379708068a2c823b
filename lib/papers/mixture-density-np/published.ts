import { lookUpIn, type Published } from "../../runs/tables";

export const SECOND_HAND =
  "These published values are second-hand, from a summary of the main paper on papernotes.org. We have only its supplement.";

export const KERNELS: Record<string, string> = { rbf: "RBF", matern52: "Matérn", periodic: "Periodic" };
const ON_KERNELS = Object.values(KERNELS);

export const TABLE_5: Published = lookUpIn(ON_KERNELS, {
  MAML: [0.234, 0.283, 0.723],
  CAVIA: [0.212, 0.271, 0.697],
  CNP: [0.263, 0.256, 0.762],
  ANP: [0.227, 0.241, 0.709],
  ConvCNP: [0.198, 0.225, 0.695],
  TNP: [0.177, 0.222, 0.66],
  DNP: [0.195, 0.23, 0.674],
  NMDP: [0.189, 0.221, 0.656],
});

export const MAIN_GP: Published = lookUpIn(ON_KERNELS, {
  MAML: [0.08, -0.12, 0.89],
  CAVIA: [0.21, 0.07, 0.96],
  CNP: [0.15, -0.14, 1.08],
  ANP: [0.42, 0.18, 1.11],
  ConvCNP: [1.05, 0.71, 0.8],
  TNP: [1.23, 1.06, 1.13],
  DNP: [0.95, 0.78, 1.06],
  NMDP: [1.26, 1.15, 1.19],
});

export const IMAGE_COLUMNS: string[] = ["SVHN", "CIFAR-10", "MNIST", "EMNIST"];

export const TABLE_6: Published = lookUpIn(IMAGE_COLUMNS, {
  MAML: [0.0118, 0.0115, 0.141, 0.134],
  CAVIA: [0.0099, 0.006, 0.126, 0.127],
  CNP: [0.0114, 0.0061, 0.129, 0.133],
  ANP: [0.0097, 0.0057, 0.121, 0.127],
  ConvCNP: [0.01, 0.0062, 0.126, 0.131],
  TNP: [0.0096, 0.0057, 0.119, 0.122],
  DNP: [0.0104, 0.0061, 0.121, 0.126],
  NMDP: [0.0094, 0.0055, 0.123, 0.129],
});

export const MAIN_IMAGES: Published = lookUpIn(IMAGE_COLUMNS, {
  TNP: [3.23, 4.03, 1.38, 1.13],
  NMDP: [3.29, 4.19, 1.42, 1.17],
});

export const TABLE_7: Published = lookUpIn(["3%", "5%", "10%", "20%"], {
  ConvCNP: [-0.22, 1.05, 3.49, 4.25],
  ANP: [0.3, 1.14, 3.27, 4.19],
  TNP: [0.56, 1.75, 3.55, 4.57],
  NMDP: [0.88, 1.94, 3.63, 4.59],
});

export const TABLE_8: Record<number, number> = { 5: 0.0068, 7: 0.006, 9: 0.0058, 11: 0.0058, 13: 0.0061 };

export const MAIN_TABLES: Published = lookUpIn(["SARCOS", "WQ", "SCM20D"], {
  "Best baseline": [0.84, 0.69, 0.82],
  NMDP: [0.82, 0.67, 0.75],
});

export const CLUSTERING: Record<string, number> = { NMI: 0.42, ARI: 0.44, "probe's accuracy": 0.844 };
