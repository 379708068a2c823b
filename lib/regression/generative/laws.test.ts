import { regressionLaws } from "../../../test/support/regression-laws";
import { shaken } from "../../../test/support/weights";
import { random } from "../../math";
import { cavia, maml } from "../models/adapting";
import { convNp } from "../models/convolutional/conv-np";
import { nmdp } from "../models/mixture/nmdp";
import { copulaProcess } from "./copula";
import { ndp } from "./diffusion/ndp";
import { flowNp } from "./flow/flow-np";
import { markovNp } from "./markov-np";
import { scoreNp } from "./score/score-np";

const SMALL = { width: 4, depth: 1, heads: 2, feedForward: 4, frequencies: 2, latent: 4, draws: 32 };
const make = (build, options = {}) => shaken(build(random(0), { ...SMALL, ...options }));
const JOINTLY = "the network reads them all";
const BY_DRAWS = "only through which random numbers each gets";

regressionLaws("flow-np", make(flowNp, { steps: 8, samplingSteps: 20 }), { sampled: JOINTLY });
regressionLaws("ndp", make(ndp, { steps: 5, resamplings: 1 }), {
  sampled: JOINTLY,
  estimated: "that is a fitted normal's",
});
regressionLaws(
  "score-np",
  make(scoreNp, {
    steps: 3,
    samplingSteps: 12,
    samplingClock: "noise",
    guidance: 1,
    encoder: "deep-set",
    reader: "mlp",
  }),
  {
    sampled: BY_DRAWS,
    estimated: "that is a bound",
  },
);
regressionLaws("markov-np", make(markovNp, { flows: 2, bins: 3, particles: 2 }), {
  sampled: BY_DRAWS,
  estimated: "that is a bound",
});
regressionLaws("copula", make(copulaProcess, { flows: 2, bins: 3 }), { sampled: BY_DRAWS });
// No gradient passes through the particles, so only the experts' is that of the loss.
regressionLaws("nmdp", make(nmdp, { experts: 3, particles: 4 }), { differentiable: /^(experts|query|across)/ });
regressionLaws("convnp", make(convNp, { pointsPerUnit: 2, kernel: 3, draws: 3, trainingDraws: 2, sdFloor: 0.1 }));
for (const build of [maml, cavia]) regressionLaws(build.name, make(build, { innerSteps: 2, code: 2, innerRate: 0.1 }));
