import { type Tensor, tf } from "../../engine";
import type { Layer } from "../module";
import { parameter } from "../parameter";

/** Layer normalisation (Ba et al., 2016) over the last axis. */
export function layerNorm(width: number, { epsilon = 1e-5 }: { epsilon?: number } = {}): Layer {
  const gain = parameter([width], 1);
  const bias = parameter([width], 0);
  return {
    parts: { gain, bias },
    apply(x: Tensor): Tensor {
      const centred = x.sub(x.mean(-1, true));
      const scale = tf.rsqrt(centred.square().mean(-1, true).add(epsilon));
      return centred.mul(scale).mul(gain.tensor).add(bias.tensor);
    },
  };
}
