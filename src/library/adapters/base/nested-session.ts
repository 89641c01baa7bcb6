// postgres.js fails a transaction in which any statement has failed, even one that was rolled back to a savepoint,
// unless the statement was in a nested transaction. It never releases the savepoint of that, so one around it does.
import type { LibrarySession } from "./driver.js";
import { hold, type Held } from "./hold.js";

export type Statements = Pick<LibrarySession, "query" | "execute">;

/**
 * A session on a transaction of postgres.js, for one run after another. Each nests at its first statement: a run that
 * is stopped before that does not wait for its clean-up, which would then cross the application's next statements.
 */
export function nestedSession(
  transaction: Statements,
  nest: (use: (nested: Statements) => Promise<void>) => PromiseLike<unknown>,
): LibrarySession {
  let held: Held<Statements> | undefined;
  async function nested(): Promise<Statements> {
    if (!held) {
      await transaction.execute("SAVEPOINT rqlc_scope");
      held = await hold(nest);
    }
    return held.value;
  }
  return {
    query: async (sql) => (await nested()).query(sql),
    execute: async (sql) => (await nested()).execute(sql),
    inTransaction: () => true,
    waitsOnStop: true,
    async release(broken) {
      const ending = held;
      held = undefined;
      // It ends with the first error of its statements, which the run has dealt with.
      await ending?.release(true);
      if (ending && !broken) await transaction.execute("RELEASE SAVEPOINT rqlc_scope");
    },
  };
}
