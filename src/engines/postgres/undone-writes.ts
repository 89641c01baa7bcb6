// Some libraries let the application's statements into its transaction during a run. A failed statement forces the run
// back to its savepoint, which undoes their writes too. No statement can save those, so the COMMIT is made to fail.

/** Counts the rows that the session has written to tables other than the catalog's, even if they were rolled back. */
export const writeCount =
  `SELECT sum(${["inserted", "updated", "deleted"].map((how) => `pg_stat_get_xact_tuples_${how}(oid)`).join("+")})` +
  " FROM pg_class WHERE oid > 16383";

/**
 * COMMIT computes the rows of such a cursor. To leave the transaction aborted would not do: its COMMIT would then roll
 * back without an error, which most libraries take for success. The count of writes makes the name unique.
 */
export function failCommit(writes: string): string {
  return `DECLARE rqlc_${writes} CURSOR WITH HOLD FOR SELECT concat('rqlc undid a write sent during a run')::int`;
}
