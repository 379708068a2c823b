import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import type * as Koffi from "koffi";
import { messageOf, SetupError } from "../../errors";
import { packagePath } from "../../io/folders";
import { environment } from "../../io/setup/environment";
import { WSL_DRIVER } from "../../io/setup/platform";

export const koffi = (): typeof Koffi => createRequire(packagePath("package.json"))("koffi");

/**
 * Under pip's `nvidia` folder, each after those that it needs. TensorFlow's own search path lacks cuSOLVER's folder, and
 * it ignores the card if any of them is missing. It finds one that is already loaded.
 */
const LIBRARIES = [
  "cuda_runtime/lib/libcudart.so.12",
  "nvjitlink/lib/libnvJitLink.so.12",
  "cublas/lib/libcublasLt.so.12",
  "cublas/lib/libcublas.so.12",
  "cufft/lib/libcufft.so.11",
  "cusparse/lib/libcusparse.so.12",
  "cusolver/lib/libcusolver.so.11",
  "cudnn/lib/libcudnn.so.9",
];

/** koffi unloads a library that nothing refers to. */
const held: Koffi.LibraryHandle[] = [];

export interface Cards {
  /** The model of each card that this process may use. */
  names: string[];
  /** Why there is none, where CUDA is wanted. */
  fault?: string;
}

function askDriver(): Cards {
  if (["", "-1"].includes(process.env.CUDA_VISIBLE_DEVICES ?? "all"))
    return { names: [], fault: "CUDA_VISIBLE_DEVICES hides every card" };
  try {
    const driver = koffi().load(existsSync(WSL_DRIVER) ? WSL_DRIVER : "libcuda.so.1");
    held.push(driver);
    const count = [0];
    const code = driver.func("int cuInit(int)")(0) || driver.func("int cuDeviceGetCount(_Out_ int *)")(count);
    if (code || count[0] === 0) return { names: [], fault: `NVIDIA's driver finds no card (its code is ${code})` };
    const nameOf = driver.func("int cuDeviceGetName(void *, int, int)");
    const names = Array.from({ length: count[0] }, (_, card) => {
      const name = Buffer.alloc(256);
      nameOf(name, name.length, card);
      return name.toString("utf8", 0, name.indexOf(0));
    });
    return { names };
  } catch (error) {
    return { names: [], fault: `NVIDIA's driver, libcuda.so.1, did not load (${messageOf(error)})` };
  }
}

let found: Cards | undefined;

/** The cards, by NVIDIA's driver. It takes none of their memory, and loads no engine. */
export function cards(): Cards {
  if (!environment().cuda) return { names: [] };
  found ??= askDriver();
  return found;
}

/** Loads the CUDA libraries from the wheels, and gives the first fault. */
export function loadCudaLibraries(nvidiaFolder: string): string | undefined {
  for (const path of LIBRARIES) {
    try {
      held.push(koffi().load(join(nvidiaFolder, path)));
    } catch (error) {
      return `${path.split("/").at(-1)} did not load (${messageOf(error)})`;
    }
  }
  return undefined;
}

/** The same sums in the same order on every run, so that a resumed run equals an unbroken one. */
export function cudaFlags(nvidiaFolder: string): string {
  // Without the folder, XLA takes the compiler of an older toolkit on the system.
  const toolkit = join(nvidiaFolder, "cuda_nvcc").replace(/["\\]/g, "\\$&");
  return `--xla_gpu_deterministic_ops=true --xla_gpu_cuda_data_dir="${toolkit}"`;
}

export function noCard(fault: string): SetupError {
  return new SetupError(
    `No NVIDIA card can be used: ${fault}. Run "npx stochlab doctor" where the card is, or set STOCHLAB_DEVICE=cpu.`,
  );
}

/** One for each card, or with none, for each core. */
export const usualWorkers = (): number => cards().names.length || availableParallelism();

/** Variables that give a worker one card, in turn. */
export function cardFor(worker: number): NodeJS.ProcessEnv {
  const { length } = cards().names;
  if (length === 0) return {};
  return {
    CUDA_VISIBLE_DEVICES: process.env.CUDA_VISIBLE_DEVICES?.split(",")[worker % length] ?? String(worker % length),
  };
}
