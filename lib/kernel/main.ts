// The notebook's kernel: tslab, put together from its parts with ours between them.
import { KERNEL_LINK, type KernelLink } from "../io/notebook";
import { cellRunner } from "./cells";
import { describeError } from "./errors";
import { createServer } from "./server";
import { stopper } from "./stopping";
import { jupyter } from "./tslab";

const link: KernelLink = {
  send: (message, update) => jupyter.lastWriteDisplayData(message, update),
  works: new Set(),
  undo: [],
};
Reflect.set(globalThis, KERNEL_LINK, link);

const stopping = stopper(link);
let failure: unknown;
const runner = cellRunner(stopping, (error) => {
  failure = error;
});
const report = (error: unknown): void => console.error(describeError(error).traceback.join("\n"));
process.on("SIGINT", stopping.stop).on("uncaughtException", report).on("unhandledRejection", report);
void createServer(new jupyter.JupyterHandlerImpl(runner, false), process.argv[2], () => describeError(failure)).init();
setTimeout(runner.warmUp, 300);
