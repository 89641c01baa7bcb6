// SQLite and the reference evaluator block their thread, so only a process of their own can be stopped at any moment.
import { fork, type ChildProcess } from "node:child_process";
import { RqlError } from "../../diagnostics/error.js";
import { DatabaseFailure } from "../../runtime/connection/connection.js";
import { entryPoint } from "./entry-point.js";
import { decodeError, outOfMemoryMark, type Reply, type Request } from "./protocol.js";

interface Waiter {
  resolve(value: unknown): void;
  reject(error: Error): void;
}

export class Child {
  readonly #process: ChildProcess;
  readonly #waiters: Waiter[] = [];
  readonly #closed: Promise<void>;
  #exitCause: Error | null = null;
  #stderr: string = "";

  /** `onNotice` takes what the child reports in the course of a call. */
  constructor(role: string, flags: readonly string[] = [], onNotice: (notice: unknown) => void = () => {}) {
    const entry = entryPoint();
    // The parent's options, such as a debugger's or a preloaded module, are not meant for the child.
    const env = { ...process.env, NODE_OPTIONS: "" };
    this.#process = fork(entry.path, [String(process.pid)], {
      env,
      execArgv: [...entry.flags, ...flags],
      serialization: "advanced",
      stdio: ["ignore", "ignore", "pipe", "ipc"],
      detached: process.platform !== "win32", // Ctrl-C is for the parent to answer.
    });
    this.#process.stderr?.on("data", (chunk) => (this.#stderr = (this.#stderr + String(chunk)).slice(0, 8192)));
    this.#process.on("message", (reply: Reply) => {
      if (reply.kind === "notice") onNotice(reply.notice);
      else if (reply.kind === "value") this.#waiters.shift()?.resolve(reply.value);
      else this.#waiters.shift()?.reject(decodeError(reply.error));
    });
    this.#closed = new Promise((resolve) => {
      const onExit = (error: Error): void => {
        this.#exitCause ??= error;
        for (const waiter of this.#waiters.splice(0)) waiter.reject(this.#exitCause);
        resolve();
      };
      this.#process.on("close", (code, signal) => onExit(this.#exitError(role, signal ?? `exit code ${code}`)));
      this.#process.on("error", (error) => onExit(new RqlError("database", `cannot start ${role}: ${error.message}`)));
    });
  }

  /** Calls are answered in order. */
  call(request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#exitCause) throw this.#exitCause;
      this.#process.send(request, () => {}); // If it is not delivered, the child is dead, and `close` says why.
      this.#waiters.push({ resolve, reject });
    });
  }

  /** Settles once the process is gone, and its locks with it. */
  kill(): Promise<void> {
    this.#process.kill("SIGKILL");
    return this.#closed;
  }

  #exitError(role: string, end: string): Error {
    if (this.#stderr.includes(outOfMemoryMark))
      return new DatabaseFailure("out-of-resources", `${role} ran out of memory`);
    const errorLine = /^\w*Error: .*/m.exec(this.#stderr)?.[0];
    return new DatabaseFailure("lost", `${role} ended unexpectedly (${errorLine ?? end})`);
  }
}
