import * as tf from "@tensorflow/tfjs";
import { range } from "../../math/arrays";
import { BACKEND_NAME } from "../backend";
import { integers, setGradient, setKernel } from "./define";

// A dilated convolution is an ordinary one whose filter has zeros between its taps. That supplies the gradients that
// tfjs lacks, and the dilated depthwise kernel that TensorFlow lacks.

const UNDILATED = { dilations: [1, 1] };

function ratesOf({ dilations = 1 }: tf.NamedAttrMap): number[] {
  return typeof dilations === "number" ? [dilations, dilations] : ((dilations ?? [1, 1]) as number[]);
}

function spread(filter: tf.Tensor, [down, across]: number[]): tf.Tensor {
  if (down === 1 && across === 1) return filter;
  const [height, width, ...channels] = filter.shape;
  return filter
    .reshape([height, 1, width, 1, -1])
    .pad([1, down, 1, across, 1].map((rate): [number, number] => [0, rate - 1]))
    .reshape([height * down, width * across, ...channels])
    .slice([0, 0], [(height - 1) * down + 1, (width - 1) * across + 1]);
}

for (const name of ["Conv2D", "DepthwiseConv2dNative"]) {
  const undilated = (tf.getGradient(name) as tf.GradConfig).gradFunc;
  setGradient(name, { inputsToSave: ["x", "filter"] }, (dy, [x, filter], attrs: tf.NamedAttrMap) => {
    const rates = ratesOf(attrs);
    const gradients = undilated(dy, [x, spread(filter, rates)], { ...attrs, ...UNDILATED });
    const keepTaps = (all: tf.Tensor, rate: number, axis: number): tf.Tensor =>
      rate === 1 ? all : all.gather(integers(range(filter.shape[axis]).map((tap) => tap * rate)), axis);
    return { x: gradients.x, filter: () => rates.reduce(keepTaps, gradients.filter()) };
  });
}

const depthwise = tf.getKernel("DepthwiseConv2dNative", BACKEND_NAME).kernelFunc;
setKernel("DepthwiseConv2dNative", ({ x, filter }: tf.NamedTensorMap, attrs: tf.NamedAttrMap) => {
  const inputs = { x, filter: spread(filter, ratesOf(attrs)) };
  return depthwise({ inputs, attrs: { ...attrs, ...UNDILATED }, backend: tf.backend() }) as tf.Tensor;
});
