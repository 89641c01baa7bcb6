import type { Column } from "../../../language/types.js";

const mostColumns = 6;
const mostIndexes = 16;

/** Few indexes that serve all these look-ups: a look-up whose columns include another's extends that one's index. */
export function indexesFor(lookups: readonly (readonly number[])[], columns: readonly Column[]): number[][] {
  const indexes: number[][] = [];
  for (const lookup of lookups.toSorted((a, b) => a.length - b.length)) {
    const serves = (index: readonly number[]): boolean =>
      lookup.every((column) => index.slice(0, lookup.length).includes(column));
    if (indexes.some(serves)) continue;
    const shorter = indexes.find((index) => index.every((column) => lookup.includes(column)));
    if (shorter) shorter.push(...lookup.filter((column) => !shorter.includes(column)));
    else indexes.push([...lookup]);
  }
  // An index that holds the whole of a narrow row saves going to the table.
  const narrow = columns.length <= 4 && columns.every(({ type }) => type.base === "Int");
  const covering = (index: number[]): number[] => (narrow ? [...new Set([...index, ...columns.keys()])] : index);
  return indexes.slice(0, mostIndexes).map((index) => covering(index).slice(0, mostColumns));
}
