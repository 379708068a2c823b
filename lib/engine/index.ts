import * as tf from "@tensorflow/tfjs";
import "./ops/convolution";
import "./ops/gradients";
import { skipDiscreteOps } from "./tape";

skipDiscreteOps();

export type Tensor = tf.Tensor;
export { stopGradient, straightThrough, valueAndGradient, vectorJacobian } from "./autodiff";
export { withFloat64 } from "./float64";
export { bucket, type HostArray, hostFloats, hostIntegers, type OnHost, toHost, toTensor, toTensors } from "./host";
export { type CompileMode, type JitOptions, jit, withCompileMode } from "./jit";
export { loop, scan, whileLoop } from "./loops";
export { engineInfo } from "./native/library";
export { pick, segmentSum } from "./ops/indexing";
export { cholesky, lowerTriangle, matrixDiagonal, matrixTranspose, triangularSolve } from "./ops/linear-algebra";
export {
  dropout,
  foldIn,
  hostKey,
  type Key,
  randomCategorical,
  randomGumbel,
  randomKey,
  randomLogGamma,
  randomNormal,
  randomUniform,
  splitKey,
} from "./ops/random";
export { segmentMaximum } from "./ops/segment-maximum";
export { digamma, erfc, logGamma, logSumExp, normalLogCdf, normalQuantile } from "./ops/special";
export { tf };
