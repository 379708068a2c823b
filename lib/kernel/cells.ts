import { createRequire } from "node:module";
import { join } from "node:path";
import { format } from "node:util";
import { runInThisContext } from "node:vm";
import { showResult } from "../plot/show";
import { calleeAt, leftEmpty, partThatRan, respelt, waits } from "./source";
import type { Stopper } from "./stopping";
import { type Converted, type Converter, converter, type Executor, executor, ts } from "./tslab";

class CompileError extends Error {
  override name = "CompileError";
}

/** tslab's compiler. It must not watch package.json: a change to that would break every later cell. */
function compiler(): Converter {
  const { watchFile } = ts.sys;
  const idle = { close(): void {} };
  ts.sys.watchFile = (file, ...rest) => (file.endsWith("package.json") || !watchFile ? idle : watchFile(file, ...rest));
  ts.sys.watchDirectory = () => idle;
  return converter.createConverter({ isJS: false, isBrowser: false });
}

/** A cell's code as a function. One that waits is compiled to a generator, so that Stop can reach all of it. */
function asFunction(source: string, output: string): string {
  // The compiler begins by setting every variable to undefined, which would lose the old values if the cell then failed.
  const body = output.replace(/^(exports\.[^\s=]+ = )+void 0;$/gm, "");
  const emptied = leftEmpty(source)
    .map((name) => `exports.${name} = undefined;`)
    .join("");
  if (!waits(source)) return `(function (exports, require) { ${emptied}${body}\n})`;
  const compilerOptions = { target: ts.ScriptTarget.ES2016, alwaysStrict: false };
  const { outputText } = ts.transpileModule(`return (async () => { ${emptied}${body}\n})();`, { compilerOptions });
  return `(function (exports, require) { ${outputText}\n})`;
}

/** tslab's executor, for one whose cells lose nothing when they fail, can be stopped, and show their last value. */
export function cellRunner(stopper: Stopper, onError: (error: unknown) => void): Executor & { warmUp(): void } {
  const tslab = compiler();
  let declarations = "";
  let latest: Converted | undefined;
  const node: Converter = {
    ...tslab,
    // tslab is given no code, so it only takes in the user's own modules. We run the cell below.
    convert(_, source) {
      const spelt = respelt(source, Object.keys(base.locals));
      latest = tslab.convert(declarations, spelt);
      return { ...latest, output: undefined, diagnostics: [] };
    },
    inspect: (_, source, position) =>
      [position, calleeAt(source, position)].reduce<unknown>(
        (found, at) => found ?? (at === undefined ? at : tslab.inspect(declarations, source, at)),
        undefined,
      ),
    complete: (_, source, position) => tslab.complete(declarations, source, position),
  };
  const print = (...parts: unknown[]): void => console.error(format(...parts));
  const base: Executor = executor.createExecutor(
    process.cwd(),
    { node, browser: node, close() {} },
    { log: print, error: print },
  );

  async function run(
    source: string,
    { output, declOutput = "", diagnostics, lastExpressionVar = "" }: Converted,
  ): Promise<void> {
    if (diagnostics.length > 0) {
      const lines = diagnostics.map(
        ({ fileName, start, messageText }) =>
          `${fileName ? `${fileName}, ` : ""}line ${start.line + 1}: ${messageText}`,
      );
      throw new CompileError(lines.join("\n"));
    }
    const assigned = new Set<string>();
    const exports = new Proxy(base.locals, {
      set: (locals, name, value) => assigned.add(String(name)) && Reflect.set(locals, name, value),
    });
    try {
      const cell = runInThisContext(asFunction(source, output ?? ""), { displayErrors: false });
      const { require } = Reflect.get(globalThis, "__tslab__");
      await stopper.run(() => cell.call({ __awaiter: stopper.awaiter }, exports, require));
    } catch (error) {
      const ran = respelt(partThatRan(source, assigned), Object.keys(base.locals));
      declarations = tslab.convert(declarations, ran).declOutput ?? declOutput;
      throw error;
    }
    declarations = declOutput;
    const value = base.locals[lastExpressionVar];
    delete base.locals[lastExpressionVar];
    if (value !== undefined && value !== null) await stopper.run(() => showResult(value));
  }

  return {
    ...base,
    async execute(source) {
      latest = undefined;
      try {
        await base.execute(source);
        if (latest) await run(source, latest);
        return true;
      } catch (error) {
        onError(error);
        return false;
      }
    },
    // A first cell would wait for the library and its types, so both are read while the reader is still reading.
    warmUp() {
      try {
        createRequire(join(process.cwd(), "notebook.js"))("stochlab");
        tslab.convert(
          "",
          'import * as all from "stochlab"; import * as part from "stochlab/regression"; [all, part].length;',
        );
      } catch {
        // The first cell meets the same fault, and shows it.
      }
    },
  };
}
