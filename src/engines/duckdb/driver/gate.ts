// A DuckDB connection has no queue, so the methods that send a statement are made to wait. The synchronous ones cannot
// be, such as an appender's, which is why a run also keeps no transaction open between its calls.
import type { DuckDBConnection as Handle } from "@duckdb/node-api";
import { Gate, missingMember, override } from "../../../runtime/connection/gate.js";

type Method = (...args: unknown[]) => unknown;

/** A connection's private list of its prepared statements, and the only way to those made before the run. */
interface Registry {
  readonly preparedStatements?: readonly WeakRef<object>[];
  add(statement: object): void;
}

/** rqlc's own, once destroyed. A connection lists them until they are collected as garbage, which may be thousands. */
export const destroyedStatements = new WeakSet<object>();

export function closeGate(handle: Handle): Gate {
  const registry = (handle as unknown as { preparedStatements?: Registry }).preparedStatements;
  if (!registry?.preparedStatements) throw missingMember("@duckdb/node-api", "preparedStatements");
  if (typeof registry.add !== "function") throw missingMember("@duckdb/node-api", "preparedStatements.add");
  const held: (() => Promise<void>)[] = [];
  const restorers: (() => void)[] = [];
  const guard = (object: object, ...names: string[]): void => {
    for (const name of names) {
      const method = (Reflect.get(object, name) as Method).bind(object);
      const value: Method = (...args) => {
        if (!gate.holds) return method(...args);
        gate.noteWaiting();
        return new Promise((resolve, reject) =>
          held.push(async () => Promise.resolve(method(...args)).then(resolve, reject)),
        );
      };
      restorers.push(override(object, name, { value, writable: true }));
    }
  };
  const guardPrepared = (statement: object | undefined): void => {
    if (statement && !destroyedStatements.has(statement)) guard(statement, "run", "stream");
  };
  const add = registry.add.bind(registry);
  const addGuarded = (statement: object): void => {
    guardPrepared(statement);
    add(statement);
  };

  // The connection's other methods are built on these.
  guard(handle, "run", "prepare", "extractStatements", "createAppender");
  for (const reference of registry.preparedStatements) guardPrepared(reference.deref());
  restorers.push(override(registry, "add", { value: addGuarded }));
  const gate = new Gate(async () => {
    for (const restore of restorers.reverse()) restore();
    for (const send of held) await send();
  });
  return gate;
}
