// The notebook kernel: tslab, with two additions.
const { createRequire } = require("node:module");

const main = require.resolve("tslab/dist/main.js");
const fromTslab = createRequire(main);

// tslab must not watch package.json: a change to it would break every later cell.
const { sys } = fromTslab("@tslab/typescript-for-tslab");
const { watchFile } = sys;
const idle = { close() {} };
/** @type {(file: string, ...rest: unknown[]) => unknown} */
sys.watchFile = (file, ...rest) => (file.endsWith("package.json") ? idle : watchFile(file, ...rest));
sys.watchDirectory = () => idle;

// The library finds the notebook through this symbol (lib/io/notebook.ts), and so never loads tslab itself.
const jupyter = fromTslab("./jupyter.js");
/** @type {(message: object, update: boolean) => void} */
const send = (message, update) => jupyter.lastWriteDisplayData(message, update);
Reflect.set(globalThis, Symbol.for("stochlab.display"), send);

fromTslab(main).startKernel({ configPath: process.argv[2], enableFindLocal: false });
