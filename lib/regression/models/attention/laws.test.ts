import { regressionLaws } from "../../../../test/support/regression-laws";
import { random } from "../../../math";
import { cmanp, cmanpAnd, lbanp, lbanpNd, tnpA, tnpNd } from "../..";

const SMALL = { width: 4, depth: 1, heads: 2, feedForward: 8, latents: 3, blockLatents: 2, jointDepth: 1, rank: 6 };

for (const [name, make] of Object.entries({ "tnp-a": tnpA, lbanp, cmanp }))
  regressionLaws(name, make(random(0), SMALL));
for (const [name, make] of Object.entries({ "tnp-nd": tnpNd, "lbanp-nd": lbanpNd, "cmanp-and": cmanpAnd }))
  regressionLaws(name, make(random(0), SMALL), { entangled: "the covariance's factor is a triangle over all of them" });
