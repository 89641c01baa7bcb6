/** The most bytes that one row of a `fix` that may never end can have, under a limit on rows. */
export function widestRow(rowLimit: number): number {
  return Math.min(Math.max(Math.ceil(rowLimit * 0.4), 8_000_000), 400_000_000);
}
