import { availableParallelism } from "node:os";
import { restoring } from "../../io/notebook";
import { cardInUse, library, type Pointer } from "./library";

/** Executors with a thread of their own, one for each call that is running aside. */
const spare: Pointer[] = [];
let made = 0;
let here: Pointer | undefined;
/** What is to be done while the next calls run. The last goes with the first call. */
const waiting: (() => void)[] = [];

/** A card does best with one whole call at a time. */
export function hasSecondCore(): boolean {
  return !cardInUse() && (Number(process.env.STOCHLAB_THREADS) || availableParallelism()) > 1;
}

/**
 * Runs `body`. If a second core is free, `work` runs here while the first compiled call of `body` runs on another thread.
 * Otherwise it does not run at all.
 */
export function meanwhile<T>(work: () => void, body: () => T): T {
  const before = waiting.length;
  if (hasSecondCore()) waiting.push(work);
  return restoring(body, () => {
    waiting.splice(before);
  });
}

/** Maps items to what one compiled call gives for each. With a second core, two calls run at once. */
export function inPairs<Item, Result>(items: readonly Item[], call: (item: Item) => Result): Result[] {
  const results: Result[] = [];
  for (let i = 0; i < items.length; i = results.length) {
    const next = (): void => {
      if (i + 1 < items.length) results[i + 1] = call(items[i + 1]);
    };
    results[i] = meanwhile(next, () => call(items[i]));
  }
  return results;
}

/** Launches a call, and returns when it has ended. An op keeps the executor that it was made under, so `launch` must make it. */
export function overlapped(launch: () => void): void {
  const work = waiting.pop();
  if (!work) {
    launch();
    return;
  }
  const { c, context, status, checked } = library();
  here ??= c.TFE_ContextGetExecutorForThread(context);
  made += Number(spare.length === 0);
  const aside: Pointer = spare.pop() ?? c.TFE_NewExecutor(true, true, 0);
  c.TFE_ContextSetExecutorForThread(context, aside);
  restoring(
    () => {
      restoring(launch, () => c.TFE_ContextSetExecutorForThread(context, here));
      work();
    },
    () => {
      c.TFE_ExecutorWaitForAllPendingNodes(aside, status);
      c.TFE_ExecutorClearError(aside);
      spare.push(aside);
    },
  );
  checked(undefined);
}

/** Deletes the executors, unless a call is running on one. */
export function dropExecutors(): boolean {
  if (spare.length < made) return false;
  for (const executor of spare.splice(0)) library().c.TFE_DeleteExecutor(executor);
  made = 0;
  here = undefined;
  return true;
}
