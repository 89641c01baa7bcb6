// DuckDB cannot tell the size of a recursive CTE's last round from that of `recurring`, which holds all its rows, and
// builds its hash table from the right side of such a join. So the sides are swapped, to put the small one there:
//   path JOIN recurring.path ON c   becomes   recurring.path JOIN path ON c
import type { FromItem } from "../../../codegen/sql/tree.js";
import type { Workaround } from "../../../codegen/workaround.js";

/** The same inner joins, each with its two sides swapped. */
function mirrored(items: readonly FromItem[]): FromItem[] {
  return items.reduce<FromItem[]>((joined, item) => {
    const [only, ...others] = joined;
    if (!only) return [item];
    const right = others.length === 0 ? only : { source: joined, reads: null };
    return [
      { ...item, on: [] },
      { ...right, join: item.join, on: item.on },
    ];
  }, []);
}

export const hashedWholeState: Workaround = {
  rewriteJoin(clauses, { ranges, style }) {
    const onlyRecursive = ranges.every(({ on, relation }) => !on && style.recursiveInputs?.has(relation));
    return onlyRecursive ? { ...clauses, from: mirrored(clauses.from) } : clauses;
  },
};
