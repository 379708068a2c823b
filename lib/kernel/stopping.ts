import { Script } from "node:vm";
import { InterruptedError } from "../errors";
import type { KernelLink } from "../io/notebook";

// Node hears a signal only between turns, or inside a script that was run with breakOnSigint. So each stretch of a cell
// between two awaits runs as such a script.

const CALL = new Script("globalThis.__stochlabStep()");
/** Training gets this long to finish its step and keep its weights. */
const GRACE_MILLISECONDS = 1500;

type Awaiter = (
  self: unknown,
  args: unknown[] | undefined,
  _: unknown,
  body: (...args: unknown[]) => Generator,
) => Promise<unknown>;

export interface Stopper {
  /** Stands in for TypeScript's `__awaiter`, which drives the generator that an async function compiles to. */
  awaiter: Awaiter;
  /** Runs a cell's code. The result fails when Stop is pressed. */
  run<T>(cell: () => T): Promise<Awaited<T>>;
  stop(): void;
}

export function stopper({ works, undo }: Pick<KernelLink, "works" | "undo">): Stopper {
  let stops = 0;
  let endCell: ((error: Error) => void) | undefined;
  const stop = (): void => {
    stops++;
    while (undo.length > 0) undo.pop()?.();
    const end = endCell;
    const ended = Array.from(works, (work) => {
      work.stop();
      return work.ended;
    });
    const grace = new Promise((wake) => setTimeout(wake, GRACE_MILLISECONDS).unref());
    void Promise.race([Promise.allSettled(ended), grace]).then(() => end?.(new InterruptedError()));
  };
  /** Nothing follows a step that was cut off. */
  const breakably = (step: () => void): void => {
    Reflect.set(globalThis, "__stochlabStep", step);
    try {
      CALL.runInThisContext({ breakOnSigint: true, displayErrors: false });
    } catch {
      stop();
    }
  };
  return {
    stop,
    awaiter: (self, args, _, body) =>
      new Promise((resolve, reject) => {
        const began = stops;
        const generator = body.apply(self, args ?? []);
        const advance = (next: () => IteratorResult<unknown>): void => {
          try {
            const { done, value } = next();
            if (done) resolve(value);
            else Promise.resolve(value).then(resume("next"), resume("throw"));
          } catch (error) {
            reject(error);
          }
        };
        const resume =
          (how: "next" | "throw") =>
          (given: unknown): void => {
            if (stops === began) breakably(() => advance(() => generator[how](given)));
          };
        advance(() => generator.next());
      }),
    run: (cell) =>
      new Promise((resolve, reject) => {
        endCell = reject;
        breakably(() => {
          try {
            Promise.resolve(cell()).then(resolve, reject);
          } catch (error) {
            reject(error);
          }
        });
      }),
  };
}
