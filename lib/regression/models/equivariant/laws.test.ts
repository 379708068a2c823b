import { regressionLaws } from "../../../../test/support/regression-laws";
import { random } from "../../../math";
import { approximatelyEquivariant, convCnp, equivCnp, gibbsProcesses, gpMixture, ptTeTnp, teTnp } from "../..";

const grid = { width: 3, depth: 1, kernel: 3, span: 10, pointsPerUnit: 3 };
const tokens = { width: 4, depth: 1, heads: 2, kernelWidth: 3, spread: "variance" };
const wrap = (model, options) => approximatelyEquivariant(random(1), model, { box: [[-1.1, 1.7]], ...options });

// A wrapped model's laws run all of the strict model's code too.
regressionLaws(
  "approximate equivcnp",
  wrap(equivCnp(random(0), { ...grid, embedDepth: 1, readScales: 2 }), { fixedInputs: 2 }),
);
regressionLaws(
  "relaxed convcnp on pixels",
  wrap(convCnp(random(0), { ...grid, network: "pooling-u-net", onGrid: true }), { relaxed: true }),
);
regressionLaws("approximate te-tnp", wrap(teTnp(random(0), tokens), { fourier: 4, rescale: true }));
regressionLaws("approximate pt-te-tnp", wrap(ptTeTnp(random(0), { ...tokens, pseudoTokens: 3 })));
regressionLaws("plain tnp", teTnp(random(0), { ...tokens, places: [], embedded: [0] }));
regressionLaws("gp mixture", gpMixture({ processes: gibbsProcesses() }));
