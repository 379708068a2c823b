import { mkdirSync, readFileSync } from "node:fs";
import { arch, cpus } from "node:os";
import { join } from "node:path";
import type * as Koffi from "koffi";
import { InputError, messageOf, SetupError } from "../../errors";
import { sha256 } from "../../io/files";
import { cachePath } from "../../io/folders";
import { warn } from "../../io/progress";
import { ensureEnvironment, environment } from "../../io/setup/environment";
import { cards, cudaFlags, koffi, loadCudaLibraries, noCard } from "./cuda";

/** An address in native memory, which only TensorFlow looks behind. */
export type Pointer = { readonly __pointer: unique symbol };

/** The part of TensorFlow's C API that we call (tensorflow/c/c_api.h, tensorflow/c/eager/c_api.h). */
const SIGNATURES = {
  dlopen: "void *(const char *, int)",
  memcpy: "void *(void *, void *, size_t)",
  TF_Version: "const char *()",
  TF_NewStatus: "void *()",
  TF_GetCode: "int (void *)",
  TF_Message: "const char *(void *)",
  TF_AllocateTensor: "void *(int, int64_t *, int, size_t)",
  TF_TensorData: "void *(void *)",
  TF_TensorByteSize: "size_t (void *)",
  TF_DeleteTensor: "void (void *)",
  TF_NewGraph: "void *()",
  TF_DeleteGraph: "void (void *)",
  TF_NewOperation: "void *(void *, const char *, const char *)",
  TF_FinishOperation: "void *(void *, void *)",
  TF_AddInput: "void (void *, TF_Output)",
  TF_AddInputList: "void (void *, TF_Output *, int)",
  TF_SetAttrInt: "void (void *, const char *, int64_t)",
  TF_SetAttrIntList: "void (void *, const char *, int64_t *, int)",
  TF_SetAttrFloat: "void (void *, const char *, float)",
  TF_SetAttrBool: "void (void *, const char *, uint8_t)",
  TF_SetAttrType: "void (void *, const char *, int)",
  TF_SetAttrString: "void (void *, const char *, const char *, size_t)",
  TF_SetAttrShape: "void (void *, const char *, int64_t *, int)",
  TF_SetAttrTensor: "void (void *, const char *, void *, void *)",
  TF_SetAttrFuncName: "void (void *, const char *, const char *, size_t)",
  TF_OperationNumOutputs: "int (void *)",
  TF_OperationOutputType: "int (TF_Output)",
  TF_GraphGetTensorNumDims: "int (void *, TF_Output, void *)",
  TF_GraphGetTensorShape: "void (void *, TF_Output, _Out_ int64_t *, int, void *)",
  TF_GraphToFunction:
    "void *(void *, const char *, uint8_t, int, void *, int, TF_Output *, int, TF_Output *, void *, void *, void *, void *)",
  TF_FunctionSetAttrValueProto: "void (void *, const char *, void *, size_t, void *)",
  TF_DeleteFunction: "void (void *)",
  TFE_NewContextOptions: "void *()",
  TFE_ContextOptionsSetConfig: "void (void *, void *, size_t, void *)",
  TFE_NewContext: "void *(void *, void *)",
  TFE_DeleteContext: "void (void *)",
  TFE_DeleteExecutor: "void (void *)",
  TFE_ContextAddFunction: "void (void *, void *, void *)",
  TFE_NewExecutor: "void *(bool, bool, int)",
  TFE_ContextGetExecutorForThread: "void *(void *)",
  TFE_ContextSetExecutorForThread: "void (void *, void *)",
  TFE_ExecutorWaitForAllPendingNodes: "void (void *, void *)",
  TFE_ExecutorClearError: "void (void *)",
  TFE_ContextListDevices: "void *(void *, void *)",
  TF_DeviceListCount: "int (void *)",
  TF_DeviceListType: "const char *(void *, int, void *)",
  TF_DeleteDeviceList: "void (void *)",
  TFE_NewTensorHandle: "void *(void *, void *)",
  TFE_DeleteTensorHandle: "void (void *)",
  TFE_TensorHandleResolve: "void *(void *, void *)",
  TFE_TensorHandleDataType: "int (void *)",
  TFE_TensorHandleNumDims: "int (void *, void *)",
  TFE_TensorHandleDim: "int64_t (void *, int, void *)",
  TFE_NewOp: "void *(void *, const char *, void *)",
  TFE_DeleteOp: "void (void *)",
  TFE_OpAddInput: "void (void *, void *, void *)",
  TFE_OpSetAttrInt: "void (void *, const char *, int64_t)",
  TFE_OpSetAttrIntList: "void (void *, const char *, int64_t *, int)",
  TFE_OpSetAttrFloat: "void (void *, const char *, float)",
  TFE_OpSetAttrBool: "void (void *, const char *, uint8_t)",
  TFE_OpSetAttrType: "void (void *, const char *, int)",
  TFE_OpSetAttrString: "void (void *, const char *, const char *, size_t)",
  TFE_Execute: "void (void *, _Out_ void **, _Inout_ int *, void *)",
};

export interface Library {
  c: Record<keyof typeof SIGNATURES, ReturnType<Koffi.LibraryHandle["func"]>>;
  context: Pointer;
  options: Pointer;
  /** The model of the card that it runs on, or else why it runs on none though CUDA is installed. */
  card?: string;
  cardFault?: string;
  status: Pointer;
  /** Passes on the result of a call that took `status`, or throws TensorFlow's complaint. */
  checked<T>(result: T): T;
}

/** Compiled programs are machine code, so their folder is keyed by the processor, the card and TensorFlow's version. */
export function compileCacheFolder(): string {
  const features = process.platform === "linux" && readFileSync("/proc/cpuinfo", "utf8").match(/^(flags|Features).*/m);
  const key = sha256(
    arch(),
    cpus()[0]?.model ?? "",
    features ? features[0] : "",
    environment().wheel,
    cards().names[0] ?? "",
  );
  return cachePath("compiled", key.slice(0, 12));
}

