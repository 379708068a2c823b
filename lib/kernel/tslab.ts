import { createRequire } from "node:module";
import type TypeScript from "typescript";
import { packagePath } from "../io/folders";

// The parts of tslab that we build on. Its version is pinned, because they are not its public interface.

const fromTslab = createRequire(createRequire(packagePath("package.json")).resolve("tslab/dist/main.js"));

/** tslab's own TypeScript 5.0, of which we use only what later versions have too. */
export const ts: typeof TypeScript = fromTslab("@tslab/typescript-for-tslab");

export interface Converted {
  output?: string;
  /** The types of all the variables so far. */
  declOutput?: string;
  diagnostics: { messageText: string; fileName?: string; start: { line: number; character: number } }[];
  hasToplevelAwait?: boolean;
  lastExpressionVar?: string;
}

export interface Converter {
  convert(declarations: string, source: string): Converted;
  inspect(declarations: string, source: string, position: number): unknown;
  complete(declarations: string, source: string, position: number): unknown;
}

export interface Executor {
  execute(source: string): Promise<boolean>;
  inspect(source: string, position: number): unknown;
  locals: Record<string, unknown>;
}

export interface Handler {
  execCount: number;
  /** Points the console at the cell, runs it, and throws if it failed. */
  handleExecuteImpl(request: object, write: (name: string, text: string) => void, display: unknown): Promise<unknown>;
}

export interface Message {
  header: { msg_type: string };
  content: Record<string, unknown>;
  createReply(): Message;
  signAndSend(key: string, socket: Socket): void;
}

export interface Socket {
  bindSync(address: string): void;
}

export interface Server {
  connInfo: Record<"key" | "transport" | "ip", string>;
  iopub: Socket;
  shell: Socket;
  init(): Promise<void>;
  bindSocket(socket: Socket, port: number): void;
  handleShellMessage(socket: Socket, ...frames: Buffer[]): Promise<void>;
  handleExecute(socket: Socket, message: Message): Promise<void>;
}

interface Tslab {
  createConverter(options: object): Converter;
  createExecutor(
    folder: string,
    converters: object,
    console: Record<"log" | "error", (...parts: unknown[]) => void>,
  ): Executor;
  JupyterHandlerImpl: new (executor: Executor, isJs: boolean) => Handler;
  ZmqServer: new (handler: Handler, connectionFile: string) => Server;
  lastWriteDisplayData(message: object, update: boolean): void;
}

export const converter: Pick<Tslab, "createConverter"> = fromTslab("./converter.js");
export const executor: Pick<Tslab, "createExecutor"> = fromTslab("./executor.js");
export const jupyter: Pick<Tslab, "JupyterHandlerImpl" | "ZmqServer" | "lastWriteDisplayData"> =
  fromTslab("./jupyter.js");
