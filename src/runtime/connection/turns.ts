// Runs that share one of the application's connections take turns, since each needs its transaction to itself.
import type { Stops } from "../limits/supervisor.js";
import type { Connection } from "./connection.js";

/** Global, since a process may hold several copies of this module: the library and generated code each have one. */
const registry = globalThis as { [key: symbol]: WeakMap<object, Promise<void>> | undefined };
const lastTurns = (registry[Symbol.for("rqlc.turns")] ??= new WeakMap<object, Promise<void>>());

/** Waits until earlier runs on the handle have released it. */
export async function takeTurn(
  handle: object,
  open: (release: () => void, released: Promise<void>) => Connection | Promise<Connection>,
): Promise<Connection> {
  const earlier = lastTurns.get(handle);
  let release = (): void => {};
  const released = new Promise<void>((resolve) => (release = resolve));
  lastTurns.set(handle, released);
  await earlier;
  try {
    return await open(release, released);
  } catch (error) {
    release();
    throw error;
  }
}

/** A stopped run does not wait for its turn or for a pool. A connection that arrives too late is released. */
export function abandonOnStop(connecting: Promise<Connection>, stops: Stops): Promise<Connection> {
  return new Promise((resolve, reject) => {
    let waiting = true;
    stops.onStop((reason) => {
      waiting = false;
      reject(reason as Error);
    });
    connecting.then((connection) => (waiting ? resolve(connection) : connection.release())).catch(reject);
  });
}
