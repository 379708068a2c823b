import { readFileSync } from "node:fs";
import { mode, moveToHost } from "./binding";
import { forgetPrograms } from "./graph";
import { renewContext } from "./library";
import { dropExecutors } from "./overlap";

// XLA maps memory for each kernel of each program, and fails when the process reaches Linux's limit on mappings. It
// unmaps them only when its whole context goes. Programs that are still in use come back from the disk cache.

/** The share of Linux's limit on memory mappings that a process holds. It is 0 where there is no such limit. */
export function shareOfMappings(pid: number | undefined): number {
  try {
    const held = readFileSync(`/proc/${pid}/maps`, "latin1").split("\n").length;
    return held / Number(readFileSync("/proc/sys/vm/max_map_count", "latin1"));
  } catch {
    return 0;
  }
}

/** Frees every compiled program, and keeps every tensor. It does nothing while a program is traced or running. */
export function freePrograms(): void {
  if (mode.graph || !dropExecutors()) return;
  moveToHost();
  forgetPrograms();
  renewContext();
}

export function makeRoomForProgram(): void {
  if (shareOfMappings(process.pid) > 0.5) freePrograms();
}
