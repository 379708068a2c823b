import { dropout, type Key, scan, type Tensor, tf } from "../../engine";
import { InputError } from "../../errors";
import { product, range } from "../../math/arrays";
import type { Rng } from "../../math/random";
import { linear, mlp } from "../../nn/layers/dense";
import { type CellKind, recurrent } from "../../nn/layers/recurrent";
import type { Layer, Module } from "../../nn/module";
import { diffusionGru, frameDecoder, frameEncoder } from "./codes";

export interface NetworkSize {
  parameters: number;
  frames: number;
  frame: number[];
  width: number;
  latents: number;
  cell: CellKind;
  depth: number;
  graph?: number[][];
}

/** Outputs are [run, frame, number], and latents are [run, step, latent], with one step or one for each frame. */
export interface LatentNetwork extends Module {
  /** Of each run's code, and of its latents. */
  steps: number;
  encode(parameters: Tensor, outputs: Tensor): Tensor;
  /** From mean codes, [set, step, width], to the latents' means and then their raw sds. */
  believe(codes: Tensor): Tensor;
  decode(parameters: Tensor, latents: Tensor, key: Key): Tensor;
}

const [NODE_WIDTH, GRAPH_CODE] = [16, 16];

/** The parameters as each frame sees them: [run, frame, width]. */
function conditioner(rng: Rng, { parameters, frames, graph }: NetworkSize): Layer & { width: number } {
  if (!graph) return { parts: {}, width: parameters, apply: (x) => x.expandDims(1).tile([1, frames, 1]) };
  if (parameters % graph.length !== 0)
    throw new InputError(
      `${parameters} parameters cannot be shared among ${graph.length} nodes; give each node as many, node by node.`,
    );
  const [gru, last] = [
    diffusionGru(rng, graph, parameters / graph.length, NODE_WIDTH),
    linear(rng.split("last"), graph.length * NODE_WIDTH, GRAPH_CODE),
  ];
  return {
    parts: { gru, last },
    width: GRAPH_CODE,
    apply: (x) =>
      last
        .apply(gru.apply(x.reshape([x.shape[0], graph.length, -1]), frames).reshape([frames, x.shape[0], -1]))
        .transpose([1, 0, 2]),
  };
}

/** Applies a map of rows to every frame of every run. */
const framewise = (layer: Layer, x: Tensor): Tensor =>
  layer.apply(x.reshape([-1, x.shape[2] as number])).reshape([x.shape[0], x.shape[1] as number, -1]);

/** One latent for the whole output. For vectors it is the authors' small network, with sigmoids and weights of variance 1. */
function globalLatent(rng: Rng, size: NetworkSize): LatentNetwork {
  const { frames, frame, width, latents } = size;
  const [given, code, draw] = [
    conditioner(rng.split("given"), size),
    frameEncoder(rng.split("code"), frame, 1),
    frameDecoder(rng.split("draw"), frame, 2 * width),
  ];
  const small = frame.length === 1 && frames === 1;
  const activation = small ? tf.sigmoid : tf.relu;
  const stack = (name: string, sizes: number[]): Layer => {
    const layers = sizes
      .slice(1)
      .map((outputs, i) => linear(rng.split(name).split(i), sizes[i], outputs, small ? { bound: Math.sqrt(3) } : {}));
    return { parts: { layers }, apply: (x) => layers.reduce((h, layer) => activation(layer.apply(h)), x) };
  };
  const [up, down] = [
    stack("up", [given.width + frames * code.width, 2 * width, width]),
    stack("down", [given.width + latents, width, frames * 2 * width]),
  ];
  const [last, head] = [linear(rng.split("last"), width, width), linear(rng.split("head"), width, 2 * latents)];
  const once = (parameters: Tensor): Tensor => given.apply(parameters).slice([0, frames - 1]);
  return {
    parts: { given, code, up, last, head, down, draw },
    steps: 1,
    encode: (parameters, outputs) =>
      last.apply(
        up.apply(tf.concat([once(parameters), framewise(code, outputs).reshape([outputs.shape[0], 1, -1])], 2)),
      ),
    believe: head.apply,
    decode: (parameters, z) =>
      framewise(draw, down.apply(tf.concat([once(parameters), z], 2)).reshape([z.shape[0], frames, -1])),
  };
}

