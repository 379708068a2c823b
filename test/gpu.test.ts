import { execFileSync } from "node:child_process";
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { environment } from "../lib/io/setup/environment";
import { node, stochlab } from "./support/command";
import { scratch } from "./support/folders";
import { buildToyWorker } from "./support/toy-build";

// No card is here. These are stub libraries in pip's layout, around the CPU's TensorFlow, which never takes a card.

const DRIVER = `
#include <string.h>
#include <stdlib.h>
int cuInit(int flags) { return 0; }
int cuDeviceGetCount(int *count) { *count = 2; return 0; }
int cuDeviceGetName(char *name, int size, int card) { strcpy(name, getenv("CARD")); return 0; }`;
/** Each stub needs those that the real one does, with no search path to find them by. */
const NEEDS = {
  "cuda_runtime/lib/libcudart.so.12": [],
  "nvjitlink/lib/libnvJitLink.so.12": [],
  "cublas/lib/libcublasLt.so.12": [],
  "cublas/lib/libcublas.so.12": ["cublas/lib/libcublasLt.so.12"],
  "cufft/lib/libcufft.so.11": [],
  "cusparse/lib/libcusparse.so.12": ["nvjitlink/lib/libnvJitLink.so.12"],
  "cusolver/lib/libcusolver.so.11": [
    "nvjitlink/lib/libnvJitLink.so.12",
    "cublas/lib/libcublas.so.12",
    "cusparse/lib/libcusparse.so.12",
  ],
  "cudnn/lib/libcudnn.so.9": [],
};
const [cache, drivers] = [scratch(), scratch()];
const env = { STOCHLAB_CACHE: cache, STOCHLAB_DEVICE: "gpu", LD_LIBRARY_PATH: drivers, CARD: "Stub A" };
let nvidia;

function compile(path, source, needs = []) {
  mkdirSync(dirname(path), { recursive: true });
  const flags = ["-shared", "-fPIC", `-Wl,-soname,${basename(path)},--no-as-needed`, "-o", path];
  execFileSync("cc", [...flags, ...needs, "-x", "c", "-"], { input: source });
}

beforeAll(() => {
  const cpu = environment("cpu");
  vi.stubEnv("STOCHLAB_CACHE", cache);
  const { folder, library } = environment("gpu");
  nvidia = join(folder, "engine", "nvidia");
  for (const [path, needs] of Object.entries(NEEDS))
    compile(
      join(nvidia, path),
      "int stub;",
      needs.map((each) => join(nvidia, each)),
    );
  compile(join(drivers, "libcuda.so.1"), DRIVER);
  symlinkSync(dirname(cpu.library), dirname(library));
  symlinkSync(dirname(cpu.python), join(folder, "bin"));
});

const TRAIN = `require("stochlab/engine").tf.scalar(1).add(1).print()`;

test("with no driver, computing fails, and fitting without the engine does not", async () => {
  const bare = { ...env, LD_LIBRARY_PATH: "" };
  const refused = await stochlab(["reproduce", "rio", "figure-2", "--profile", "smoke", "--out", scratch()], {
    env: bare,
  });
  expect(refused).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^No NVIDIA card can be used.*libcuda\.so\.1.*\n$/),
  });
  expect(await node(["-e", TRAIN], { env: bare }).done).toMatchObject({ code: 1, stdout: "" });
  const classical = `console.log(require("stochlab/events").fitPoisson([{ times: [1], start: 0, end: 2 }]).settings.rate)`;
  expect((await node(["-e", classical], { env: bare }).done).stdout).toBe("0.5\n");
});

test("every library loads in its order, with TF32 off and XLA told where its toolkit is", async () => {
  const script = `
try { ${TRAIN} } catch (error) { console.log(error.message); }
const loaded = require("koffi").load(process.argv[1]);
console.log(process.env.XLA_FLAGS, loaded.func("bool _ZN3tsl33tensor_float_32_execution_enabledEv()")());`;
  const { stdout } = await node(["-e", script, environment("gpu").library], { env }).done;
  expect(stdout).toMatch(
    /TensorFlow does not take the Stub A[\s\S]*deterministic_ops=true .*data_dir=".*nvidia\/cuda_nvcc" +false\n$/,
  );
});

test("each card gets one worker, and its own folder of compiled programs", async () => {
  const script = `
const { cardFor, compileCacheFolder, usualWorkers } = require(process.argv[1]);
console.log(JSON.stringify([usualWorkers(), [0, 1, 2].map((i) => cardFor(i).CUDA_VISIBLE_DEVICES), compileCacheFolder()]));`;
  const built = await buildToyWorker("cards", "test/support/cards.ts");
  const under = async (more) =>
    JSON.parse((await node(["-e", script, built], { env: { ...env, ...more } }).done).stdout);
  const [a, b] = [await under({}), await under({ CARD: "Stub B", CUDA_VISIBLE_DEVICES: "5,3" })];
  expect([a.slice(0, 2), b[1]]).toEqual([
    [2, ["0", "1", "0"]],
    ["5", "3", "5"],
  ]);
  expect(a[2]).not.toBe(b[2]);
});

test("doctor names the library that did not load", async () => {
  rmSync(join(nvidia, "cusolver"), { recursive: true });
  expect(await stochlab(["doctor"], { env })).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/PROBLEM engine .*libcusolver\.so\.11 did not load/),
  });
});
