// The notebook kernel: tslab, with a few additions.
const { readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const { join } = require("node:path");

const main = require.resolve("tslab/dist/main.js");
const fromTslab = createRequire(main);

// tslab must not watch package.json: a change to it would break every later cell.
const ts = fromTslab("@tslab/typescript-for-tslab");
const { sys } = ts;
const { watchFile } = sys;
const idle = { close() {} };
/** @type {(file: string, ...rest: unknown[]) => unknown} */
sys.watchFile = (file, ...rest) => (file.endsWith("package.json") ? idle : watchFile(file, ...rest));
sys.watchDirectory = () => idle;

// tslab finds an earlier cell's variable everywhere but in a shorthand property, such as `{ grid }`. Its converter has no
// hook, so this adds the case as the file loads. tslab's version is pinned, and a system test holds the result.
const HOOK = "function wrapPrevIdentifier(node) {";
const SHORTHAND = `
  if (ts.isShorthandPropertyAssignment(node) && !node.objectAssignmentInitializer &&
      checker.getShorthandAssignmentValueSymbol(node)?.declarations?.some((each) => each.getSourceFile() === declsFile)) {
    const value = ts.factory.createPropertyAccessExpression(ts.factory.createIdentifier("exports"), node.name.text);
    return ts.factory.createPropertyAssignment(node.name.text, value);
  }`;
const [converter, load] = [fromTslab.resolve("./converter.js"), require.extensions[".js"]];
/** @type {(module: NodeJS.Module, file: string) => unknown} */
require.extensions[".js"] = (module, file) =>
  file === converter
    ? Reflect.get(module, "_compile").call(module, readFileSync(file, "utf8").replace(HOOK, HOOK + SHORTHAND), file)
    : load(module, file);
const converters = fromTslab(converter);
require.extensions[".js"] = load;

// tslab misses a cell's own `for await` and `await (…)`, and would run the cell as if it waited for nothing.
/** @type {(node: { kind: number, text?: string }) => boolean} */
const awaits = (node) =>
  !ts.isFunctionLike(node) &&
  (ts.isAwaitExpression(node) ||
    node.kind === ts.SyntaxKind.AwaitKeyword ||
    (ts.isIdentifier(node) && node.text === "await") ||
    Boolean(ts.forEachChild(node, awaits)));

// A first cell would wait for the library and its types to load, so both are read while the reader is still reading.
const WARM_UP = 'import * as all from "stochlab"; import * as part from "stochlab/regression"; [all, part].length;';
const { createConverter } = converters;
/** @type {(options: { isBrowser: boolean }) => unknown} */
converters.createConverter = (options) => {
  const made = createConverter(options);
  if (options.isBrowser) return made;
  setTimeout(warmUp, 300, made);
  /** @type {(earlier: string, source: string) => unknown} */
  const convert = (earlier, source) => {
    const cell = made.convert(earlier, source);
    const parsed = ts.createSourceFile("cell.js", cell.output ?? "", ts.ScriptTarget.Latest);
    return { ...cell, hasToplevelAwait: cell.hasToplevelAwait || awaits(parsed) };
  };
  return { ...made, convert };
};
/** @type {(made: { convert(earlier: string, source: string): unknown }) => void} */
function warmUp(made) {
  try {
    createRequire(join(process.cwd(), "notebook.js"))("stochlab");
    made.convert("", WARM_UP);
  } catch {
    // The first cell meets the same fault, and shows it.
  }
}

// The library finds the notebook through this symbol (lib/io/notebook.ts), and so never loads tslab itself.
const jupyter = fromTslab("./jupyter.js");
/** @type {(message: object, update: boolean) => void} */
const send = (message, update) => jupyter.lastWriteDisplayData(message, update);
Reflect.set(globalThis, Symbol.for("stochlab.display"), send);

/** @typedef {{ connInfo: Record<string, string>, iopub: object }} Server */

// tslab answers on its sockets while they are still being bound. On a busy machine that fails, and the kernel is deaf.
/** @type {(this: Server, socket: { bindSync(to: string): void }, port: number) => void} */
jupyter.ZmqServer.prototype.bindSocket = function (socket, port) {
  // tslab never waits for an output to be sent, so after some 500 in a row ZeroMQ would refuse them, and later drop them.
  if (socket === this.iopub) Object.assign(socket, { sendTimeout: 0, sendHighWaterMark: 0 });
  socket.bindSync(`${this.connInfo.transport}://${this.connInfo.ip}:${port}`);
};

fromTslab(main).startKernel({ configPath: process.argv[2], enableFindLocal: false });
