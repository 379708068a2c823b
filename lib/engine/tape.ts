import * as tf from "@tensorflow/tfjs";
import { restoring } from "../io/notebook";

// tfjs keeps one gradient tape in its engine's state. Everything that reaches into that state is in this file.

interface TapeNode {
  inputs: Record<string, tf.Tensor>;
  outputs: tf.Tensor[];
  saved: tf.Tensor[];
  gradient?: (outputGradients: (tf.Tensor | null)[]) => Record<string, () => tf.Tensor>;
}

interface TapeState {
  activeTape: TapeNode[] | null;
  gradientDepth: number;
  kernelDepth: number;
}

type AddNode = (
  name: string,
  inputs: object,
  outputs: tf.Tensor[],
  gradient: unknown,
  saved: tf.Tensor[],
  attrs: object,
) => void;

const engine = (): { state: TapeState; addTapeNode: AddNode } => tf.engine() as never;

export function isFloat(tensor: { dtype: tf.DataType }): boolean {
  return tensor.dtype === "float32";
}

/** Keeps comparisons, indices and other whole-number results off the tape, where tfjs would ask for their gradient. */
export function skipDiscreteOps(): void {
  const record = engine().addTapeNode.bind(engine());
  engine().addTapeNode = (name, inputs, outputs, gradient, saved, attrs) => {
    if (outputs.every(({ dtype }) => dtype === "bool" || dtype === "int32")) tf.dispose(saved);
    else record(name, inputs, outputs, gradient, saved, attrs);
  };
}

export function isRecording(): boolean {
  const { gradientDepth, kernelDepth } = engine().state;
  return gradientDepth > 0 && kernelDepth === 0;
}

function withTape<T>(activeTape: TapeNode[] | null, body: () => T): T {
  const { state } = engine();
  const before = { activeTape: state.activeTape, gradientDepth: state.gradientDepth, kernelDepth: state.kernelDepth };
  Object.assign(state, { activeTape, gradientDepth: activeTape ? 1 : 0, kernelDepth: 0 });
  return restoring(body, () => {
    // What a tape saved is kept from tf.tidy, and tfjs frees it only after a backward pass that succeeds.
    for (const { saved } of state.activeTape ?? []) tf.dispose(saved);
    Object.assign(state, before);
  });
}

/** Runs `body` unseen by any gradient that is being taken. It may take gradients of its own. */
export function offTape<T>(body: () => T): T {
  return withTape(null, body);
}

/** Runs `body` and lists the float tensors that it used or returned but did not make. */
export function findInputs(body: () => tf.Tensor[]): { results: tf.Tensor[]; used: tf.Tensor[] } {
  const tape: TapeNode[] = [];
  const first = tf.scalar(0).id;
  const results = withTape(tape, body);
  const seen = new Set([...tape.flatMap(({ inputs }) => Object.values(inputs)), ...results]);
  return { results, used: [...seen].filter((tensor) => tensor.id < first && isFloat(tensor)) };
}

/**
 * Tells the tape how to pull gradients back from several outputs at once, which tf.customGrad cannot.
 * `pullBack` gets one gradient for each output, and returns one for each input.
 */
export function recordGradient(
  inputs: tf.Tensor[],
  outputs: tf.Tensor[],
  pullBack: (outputGradients: tf.Tensor[]) => tf.Tensor[],
): void {
  if (!isRecording()) return;
  engine().state.activeTape?.push({
    inputs: Object.fromEntries(inputs.entries()),
    outputs,
    saved: [],
    gradient(given) {
      const gradients = pullBack(given.map((gradient, i) => gradient ?? tf.fill(outputs[i].shape, 0)));
      return Object.fromEntries(gradients.map((gradient, i) => [i, () => gradient]));
    },
  });
}
