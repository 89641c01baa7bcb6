import { existsSync, statSync } from "node:fs";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Database } from "better-sqlite3";
import { Child } from "../../../node/child/process.js";
import { existingFile } from "../../../node/url.js";
import type { Cells, Connection } from "../../../runtime/connection/connection.js";
import { abortable } from "../../../node/network.js";
import { takeTurn } from "../../../runtime/connection/turns.js";
import { LinkedConnection } from "./connection.js";
import { RollbackDetector } from "./rollbacks.js";
import { callMethod, shareDatabase } from "./sync-database.js";

/**
 * Reading a database in WAL mode makes two files beside it, which a read-only connection cannot remove. A writable one
 * does so as it closes, if it is the last, and with an empty log it has nothing to write.
 */
async function removeEmptyLog(path: string): Promise<void> {
  try {
    if (statSync(`${path}-wal`, { throwIfNoEntry: false })?.size !== 0) return;
    const { default: Sqlite } = await import("better-sqlite3");
    const database = new Sqlite(path, { fileMustExist: true, timeout: 0 });
    try {
      database.pragma("schema_version");
    } finally {
      database.close();
    }
  } catch {
    // Another connection is using the files, and will remove them.
  }
}

export async function openFile(written: string | null, signal: AbortSignal): Promise<Connection> {
  const path = written === null ? null : existingFile("SQLite", written);
  const mayLeaveLog = path !== null && !existsSync(`${path}-wal`);
  const child = new Child("the SQLite process");
  const release = async (): Promise<void> => {
    await child.kill();
    if (mayLeaveLog) await removeEmptyLog(path);
  };
  try {
    await abortable(child.call({ kind: "open", path }), signal, () => void child.kill());
  } catch (error) {
    await release();
    throw error;
  }
  return new LinkedConnection("owned", {
    interruptible: true,
    call: (method, args) => child.call({ kind: "call", method, args }),
    limitMemory: (bytes) => child.call({ kind: "limit-memory", bytes }),
    interrupt: () => child.kill(),
    release,
  });
}

const millisecondsBetweenTurns = 10;

export function adoptDatabase(handle: object): Promise<Connection> {
  const database = handle as Database;
  return takeTurn(database, (release) => {
    const sync = shareDatabase(database);
    const rollbacks = new RollbackDetector(database);
    let lastTurn = Date.now();
    return new LinkedConnection("shared", {
      interruptible: false,
      handle,
      runAtOnce: (...args) => callMethod(sync, "runAtOnce", args) as Cells[],
      async call(method, args) {
        const value = rollbacks.around(method, () => callMethod(sync, method, args));
        // Timers and signals need the event loop, which awaiting a settled promise never reaches.
        if (Date.now() - lastTurn >= millisecondsBetweenTurns) lastTurn = await nextTurn().then(() => Date.now());
        return value;
      },
      limitMemory: () => Promise.resolve(),
      interrupt: () => Promise.resolve(),
      release: () => Promise.resolve(release()),
    });
  });
}
