import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { scratch } from "../../../test/support/folders";
import { toyPaper } from "../../../test/support/toy-paper";
import { range } from "../../math";
import { planRun } from "../execute";
import { allowance, packed, stagesOf } from "./packing";
import { submitPlans } from "./submit";

const job = (seed, needs) => ({ kind: "a", settings: {}, seed, needs });

test("short jobs share ten minutes, and a long or unknown one stands alone", () => {
  const seconds = [250, 5000, 250, undefined, 250];
  const [tasks] = stagesOf(
    range(5).map((seed) => job(seed)),
    ({ seed }) => seconds[seed],
  );
  expect(tasks.map((task) => task.map(({ seed }) => seed))).toEqual([[0, 2], [1], [3], [4]]);
});

test("any papers fit the room with every job once and after its needs, or are refused only if they cannot", () => {
  const sizes = fc.array(fc.array(fc.integer({ min: 1, max: 1500 }), { minLength: 1, maxLength: 3 }), {
    minLength: 1,
    maxLength: 4,
  });
  const property = fc.property(sizes, fc.oneof(fc.nat(15), fc.nat(5000)), (papers, room) => {
    const needOf = (depth) => (depth > 0 ? [job(0, needOf(depth - 1))] : []);
    const all = papers.map((counts) =>
      stagesOf(
        counts.flatMap((count, depth) => range(count).map((i) => job(i, needOf(depth)))),
        () => undefined,
      ),
    );
    const most = allowance(all, room);
    expect(most === 0).toBe(papers.flat().length + papers.length > room);
    if (most === 0) return;
    const tasks = all.map((stages) => packed(stages, most));
    expect(tasks.map((stages) => stages.map((stage) => new Set(stage.flat()).size))).toEqual(papers);
    expect(tasks.flat(2).length + papers.length).toBeLessThanOrEqual(room);
    expect(Math.max(...tasks.map((stages) => stages.flat().length))).toBeLessThan(1000);
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

const scriptsFor = async (options) =>
  (await submitPlans([planRun(toyPaper, { out: scratch() })], "worker.js", { dryRun: true, ...options }))[0].scripts;

test.each([
  { gpus: "a100:1" },
  { sbatch: ["--gres=gpu:1"] },
  { sbatch: ["--gres", "gpu:v100:2", "-C", "volta"] },
  { sbatch: ["-G", "1"] },
  { sbatch: ["-G1", "--cpus-per-gpu=2"] },
  { sbatch: ["--gpus-per-node=1"] },
])("%j gives the tasks a card, and the report neither a card nor their partition", async ({ gpus, sbatch = [] }) => {
  const scripts = await scriptsFor({ gpus, partition: "cards", sbatch: [...sbatch, "-A", "lab"] });
  const [call, ...body] = scripts
    .pop()
    .replace(/--(chdir|output|job-name)=\S+ /g, "")
    .split("\n");
  expect(call).toMatch(/^sbatch --parsable --open-mode=append --requeue --dependency=\S+ --mem=4G -A lab <</);
  expect(body).toContain("export STOCHLAB_DEVICE=cpu");
  for (const script of scripts) expect(script).toMatch(/--partition=cards[\s\S]*STOCHLAB_DEVICE=gpu/);
});

test("another resource is no card, and a variable that asks for one is", async () => {
  expect((await scriptsFor({ sbatch: ["--gres=scratch:10G", "--gpus=0"] })).join()).not.toContain("DEVICE=gpu");
  vi.stubEnv("SBATCH_GRES", "gpu:1");
  expect((await scriptsFor({}))[0]).toContain("DEVICE=gpu");
  vi.unstubAllEnvs();
});

test.each(["-M other", "-Mother", "-vM other", "--cluster=other", "--clusters other", "--dep=after:1"])(
  "%s is refused",
  async (words) => {
    await expect(scriptsFor({ sbatch: words.split(" ") })).rejects.toThrow(/sets sbatch's .* itself/);
  },
);
