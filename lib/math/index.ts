export { argMax, chunks, geomspace, linspace, type Numbers, range, sum } from "./arrays";
export { adjustedRandIndex, purity } from "./clustering/agreement";
export { type CmaOptions, cmaEs } from "./cma-es";
export { findRoot, type MinimiseOptions, type Minimum, minimise, type Objective } from "./optimise";
export { integrate } from "./quadrature";
export { type Rng, random } from "./random";
export { digamma, logGamma, normalCdf, normalLogCdf, normalLogDensity, normalQuantile } from "./special";
export { greatCircleDistance, rotateOnSphere, sphericalHarmonics, type Turn } from "./sphere";
export { type Estimate, estimate, type KsTest, ksTestUniform, mean, quantiles, standardDeviation } from "./statistics";
