import { regressionLaws } from "../../test/support/regression-laws";
import { random } from "../math";
import { cnp, gaussianProcess, matern52, rbf, tnpD } from ".";

regressionLaws("gp", gaussianProcess({ kernel: rbf(), noise: 0.1 }));
regressionLaws("joint gp", gaussianProcess({ kernel: matern52(), noise: 0.1, density: "joint" }));
regressionLaws("cnp", cnp(random(0), { width: 8 }));
regressionLaws("tnp-d", tnpD(random(0), { width: 8, depth: 2, heads: 2, feedForward: 8 }));