const DROPOUT = 0.1;

/** A latent for each frame. `stnp` has recurrent networks on both sides, `snp` links only its latents, and `rnn` has dropout for latents. */
const temporal =
  (kind: "stnp" | "snp" | "rnn") =>
  (rng: Rng, size: NetworkSize): LatentNetwork => {
    const { frames, frame, width, latents, cell, depth } = size;
    const given = conditioner(rng.split("given"), size);
    const [pairs, own] = [frameEncoder(rng.split("pairs"), frame, 2), frameEncoder(rng.split("own"), frame, 1)];
    const cells = (name: string, inputs: number): ReturnType<typeof recurrent>[] =>
      range(kind === "snp" ? 0 : depth).map((i) =>
        recurrent(rng.split(name).split(i), cell, i > 0 ? width : inputs, width),
      );
    const [reading, writing] = [given.width + pairs.width, given.width + own.width + latents];
    const [readers, writers] = [cells("readers", reading), cells("writers", writing)];
    const [up, down] = [reading, writing].map((inputs, i) =>
      kind === "snp" ? mlp(rng.split(i), [inputs, width, width]) : undefined,
    );
    const [head, link] = [
      linear(rng.split("head"), width, 2 * latents),
      kind === "snp" ? linear(rng.split("link"), latents, 2 * latents) : undefined,
    ];
    const [narrow, draw] = [linear(rng.split("narrow"), width, width), frameDecoder(rng.split("draw"), frame, width)];
    const byStep = (x: Tensor): Tensor => x.transpose([1, 0, 2]);
    return {
      parts: { given, own, writers, down, narrow, draw, ...(kind !== "rnn" && { pairs, readers, up, head, link }) },
      steps: frames,
      encode(parameters, outputs) {
        if (kind === "rnn") return tf.zeros([outputs.shape[0], frames, width]);
        const before = outputs
          .pad([
            [0, 0],
            [1, 0],
            [0, 0],
          ])
          .slice([0, 0], [-1, frames]);
        const inputs = tf.concat([given.apply(parameters), framewise(pairs, tf.concat([before, outputs], 2))], 2);
        return (
          up?.apply(inputs) ??
          readers.reduce((h, layer) => layer.output(layer.run(tf.zeros([h.shape[0], layer.stateWidth]), h)), inputs)
        );
      },
      believe(codes) {
        if (kind === "rnn") return tf.zeros([codes.shape[0], frames, 2 * latents]);
        if (!link) return head.apply(codes);
        const step = (before: Tensor, now: Tensor): { carry: Tensor; output: Tensor } => {
          const output = now.add(link.apply(before.tanh()));
          return { carry: output.slice([0, 0], [-1, latents]), output };
        };
        return byStep(scan(step, tf.zeros([codes.shape[0], latents]) as Tensor, byStep(head.apply(codes))).outputs);
      },
      decode(parameters, z, key) {
        const [rows] = z.shape;
        // One mask for all of a run's frames makes the dropout variational (Gal and Ghahramani, 2016).
        const kept = kind === "rnn" ? dropout(key, tf.ones([rows, width]), DROPOUT) : tf.ones([rows, 1]);
        const step = ([before, ...states]: Tensor[], input: Tensor): { carry: Tensor[]; output: Tensor } => {
          let h: Tensor = tf.concat([input, own.apply(before)], 1);
          const next = writers.map((layer, i) => {
            const state = layer.step(states[i], h);
            h = layer.output(state).mul(kept);
            return state;
          });
          const output = draw.apply(narrow.apply(down?.apply(h) ?? h).relu());
          return { carry: [output, ...next], output };
        };
        const first = [product(frame), ...writers.map(({ stateWidth }) => stateWidth)].map(
          (count): Tensor => tf.zeros([rows, count]),
        );
        return byStep(
          scan(step, first, byStep(tf.concat([given.apply(parameters), kind === "rnn" ? tf.zerosLike(z) : z], 2)))
            .outputs,
        );
      },
    };
  };

export const NETWORKS: Record<string, (rng: Rng, size: NetworkSize) => LatentNetwork> = {
  np: globalLatent,
  snp: temporal("snp"),
  stnp: temporal("stnp"),
  rnn: temporal("rnn"),
};
