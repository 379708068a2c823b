import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { expectClose } from "../../test/support/close";
import { dataTest } from "../../test/support/data";
import { scratch } from "../../test/support/folders";
import { expectModelGradient } from "../../test/support/model-gradient";
import { hostKey, tf, toTensors, withCompileMode } from "../engine";
import { random, range, sum } from "../math";
import { saveModel } from "../nn";
import { loadModel } from "../runs/load-model";
import {
  checkSymmetry,
  exactOrbits,
  fromSmiles,
  graphHash,
  graphNetwork,
  isomorphic,
  loadBioisosteres,
  loadSmallMolecules,
  maxOrbit,
  maxOrbitExamples,
  orbitAccuracy,
  refinedOrbits,
  swapTargets,
  UNCHANGED,
} from ".";
import { crossEntropy, padGraph, sortedToMatch, stacked } from "./batch";
import { renamed } from "./graph";
import { fromSlots, toSlots } from "./slots";

const star = (leaves) => ({ labels: [1, ...range(leaves).fill(0)], edges: range(leaves).map((i) => [0, i + 1]) });
const FORK = {
  labels: [0, 1, 2, 2, 2, 0],
  edges: [
    [0, 1],
    [1, 2],
    [1, 3],
    [1, 4],
    [0, 5],
  ],
};
const RINGS = {
  labels: range(7).fill(0),
  edges: [
    [0, 1],
    [1, 2],
    [2, 0],
    [3, 4],
    [4, 5],
    [5, 6],
    [6, 3],
  ],
};
const SYMMETRIES = ["none", "id", "noise", "rank", "transform"];
const network = (symmetry, options) =>
  graphNetwork(random(0), { classes: 3, outputs: 4, width: 8, depth: 2, symmetry, ...options });

const permutations = (items) =>
  items.length ? items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest])) : [[]];
const written = ({ labels, edges }) => String([labels, edges.map((edge) => String(edge.toSorted())).sort()]);
const PAIRS = range(6).flatMap((a) => range(a).map((b) => [b, a]));
const graphs = fc.record({ labels: fc.array(fc.nat(1), { minLength: 6, maxLength: 6 }), edges: fc.subarray(PAIRS) });

test("exact orbits are those of all the automorphisms, each within one refined class, and renaming keeps the hash", () => {
  const all = permutations(range(6));
  const law = fc.property(graphs, fc.nat(719), (graph, pick) => {
    const symmetries = all.filter((names) => written(renamed(graph, names)) === written(graph));
    for (const orbit of exactOrbits(graph)) {
      expect(new Set(symmetries.map((names) => names[orbit[0]]))).toEqual(new Set(orbit));
      expect(refinedOrbits(graph).some((members) => orbit.every((node) => members.includes(node)))).toBe(true);
    }
    const other = renamed(graph, all[pick]);
    expect([graphHash(other), isomorphic(graph, other)]).toEqual([graphHash(graph), true]);
  });
  fc.assert(law, { seed: 0, numRuns: 25 });
});

/** Outputs that are equal but for rounding get the same number. */
function fingerprints(model) {
  const seen = [];
  return (graph) =>
    model.logits([graph])[0].map(([logit]) => {
      if (!seen.some((other) => Math.abs(other - logit) < 1e-5)) seen.push(logit);
      return seen.findIndex((other) => Math.abs(other - logit) < 1e-5);
    });
}
const symmetryOf = (label, graph = FORK) => Object.values(checkSymmetry(random(0), label, graph, { renamings: 12 }));

test("with random weights, each network has the symmetry that is claimed for it", () => {
  expect(symmetryOf(fingerprints(network("none")))).toEqual([true, true, 1]);
  expect(symmetryOf(fingerprints(network("rank")))).toEqual([false, true, 3]);
  expect(symmetryOf(fingerprints(network("id"))).slice(0, 2)).toEqual([false, false]);
  const transform = network("transform", { outputs: 40 });
  expect(symmetryOf((graph) => transform.predict([graph])[0])).toEqual([false, true, 2]);
});

test("a triangle beside a square is one refined class and two orbits, which breaks the ranks' symmetry", () => {
  expect([refinedOrbits(RINGS), exactOrbits(RINGS)]).toEqual([
    [range(7)],
    [
      [0, 1, 2],
      [3, 4, 5, 6],
    ],
  ]);
  expect(symmetryOf(fingerprints(network("rank")), RINGS)[1]).toBe(false);
});

test.each(SYMMETRIES)(
  "%s: padding and neighbours change nothing, gradients are right, and a saved model is the same",
  (symmetry) => {
    const model = network(symmetry);
    // With biases of 0, dead units would tie the logits, where the sorting jumps.
    for (const { parts } of model.parts.layers)
      parts.bias.values = parts.bias.values.map((_, i) => Math.sin(i + 1) / 4);
    const [alone] = model.logits([FORK]);
    expectClose(model.logits([FORK, star(20)])[0], alone, { atol: 1e-5 });
    const path = join(scratch(), "graph.safetensors");
    saveModel(model, path);
    expect(loadModel(path).logits([FORK])).toEqual([alone]);
    const shape = symmetry === "transform" ? [1, 7, 2] : [1, 7];
    const targets = { shape, values: Int32Array.from(range(7 * (shape[2] ?? 1)), (i) => i % 4) };
    const batch = {
      ...stacked([FORK, RINGS].map((graph) => ({ ...padGraph(graph, 7), targets }))),
      key: hostKey(random(0)),
    };
    expectModelGradient(model, (some) => model.loss(some, some.key, true), batch);
  },
);

