// A table that is truncated or rewritten after a snapshot was taken looks empty to it, so the tables are locked first.
import type { DatabaseFailure } from "../../runtime/connection/connection.js";

/** Sends statements in one round trip, where it can. */
type Send = (statements: readonly string[]) => Promise<void>;

/** The SQLSTATE classes for: no such table or schema, no privilege, or a kind of table that the command does not take. */
const unsuitable = /^(42|3F|0A)/;

/**
 * LOCK takes no snapshot, but some tables and roles refuse it. Those tables are locked by an empty SELECT.
 * The statements in `first` and `last` share the round trip.
 */
export async function lockTables(
  send: Send,
  names: readonly string[],
  first: readonly string[],
  last: readonly string[],
): Promise<void> {
  const lock = (list: string): string => `LOCK TABLE ${list} IN ACCESS SHARE MODE`;
  const succeeds = async (before: readonly string[], ...statements: string[]): Promise<boolean> => {
    const savepoint = "SAVEPOINT rqlc_attempt";
    try {
      await send([...before, savepoint, ...statements, `RELEASE ${savepoint}`]);
      return true;
    } catch (error) {
      if (!unsuitable.test(String((error as DatabaseFailure).engineCode))) throw error;
      await send([`ROLLBACK TO ${savepoint}`, `RELEASE ${savepoint}`]);
      return false;
    }
  };
  if (await succeeds(first, lock(names.join(", ")), ...last)) return;
  const refused = [];
  for (const name of names) if (!(await succeeds([], lock(name)))) refused.push(name);
  for (const name of refused) await succeeds([], `SELECT 1 FROM ${name} LIMIT 0`);
  await send(last);
}
