import { availableParallelism } from "node:os";
import { library, type Pointer } from "./library";

let executors: { here: Pointer; aside: Pointer } | undefined;
let waiting: (() => void) | undefined;

/**
 * Runs `body`. If a second core is free, `work` runs here while the first op of `body` runs on another thread.
 * Otherwise it does not run at all.
 */
export function meanwhile<T>(work: () => void, body: () => T): T {
  if ((Number(process.env.STOCHLAB_THREADS) || availableParallelism()) > 1) waiting = work;
  try {
    return body();
  } finally {
    waiting = undefined;
  }
}

/** Launches an op, and returns when it has ended. */
export function overlapped(launch: () => void): void {
  const work = waiting;
  if (!work) {
    launch();
    return;
  }
  waiting = undefined;
  const { c, context, status, checked } = library();
  executors ??= { here: c.TFE_ContextGetExecutorForThread(context), aside: c.TFE_NewExecutor(true, true, 0) };
  c.TFE_ContextSetExecutorForThread(context, executors.aside);
  try {
    try {
      launch();
    } finally {
      c.TFE_ContextSetExecutorForThread(context, executors.here);
    }
    work();
  } finally {
    c.TFE_ExecutorWaitForAllPendingNodes(executors.aside, status);
    c.TFE_ExecutorClearError(executors.aside);
  }
  checked(undefined);
}
