import { setTimeout as pause } from "node:timers/promises";
import type { CellError } from "./errors";
import { type Handler, jupyter, type Message, type Server, type Socket } from "./tslab";

/** Cells that were sent with a failed one arrive within this time, and are not run. */
const ABORT_MILLISECONDS = 50;

/** tslab's server, taking one request at a time. `takeError` gives the error of the cell that has just failed. */
export function createServer(handler: Handler, connectionFile: string, takeError: () => CellError): Server {
  let queue = Promise.resolve();
  let received = 0;
  let current = 0;
  let abortedUpTo = 0;
  class Kernel extends jupyter.ZmqServer {
    // tslab answers on its sockets while they are still being bound. On a busy machine that fails, and the kernel is deaf.
    override bindSocket(socket: Socket, port: number): void {
      // Nobody waits for an output to be sent, so after some 500 in a row ZeroMQ would refuse them, and later drop them.
      if (socket === this.iopub) Object.assign(socket, { sendTimeout: 0, sendHighWaterMark: 0 });
      socket.bindSync(`${this.connInfo.transport}://${this.connInfo.ip}:${port}`);
    }

    // tslab says Busy for every cell as it arrives, and so Idle as soon as the first has ended.
    override handleShellMessage(socket: Socket, ...frames: Buffer[]): Promise<void> {
      if (socket !== this.shell) return super.handleShellMessage(socket, ...frames);
      const number = ++received;
      queue = queue
        .then(() => {
          current = number;
          return super.handleShellMessage(socket, ...frames);
        })
        .catch(console.error);
      return queue;
    }

    override async handleExecute(socket: Socket, request: Message): Promise<void> {
      const send = (type: string, content: object, to: Socket = this.iopub): void => {
        const message = request.createReply();
        message.header.msg_type = type;
        message.content = { ...content };
        message.signAndSend(this.connInfo.key, to);
      };
      if (current <= abortedUpTo) return send("execute_reply", { status: "aborted" }, socket);
      const count = { execution_count: handler.execCount + 1 };
      send("execute_input", { code: request.content.code, ...count });
      try {
        await handler.handleExecuteImpl(
          request.content,
          (name, text) => send("stream", { name, text }),
          (content: object, update: boolean) => send(update ? "update_display_data" : "display_data", content),
        );
        send("execute_reply", { status: "ok", ...count }, socket);
      } catch {
        const error = takeError();
        send("error", error);
        await pause(ABORT_MILLISECONDS);
        if (request.content.stop_on_error !== false) abortedUpTo = received;
        send("execute_reply", { status: "error", ...count, ...error }, socket);
      }
    }
  }
  return new Kernel(handler, connectionFile);
}
