import { vi } from "vitest";
import { intensityLaws, spaceTimeLaws } from "../../test/support/spatial-laws";
import { fitHawkes } from "../events";
import { random } from "../math";
import { constantIntensity, deepKernel, fitPermanental, fitSpatialHawkes, logLinear, sneppp, withPlaces } from ".";
import { fitContagion } from "./contagion/fit";
import { fitKernelMap } from "./intensity/kernel-map";
import { fitTrendSurface } from "./intensity/trend-surface";

vi.stubEnv("STOCHLAB_COMPILE", "graph");

async function trained(model, data, options) {
  await model.train(data, { progress: false, ...options });
  return model;
}

intensityLaws("constant", (window, points) => constantIntensity({ window, count: points.length }));
intensityLaws("log-linear", (window, points) => trained(logLinear(random(0), { window }), points, { steps: 5 }), {
  network: true,
});
intensityLaws("a trend surface", fitTrendSurface);
intensityLaws("a kernel map", (region, points) => fitKernelMap(region, points).model, { isotropic: true });
for (const options of [{ activation: "cos" }, { activation: "exp" }, { activation: "sin", components: 2 }])
  intensityLaws(
    `SNEPPP with ${JSON.stringify(options)}`,
    (window, points) => trained(sneppp(random(0), { window, units: 4, spread: 2, ...options }), points, { steps: 5 }),
    { network: true },
  );
for (const method of ["fourier", "nystrom", "naive"])
  intensityLaws(
    `permanental, ${method}`,
    (region, points) => fitPermanental(random(0), region, points, { method, rank: 12, nodes: 32, grid: [0.5] }),
    { ordered: method === "nystrom" ? "its kernels sit at a random choice of the points" : "" },
  );

spaceTimeLaws("exponential and Gaussian", (region, sequences) => fitSpatialHawkes(region, sequences));
for (const kernel of [undefined, "exponential", "omori"])
  spaceTimeLaws(
    `contagion with the kernel ${kernel}`,
    (region, sequences) => fitContagion(region, sequences[2], { kernel }).model,
  );
spaceTimeLaws(
  "a temporal model with places",
  (region, sequences) => withPlaces(fitHawkes(sequences.map(({ times, end }) => ({ times, start: 0, end }))), region),
  { saves: false },
);
for (const options of [{}, { positivity: "softplus" }, { kernel: "spectral" }])
  spaceTimeLaws(`a deep kernel with ${JSON.stringify(options)}`, (region, sequences) =>
    trained(
      deepKernel(random(0), { region, horizon: sequences[0].end, width: 4, offsetPoints: 100, ...options }),
      sequences,
      { epochs: 2, grid: [4, 2] },
    ),
  );
