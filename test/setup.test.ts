import { chmodSync, cpSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { node, STOCHLAB, start, stochlab, until } from "./support/command";
import { scratch } from "./support/folders";
import { standInWheels } from "./support/wheels";

function script(text) {
  const path = join(scratch(), "program");
  writeFileSync(path, text);
  chmodSync(path, 0o755);
  return path;
}

const python = (version, complaint) =>
  script(`#!/bin/sh\n[ "$1" = --version ] && echo "Python ${version}" && exit\necho "${complaint}" >&2\nexit 1\n`);

test.each([
  ["no Python", () => ({ PATH: scratch() }), /needs Python 3\.10 or later, but none was found; install/],
  ["an old Python", () => ({ STOCHLAB_PYTHON: python("3.8.2") }), /the Python here is 3\.8\.2; install/],
  [
    "no venv module",
    () => ({ STOCHLAB_PYTHON: python("3.11.2", "ensurepip is not available") }),
    /install the package python3-venv/,
  ],
  [
    "a full disk",
    () => ({ STOCHLAB_PYTHON: python("3.11.2", "[Errno 28] No space left on device") }),
    /needs [\d.]+ GB.*free some space/,
  ],
  [
    "an old Node",
    () => ({
      NODE_OPTIONS: `--require ${script('Object.defineProperty(process.versions, "node", { value: "18.20.0" });')}`,
    }),
    /needs Node\.js 20\.19.*this is 18\.20\.0; install/,
  ],
])("%s gets one sentence with the cure", async (_, variables, message) => {
  const { code, stderr } = await stochlab(["setup"], { env: { STOCHLAB_CACHE: scratch(), ...variables() } });
  expect(code).toBe(1);
  expect(stderr.split("\n").filter((line) => line && !line.endsWith("…"))).toEqual([expect.stringMatching(message)]);
});

test("a set-up that was killed recovers, even when two start at once", async () => {
  const env = { STOCHLAB_CACHE: join(scratch(), "a cache"), ...standInWheels() };
  const victim = node([STOCHLAB, "setup"], { env, detached: true });
  await until(() => victim.output.stderr.includes("Installing JupyterLab"));
  process.kill(-victim.child.pid, "SIGKILL");
  await victim.done;
  const both = await Promise.all([stochlab(["setup"], { env }), stochlab(["setup"], { env })]);
  expect(both.map(({ code }) => code)).toEqual([0, 0]);
  expect(both.filter(({ stderr }) => stderr.includes("Installing JupyterLab"))).toHaveLength(1);
  const environments = join(env.STOCHLAB_CACHE, "environments");
  const [made, ...leftovers] = readdirSync(environments).filter((name) => !name.endsWith(".lock"));
  expect(leftovers).toEqual([]);
  // pip's script, like Jupyter's, names the folder that it was installed in.
  const listed = await start(join(environments, made, "bin", "pip"), ["list"]).done;
  expect(listed.stdout).toMatch(/^jupyterlab /m);
  expect(await stochlab(["setup"], { env })).toMatchObject({ code: 0, stderr: expect.not.stringContaining("…") });
});

test("a copy that was never built says so in one sentence", async () => {
  const copy = scratch();
  cpSync("environment", join(copy, "environment"), { recursive: true });
  const { code, stderr } = await node([join(copy, "environment", "stochlab.cjs"), "--help"]).done;
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^This copy.*never built.*npm run package.*\n$/)]);
});
