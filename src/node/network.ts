// What the drivers of servers share.
import type { EventEmitter } from "node:events";
import { databaseError } from "../diagnostics/cause.js";
import type { RqlError } from "../diagnostics/error.js";

export const connectSeconds = 10;

const networkProblems: Readonly<Record<string, string>> = {
  ECONNREFUSED: "the connection was refused (ECONNREFUSED); is the server running there?",
  ENOTFOUND: "no such host is known",
  EAI_AGAIN: "the host's name could not be looked up",
  ETIMEDOUT: "the server did not answer in time",
};

/** Names the address and never the URL, which may hold a password. */
export function cannotConnect(engine: string, address: string | null, error: unknown): RqlError {
  const { code, message } = error as NodeJS.ErrnoException;
  const problem = networkProblems[code ?? ""] ?? (message || code);
  return databaseError(`cannot connect to ${engine}${address ? ` at ${address}` : ""}: ${problem}`, error);
}

const listening = new WeakMap<EventEmitter, number>();

function ignore(): void {}

/**
 * A driver emits `error` when its server dies, which ends a process where nothing listens. The run learns of it from
 * its statement. Gives the function that stops listening, which is best left uncalled once the server has died.
 */
export function absorbErrors(emitter: EventEmitter): () => void {
  const count = listening.get(emitter) ?? 0;
  if (count === 0) emitter.on("error", ignore);
  listening.set(emitter, count + 1);
  return () => {
    const left = (listening.get(emitter) ?? 1) - 1;
    listening.set(emitter, left);
    if (left === 0) emitter.off("error", ignore);
  };
}

/** Calls `onAbort` if the signal fires before the work settles. */
export async function abortable<T>(work: Promise<T>, signal: AbortSignal, onAbort: () => void): Promise<T> {
  if (signal.aborted) onAbort();
  signal.addEventListener("abort", onAbort);
  try {
    return await work;
  } finally {
    signal.removeEventListener("abort", onAbort);
  }
}
