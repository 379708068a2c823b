import { regressionLaws } from "../../../../test/support/regression-laws";
import { random } from "../../../math";
import { cmanp } from "./cmanp";
import { cmanpAnd } from "./cmanp-and";
import { lbanp, lbanpNd } from "./lbanp";
import { tnpA } from "./tnp-a";
import { tnpNd } from "./tnp-nd";

const SMALL = { width: 4, depth: 1, heads: 2, feedForward: 8, latents: 3, blockLatents: 2, jointDepth: 1, rank: 6 };

for (const [name, make] of Object.entries({ "tnp-a": tnpA, lbanp, cmanp }))
  regressionLaws(name, make(random(0), SMALL));
for (const [name, make] of Object.entries({ "tnp-nd": tnpNd, "lbanp-nd": lbanpNd, "cmanp-and": cmanpAnd }))
  regressionLaws(name, make(random(0), SMALL), { entangled: "the covariance's factor is a triangle over all of them" });
