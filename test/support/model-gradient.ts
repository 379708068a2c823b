import { directionalDerivatives } from "../../lib/benchmarks/audit/gradients";
import { expectClose } from "./close";

/** Checks a loss's gradient in the trainable weights with these `names` against central differences along random directions. */
export function expectModelGradient(model, loss, batch, names = /./) {
  for (const { automatic, numeric } of directionalDerivatives(model, loss, batch, names))
    expectClose(automatic, numeric, { rtol: 1e-5, atol: 1e-6 });
}
