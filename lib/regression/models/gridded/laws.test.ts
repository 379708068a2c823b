import { regressionLaws } from "../../../../test/support/regression-laws";
import { random } from "../../../math";
import { fixedGridConvCnp } from "./fixed-grid-conv-cnp";
import { griddedTnp } from "./gridded-tnp";
import { ungriddedNp } from "./ungridded";

// Any narrower, and a whole layer of ReLUs may start dead.
const TINY = { width: 8, heads: 2, depth: 1, grid: [{ from: -2, to: 2, nodes: 6 }] };

regressionLaws("Swin-TNP with pseudo-tokens", griddedTnp(random(0), TINY));
regressionLaws(
  "ViTNP with a kernel",
  griddedTnp(random(1), { ...TINY, processor: "vit", patch: 2, encoder: "kernel" }),
);
regressionLaws("ConvCNP on a fixed grid", fixedGridConvCnp(random(2), { ...TINY, network: "u-net", depth: 2 }));
for (const processor of ["cnp", "tnp", "pt-tnp"]) {
  const depth = processor === "pt-tnp" ? 2 : 1;
  regressionLaws(`ungridded ${processor}`, ungriddedNp(random(4), { ...TINY, processor, depth, pseudoTokens: 3 }));
}
