import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { hostFloats, type OnHost, type Tensor, tf } from "../../engine";
import type { Numbers } from "../../math/arrays";

/** A batch of normal laws over [batch, value], each covariance as its eigenvectors and their variances. */
export interface GaussianLaws {
  mean: Tensor;
  basis: Tensor;
  variances: Tensor;
}

/** The expected data and the expected noise, given their mixture. */
export interface Denoised {
  clean: Tensor;
  noise: Tensor;
}

/** Pads each law to `size` values with independent standard normals. */
export function gaussianLaws(
  laws: readonly { mean: Numbers; covariance: number[][] }[],
  size: number,
): OnHost<GaussianLaws> {
  const [mean, variances] = [hostFloats([laws.length, size]), hostFloats([laws.length, size])];
  const basis = hostFloats([laws.length, size, size]);
  variances.values.fill(1);
  for (const [b, law] of laws.entries()) {
    const found = new EigenvalueDecomposition(new Matrix(law.covariance), { assumeSymmetric: true });
    mean.values.set(law.mean, b * size);
    variances.values.set(found.realEigenvalues, b * size);
    for (const [i, row] of found.eigenvectorMatrix.to2DArray().entries()) basis.values.set(row, (b * size + i) * size);
    for (let i = law.mean.length; i < size; i++) basis.values[(b * size + i) * size + i] = 1;
  }
  return { mean, basis, variances };
}

/** What a perfect network would give for normal data. It shows how much of an error is the solver's. */
export function denoiseGaussian(laws: GaussianLaws, y: Tensor, signal: Tensor, noise: Tensor): Denoised {
  const { mean, basis, variances } = laws;
  const turned = (rows: Tensor, back: boolean): Tensor =>
    tf.matMul(rows.expandDims(1), basis, false, back).reshape(y.shape);
  const whitened = turned(y.sub(mean.mul(signal)), false).div(variances.mul(signal.square()).add(noise.square()));
  return {
    clean: mean.add(turned(whitened.mul(variances), true).mul(signal)),
    noise: turned(whitened, true).mul(noise),
  };
}
