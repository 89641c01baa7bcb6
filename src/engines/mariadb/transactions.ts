// Finds out whether the application has a transaction open.
import { readAll } from "../../runtime/connection/channel.js";
import { plain, type DatabaseFailure } from "../../runtime/connection/connection.js";
import type { MariadbChannel, TransactionState } from "./channel.js";

const noSuchSavepoint = 1305;
const transactionInProgress = 1568;

export const commit = "COMMIT AND NO CHAIN NO RELEASE";
export const repeatableRead = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ";

async function failsWith(channel: MariadbChannel, errno: number, sql: string): Promise<boolean> {
  try {
    await channel.execute(plain(sql));
    return false;
  } catch (error) {
    if ((error as DatabaseFailure).engineCode !== errno) throw error;
    return true;
  }
}

/** MySQL has no variable that tells, so this tries a statement whose outcome depends on an open transaction. */
async function probe(channel: MariadbChannel): Promise<TransactionState> {
  const autocommit = (await readAll(channel, "SELECT 1 FROM DUAL WHERE @@autocommit LIMIT 1")).length > 0;
  if (autocommit) {
    // A savepoint outlives its statement only inside a transaction.
    await channel.execute(plain("SAVEPOINT rqlc"));
    return { open: !(await failsWith(channel, noSuchSavepoint, "RELEASE SAVEPOINT rqlc")), autocommit };
  }
  // Without autocommit, a savepoint is kept either way.
  const open = await failsWith(channel, transactionInProgress, repeatableRead);
  if (!open) await channel.execute(plain(commit)); // Takes back the isolation level.
  return { open, autocommit };
}

export async function transactionState(channel: MariadbChannel): Promise<TransactionState> {
  // A session of our own always gets a transaction.
  if (channel.ownership === "owned") return { open: false, autocommit: false };
  // If the application released a savepoint amid the probe, the run would find no transaction, and end by committing it.
  if (channel.inTransaction?.()) return { open: true, autocommit: true };
  return channel.transactionState?.() ?? probe(channel);
}