/** A serialised ConfigProto: threads within an op, one op at a time, soft placement, GPU memory on demand. */
function configuration(): Uint8Array {
  const threads = Number(process.env.STOCHLAB_THREADS || 0);
  if (!Number.isInteger(threads) || threads < 0 || threads > 127) {
    throw new InputError(`STOCHLAB_THREADS must be from 1 to 127, but it is ${process.env.STOCHLAB_THREADS}.`);
  }
  return Uint8Array.of(0x10, threads, 0x28, 1, 0x38, 1, 0x32, 2, 0x20, 1);
}

function setFlags(): void {
  process.env.TF_CPP_MIN_LOG_LEVEL ??= "3";
  // oneDNN prints a banner that no log level silences, and compiled code does not use it.
  process.env.TF_ENABLE_ONEDNN_OPTS ??= "0";
  // malloc gives a block of over 32 MB back to the system, and faulting it in again at each step nearly doubles the time.
  process.env.TF_CPU_ALLOCATOR_USE_BFC ??= "true";
  const folder = compileCacheFolder();
  try {
    mkdirSync(folder, { recursive: true });
  } catch {
    return; // A cache that cannot be written only costs time.
  }
  const flag = `--tf_xla_persistent_cache_directory="${folder.replace(/["\\]/g, "\\$&")}"`;
  if (!process.env.TF_XLA_FLAGS?.includes(flag)) process.env.TF_XLA_FLAGS = `${flag} ${process.env.TF_XLA_FLAGS ?? ""}`;
}

function load(): Library {
  const config = configuration();
  const isDemanded = process.env.STOCHLAB_DEVICE === "gpu";
  const { names, fault: driverFault } = cards();
  // Before 12 GB are installed in vain.
  if (isDemanded && driverFault) throw noCard(driverFault);
  const { library: path, folder, cuda } = ensureEnvironment();
  const nvidia = join(folder, "engine", "nvidia");
  let cardFault = cuda ? (driverFault ?? loadCudaLibraries(nvidia)) : undefined;
  if (cuda && !process.env.XLA_FLAGS?.includes(cudaFlags(nvidia)))
    process.env.XLA_FLAGS = `${cudaFlags(nvidia)} ${process.env.XLA_FLAGS ?? ""}`;
  setFlags();
  let shared: Koffi.LibraryHandle;
  try {
    shared = koffi().load(path);
  } catch (error) {
    throw new SetupError(
      `TensorFlow did not load (${messageOf(error)}); delete ${folder} and run "npx stochlab setup".`,
    );
  }
  // TF32 keeps only 10 bits of a float32 in products. This is tsl::enable_tensor_float_32_execution.
  if (cuda) shared.func("void _ZN3tsl32enable_tensor_float_32_executionEb(bool)")(false);
  koffi().struct("TF_Output", { oper: "void *", index: "int" });
  const functions = Object.entries(SIGNATURES).map(([name, type]) => [
    name,
    shared.func(type.replace("(", `${name}(`)),
  ]);
  const c: Library["c"] = Object.fromEntries(functions);
  // koffi unloads its libraries as Node exits, before TensorFlow's exit handlers have run. This reference outlives it.
  c.dlopen(path, 1);
  const status: Pointer = c.TF_NewStatus();
  const checked = <T>(result: T): T => {
    if (c.TF_GetCode(status) !== 0)
      throw new Error(
        c
          .TF_Message(status)
          .replace(/\{\{.*?\}\}\s*/g, "")
          .trim(),
      );
    return result;
  };
  const options: Pointer = c.TFE_NewContextOptions();
  checked(c.TFE_ContextOptionsSetConfig(options, config, config.length, status));
  const base = { c, status, checked, options, context: checked<Pointer>(c.TFE_NewContext(options, status)) };
  if (cuda && !devicesOf(base).includes("GPU"))
    cardFault ??= `TensorFlow does not take the ${names[0]}, which may be too old for it or have too old a driver`;
  if (cardFault && !isDemanded && !cardFault.includes("hides")) warn(`This runs on the CPU, because ${cardFault}.`);
  return { ...base, cardFault, card: cardFault ? undefined : names[0] };
}

function devicesOf({ c, context, status, checked }: Library): string[] {
  const list: Pointer = checked(c.TFE_ContextListDevices(context, status));
  const devices = Array.from({ length: c.TF_DeviceListCount(list) }, (_, i) => c.TF_DeviceListType(list, i, status));
  c.TF_DeleteDeviceList(list);
  return devices;
}

let loaded: Library | undefined;
let refusal: SetupError | undefined;

/** TensorFlow, loaded on first use, and installed first if set-up has not run. */
export function library(): Library {
  if (!loaded) {
    loaded = load();
    if (loaded.cardFault && process.env.STOCHLAB_DEVICE === "gpu") refusal = noCard(loaded.cardFault);
  }
  if (refusal) throw refusal;
  return loaded;
}

/** No tensor or program of the old context may be used afterwards. */
export function renewContext(): void {
  const own = library();
  own.c.TFE_DeleteContext(own.context);
  own.context = own.checked(own.c.TFE_NewContext(own.options, own.status));
}

/** The model of the card that this process has computed on, if it has. */
export const cardInUse = (): string | undefined => loaded?.card;

export const deviceName = (): string => library().card ?? "CPU";

/** TensorFlow's version and the kinds of device that it found, such as `CPU`. */
export function engineInfo(): { version: string; devices: string[] } {
  return { version: library().c.TF_Version(), devices: devicesOf(library()) };
}
