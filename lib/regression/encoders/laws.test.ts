import { regressionLaws } from "../../../test/support/regression-laws";
import { random } from "../../math";
import {
  acnp,
  autoregressive,
  contextMoments,
  convCnp,
  convGnp,
  gaussianProcess,
  gnp,
  rbf,
  rcnp,
  rgnp,
  transformed,
} from "..";

const tiny = { width: 6, encoderDepth: 2, decoderDepth: 1 };
const grid = { width: 3, depth: 2, kernel: 3, span: 10, pointsPerUnit: 3 };

regressionLaws("rcnp", rcnp(random(1), tiny));
regressionLaws("full rgnp", rgnp(random(0), { ...tiny, full: true, comparison: "distance", rank: 2 }));
regressionLaws("gnp", gnp(random(0), { ...tiny, rank: 2 }));
regressionLaws("acnp", acnp(random(0), { ...tiny, heads: 2 }));
regressionLaws("convcnp", convCnp(random(0), grid));
regressionLaws("convgnp", convGnp(random(0), { ...grid, network: "cnn", depth: 1, rank: 2 }));
regressionLaws("context moments", contextMoments());

const exact = gaussianProcess({ kernel: rbf(), noise: 0.1 });
regressionLaws("autoregressive", autoregressive(exact));
regressionLaws("transformed", transformed(exact, { xScale: 2, yScale: 3 }));