test("slots give an orbit's labels back, in any order", () => {
  const law = fc.property(fc.array(fc.nat(3), { minLength: 1, maxLength: 6 }), fc.boolean(), (labels, sorted) => {
    expect(fromSlots(toSlots(labels, 6, 4, sorted), labels.length, 4).sort()).toEqual(labels.toSorted());
    expect(toSlots(labels.toReversed(), 6, 4)).toEqual(toSlots(labels, 6, 4));
  });
  fc.assert(law, { seed: 0 });
});

test("the sorting loss deals targets as in appendix C.4, ignores their order, and is plain on single nodes", () =>
  tf.tidy(() => {
    const row = (values, type) => tf.tensor2d([values], undefined, type);
    const orbits = { orbit: row([0, 1, 1, 2, 2, 2, 2]), rank: row([0, 0, 1, 0, 1, 2, 3]) };
    const [targets, shuffled] = [row([0, 0, 2, 3, 2, 0, 1], "int32"), row([0, 2, 0, 1, 0, 3, 2], "int32")];
    expect([...sortedToMatch(orbits, row([0, 2, 0, 0, 2, 1, 3], "int32"), targets).dataSync()]).toEqual([
      0, 2, 0, 0, 2, 1, 3,
    ]);
    const logits = toTensors({ shape: [1, 7, 4], values: Float32Array.from(range(28), (i) => Math.sin(i * i)) });
    expectClose(crossEntropy(orbits, logits, targets, true), crossEntropy(orbits, logits, shuffled, true), {});
    const single = { orbit: row(range(7)), rank: row(range(7).fill(0)) };
    expectClose(crossEntropy(single, logits, targets, true), crossEntropy(single, logits, targets, false), {});
  }));

test("accuracy counts multisets, graph by graph", () => {
  const examples = [
    { ...FORK, targets: [0, 0, 1, 2, 2, 0] },
    { ...star(1), targets: [0, 1] },
  ];
  expect(
    orbitAccuracy(examples, [
      [0, 0, 2, 1, 2, 0],
      [0, 1],
    ]),
  ).toEqual({ graph: 1, orbit: 1, node: 1 });
  expectClose(
    Object.values(
      orbitAccuracy(examples, [
        [0, 0, 2, 2, 2, 0],
        [0, 1],
      ]),
    ),
    [1 / 2, 7 / 8, 11 / 12],
    { rtol: 1e-12 },
  );
});

test("grown tasks are distinct and break symmetry, which the ranks learn and a plain GCN cannot", async () => {
  const examples = maxOrbitExamples(random(0), [star(2), star(2), star(1), FORK], {
    distinct: 2,
    count: 16,
    classes: 3,
  });
  expect(new Set(examples.map(graphHash)).size).toBe(16);
  expect(examples.map((example) => maxOrbit(example, example.targets))).toEqual(range(16).fill(2));
  const solved = [];
  for (const symmetry of ["none", "rank", "transform"]) {
    const model = network(symmetry, { width: 24 });
    await withCompileMode("graph", () =>
      model.train(examples, { epochs: 250, learningRate: 0.02, sorting: true, progress: false }),
    );
    solved.push(orbitAccuracy(examples, model.predict(examples)).graph);
  }
  expect(solved[0]).toBe(0);
  expect(Math.min(...solved.slice(1))).toBeGreaterThan(0.4);
});

test("SMILES become graphs, and a swap is found at the first atom that gives it", async () => {
  const [before, after] = [await fromSmiles("CC(C)O"), await fromSmiles("OC(N)C")];
  expect(swapTargets(before, after)).toEqual([1, UNCHANGED, UNCHANGED, UNCHANGED]);
  await expect(fromSmiles("C(C")).rejects.toThrow(/not SMILES/);
  expect(() => refinedOrbits({ labels: [0], edges: [[0, 3]] })).toThrow(/edge \[0, 3\]/);
});

dataTest("the molecules have their published statistics", async () => {
  const all = await loadBioisosteres();
  const counted = (holds) => all.filter(holds).length;
  expect([
    all.length,
    counted(({ targets }) => targets.some((t) => t !== UNCHANGED)),
    counted((each) => maxOrbit(each, each.targets) > 1),
  ]).toEqual([961, 588, 156]);
  expect([
    sum(all.map(({ labels }) => labels.length)),
    sum(all.map(({ edges }) => edges.length)),
    new Set(all.map(graphHash)).size,
  ]).toEqual([9902, 9728, 894]);
  expect(all.map(refinedOrbits)).toEqual(all.map(exactOrbits));
  expect(
    [1, 2, 3, 4, 6].map((size) =>
      counted((each) => Math.max(...refinedOrbits(each).map(({ length }) => length)) === size),
    ),
  ).toEqual([284, 541, 87, 34, 15]);
  expect(new Set((await loadSmallMolecules()).map(graphHash)).size).toBe(74_446);
});
