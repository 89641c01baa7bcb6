// postgres.js fails a transaction in which any statement has failed, even one that was rolled back to a savepoint,
// unless the statement was in a nested transaction. Ending that would roll it back, with whatever the application has
// written meanwhile. So one nested transaction serves all runs, and ends only with the application's.
import type { LibrarySession } from "./driver.js";
import { hold } from "./hold.js";

export type Statements = Pick<LibrarySession, "query" | "execute">;

/**
 * A session on a transaction of postgres.js. It nests at the first statement: a run that is stopped before that does not
 * wait for its clean-up, which would then cross the application's next statements.
 */
export function nestedSession(
  nest: (use: (nested: Statements) => Promise<void>) => PromiseLike<unknown>,
): LibrarySession {
  let statements: Statements | undefined;
  const nested = async (): Promise<Statements> => (statements ??= (await hold(nest)).value);
  return {
    query: async (sql) => (await nested()).query(sql),
    execute: async (sql) => (await nested()).execute(sql),
    inTransaction: () => true,
    waitsOnStop: true,
    release() {},
  };
}
