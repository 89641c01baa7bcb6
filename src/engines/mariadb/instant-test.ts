/**
 * SQL for whether a column is a TIMESTAMP, which reads no row. Its union with a zero TIMESTAMP has that type only if it
 * is one, and is otherwise a DATETIME, whose zero has no UNIX_TIMESTAMP. The names are as SQL spells them.
 */
export function instantTest(table: string, column: string): string {
  const zero = `JSON_TABLE('"0000-00-00"', '$' COLUMNS (v TIMESTAMP PATH '$')) AS z`;
  const union = `SELECT t.${column} AS v FROM ${table} AS t WHERE false UNION ALL SELECT v FROM ${zero}`;
  return `(SELECT UNIX_TIMESTAMP(v) IS NOT NULL FROM (${union}) AS probe)`;
}
