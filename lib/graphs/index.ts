export type { Example, Graph } from "./graph";
export { type MaxOrbitOptions, maxOrbitExamples } from "./max-orbit";
export { type Accuracy, checkSymmetry, maxOrbit, orbitAccuracy, type Symmetry } from "./metrics";
export { ELEMENTS, fromSmiles, loadBioisosteres, loadSmallMolecules, swapTargets, UNCHANGED } from "./molecules";
export { type GraphNetwork, type GraphNetworkOptions, type GraphTrainOptions, graphNetwork } from "./network";
export { exactOrbits, graphHash, isomorphic, refinedOrbits } from "./orbits";
