import { spawnSync } from "node:child_process";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statfsSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { SetupError } from "../../errors";
import { explainWriteFailure, sha256 } from "../files";
import { cachePath, packagePath } from "../folders";
import { takeLock } from "../lock";
import { checkPlatform, thisPlatform, wantsCuda } from "./platform";

const TENSORFLOW_VERSION = "2.21.0";
/** Python never imports the wheel, so any version that it was built for will do, whatever Python is here. */
const WHEEL_PYTHON = "3.12";

/** The virtual environment that holds JupyterLab and TensorFlow's C library. */
export interface Environment {
  folder: string;
  python: string;
  library: string;
  /** The TensorFlow requirement, as pip takes it. */
  wheel: string;
  cuda: boolean;
}

/** Where this machine's environment is, or will be. Its name follows from the requirements. */
export function environment(device: string | undefined = process.env.STOCHLAB_DEVICE): Environment {
  const { platform, arch } = process;
  const cuda = wantsCuda(thisPlatform(), device);
  const plain = platform === "linux" && arch === "x64" ? "tensorflow-cpu" : "tensorflow";
  const wheel = `${cuda ? "tensorflow[and-cuda]" : plain}==${TENSORFLOW_VERSION}`;
  const key = sha256(readFileSync(packagePath("environment", "requirements.txt")), wheel, platform, arch);
  const folder = cachePath("environments", key.slice(0, 12));
  const file = platform === "darwin" ? "libtensorflow_cc.2.dylib" : "libtensorflow_cc.so.2";
  const library = join(folder, "engine", "tensorflow", file);
  return { folder, python: join(folder, "bin", "python"), library, wheel, cuda };
}

/** The folder appears only when complete, but its Python is a link that an upgrade of the system can break. */
export function isReady({ python, library }: Environment): boolean {
  return existsSync(python) && existsSync(library);
}

/** The first Python of 3.10 or later: `STOCHLAB_PYTHON`, or else the usual names on the path. */
export function findPython(): { command: string; version: string } {
  const chosen = process.env.STOCHLAB_PYTHON;
  const names = chosen ? [chosen] : ["python3", "python", ...[14, 13, 12, 11, 10].map((minor) => `python3.${minor}`)];
  let old: string | undefined;
  for (const command of names) {
    const { stdout, stderr } = spawnSync(command, ["--version"], { encoding: "utf8" });
    const [, version, major, minor] = `${stdout}${stderr}`.match(/^Python ((\d+)\.(\d+)\S*)/) ?? [];
    if (Number(major) === 3 && Number(minor) >= 10) return { command, version };
    old ??= version;
  }
  const found = old ? `the Python here is ${old}` : chosen ? `${chosen} is not one` : "none was found";
  throw new SetupError(
    `stochlab needs Python 3.10 or later, but ${found}; install it from https://www.python.org, or name it in STOCHLAB_PYTHON.`,
  );
}

export function freeGigabytes(folder: string): number {
  if (!existsSync(folder)) return freeGigabytes(dirname(folder));
  const { bavail, bsize } = statfsSync(folder);
  return (bavail * bsize) / 1e9;
}

function install(target: Environment, staging: string): void {
  const needed = target.cuda ? 12 : 3.5;
  const full = new SetupError(
    `Set-up needs ${needed} GB on the disk that holds ${cachePath()}; free some space, or set STOCHLAB_CACHE to a folder on another disk.`,
  );
  const run = (doing: string, command: string, args: string[]): void => {
    process.stderr.write(`${doing}…\n`);
    // pip unpacks in TMPDIR, which is often too small for TensorFlow.
    const env = { ...process.env, TMPDIR: join(staging, "tmp"), PIP_DISABLE_PIP_VERSION_CHECK: "1", PIP_USER: "0" };
    const { status, stdout, stderr } = spawnSync(command, args, { encoding: "utf8", env, maxBuffer: 1 << 28 });
    if (status === 0) return;
    const output = `${stdout ?? ""}${stderr ?? ""}`.trim();
    if (/No space left|Disk quota exceeded/.test(output)) throw full;
    if (output.includes("ensurepip")) {
      throw new SetupError("This Python cannot make virtual environments; install the package python3-venv.");
    }
    const cause = output.split("\n").at(-1) || "it was stopped";
    throw new SetupError(`${doing} failed (${cause}); check the connection to PyPI and run this again.`);
  };
  const { command, version } = findPython();
  if (freeGigabytes(staging) < needed) throw full;
  mkdirSync(join(staging, "tmp"));
  run(`Making a virtual environment with Python ${version}`, command, ["-m", "venv", staging]);
  const python = join(staging, "bin", "python");
  const pip = ["-m", "pip", "install", "--quiet", "--no-compile"];
  run("Installing JupyterLab", python, [...pip, "-r", packagePath("environment", "requirements.txt")]);
  run(`Installing TensorFlow's C library (${target.wheel})`, python, [
    ...pip,
    ...["--target", join(staging, "engine"), "--python-version", WHEEL_PYTHON, "--only-binary=:all:"],
    ...(target.cuda ? [] : ["--no-deps"]),
    target.wheel,
  ]);
  for (const unused of ["tmp", "engine/tensorflow/include"])
    rmSync(join(staging, unused), { recursive: true, force: true });
}

/** A virtual environment's scripts name the folder that it was made in, which is then renamed. */
export function nameFinalFolder(folder: string): void {
  const scripts = readdirSync(join(folder, "bin"), { withFileTypes: true }).filter((entry) => entry.isFile());
  for (const path of [join(folder, "pyvenv.cfg"), ...scripts.map(({ name }) => join(folder, "bin", name))]) {
    const text = readFileSync(path, "latin1");
    const renamed = text.replace(/(?<=[\da-f]{12})\.partial-\w{6}/g, "");
    if (renamed !== text) writeFileSync(path, renamed, "latin1");
  }
}

/** Makes the environment unless it is there. It is built aside and renamed, so an interrupted set-up leaves no half. */
export function ensureEnvironment(device?: string): Environment {
  const target = environment(device);
  if (isReady(target)) return target;
  checkPlatform(thisPlatform());
  const parent = dirname(target.folder);
  const prefix = `${basename(target.folder)}.partial-`;
  let release = (): void => {};
  const sweep = (): void => {
    for (const name of readdirSync(parent).filter((entry) => entry.startsWith(prefix))) {
      try {
        rmSync(join(parent, name), { recursive: true, force: true });
      } catch {
        // The pip of a killed set-up may still be writing there. Nothing reads the folder.
      }
    }
  };
  try {
    release = takeLock(`${target.folder}.lock`, () => process.stderr.write("Waiting for another set-up to finish…\n"));
    if (isReady(target)) return target;
    sweep();
    try {
      const staging = mkdtempSync(join(parent, prefix));
      install(target, staging);
      nameFinalFolder(staging);
      rmSync(target.folder, { recursive: true, force: true });
      renameSync(staging, target.folder);
    } finally {
      sweep();
    }
    return target;
  } catch (error) {
    throw explainWriteFailure(error, cachePath());
  } finally {
    release();
  }
}
