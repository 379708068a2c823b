import { existsSync } from "node:fs";
import { InputError, SetupError } from "../../errors";

/** Where WSL2 keeps the driver that Windows lends it. It has no /dev/nvidiactl. */
export const WSL_DRIVER = "/usr/lib/wsl/lib/libcuda.so.1";

export interface Platform {
  system: string;
  arch: string;
  hasDriver: boolean;
  /** Its version, or nothing where the C library is another, such as musl. It is slow to find. */
  glibc(): string | undefined;
}

export function thisPlatform(): Platform {
  return {
    system: process.platform,
    arch: process.arch,
    hasDriver: ["/dev/nvidiactl", WSL_DRIVER].some(existsSync),
    glibc: () =>
      (process.report.getReport() as { header: { glibcVersionRuntime?: string } }).header.glibcVersionRuntime,
  };
}

/** TensorFlow's wheels have CUDA only for Linux on x86-64. */
export function wantsCuda({ system, arch, hasDriver }: Platform, device: string | undefined): boolean {
  if (device && device !== "cpu" && device !== "gpu")
    throw new InputError(`STOCHLAB_DEVICE is cpu or gpu, not ${JSON.stringify(device)}; correct it or unset it.`);
  const hasWheel = system === "linux" && arch === "x64";
  if (device === "gpu" && !hasWheel)
    throw new SetupError(
      `TensorFlow has no CUDA wheel for ${system} on ${arch}; unset STOCHLAB_DEVICE to use the CPU.`,
    );
  return hasWheel && (device === "gpu" || (device !== "cpu" && hasDriver));
}

/** Refuses a machine for which TensorFlow has no wheel, before anything is downloaded. */
export function checkPlatform({ system, arch, glibc }: Platform): void {
  if (system === "win32") throw new SetupError("stochlab does not run on Windows itself; use it in WSL2.");
  if (system === "darwin" && arch !== "arm64")
    throw new SetupError(
      "TensorFlow has no current wheel for Intel Macs; use Linux, or if this Mac has Apple silicon, the arm64 build of Node.js.",
    );
  if (system === "darwin") return;
  if (system !== "linux" || !["x64", "arm64"].includes(arch))
    throw new SetupError(
      `TensorFlow has no wheel for ${system} on ${arch}; use Linux on x86-64 or ARM64, or Apple silicon.`,
    );
  const version = glibc();
  if (!(Number(version?.split(".")[1]) >= 27))
    throw new SetupError(
      `TensorFlow's wheel needs glibc 2.27 or later, but this machine has ${version ? `glibc ${version}` : "another C library"}; use a newer system, or a container such as Debian 12.`,
    );
}
