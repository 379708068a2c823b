import { regressionLaws } from "../../test/support/regression-laws";
import { random } from "../math";
import { cnp, gaussianProcess, linearRegression, matern52, rbf, sparseGaussianProcess, tnpD } from ".";

regressionLaws("gp", gaussianProcess({ kernel: rbf(), noise: 0.1 }));
regressionLaws("joint gp", gaussianProcess({ kernel: matern52(), noise: 0.1, density: "joint" }));
regressionLaws("sparse gp", sparseGaussianProcess({ kernel: rbf(), noise: 0.1, inducing: [[-1], [0], [1]] }));
regressionLaws("linear", linearRegression({ mean: [0.1, -0.2], spread: [1, 2], noise: 0.3 }));
regressionLaws("cnp", cnp(random(0), { width: 8 }));
regressionLaws("tnp-d", tnpD(random(0), { width: 8, depth: 2, heads: 2, feedForward: 8 }));
