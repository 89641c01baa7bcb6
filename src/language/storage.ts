// What a declaration says of how a column is stored: `table t in postgres (id: Int as "integer")`.

type Written = Readonly<{ text: string }>;

/** The engine's type of a column. Undefined where the declaration gives none, or gives it for another engine. */
export function storageOn(
  engine: string,
  table: Readonly<{ engine?: Written }>,
  column: Readonly<{ storage?: Written }>,
): string | undefined {
  return table.engine?.text === engine ? column.storage?.text : undefined;
}
