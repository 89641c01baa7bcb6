// SQLite looks each new row of a recursive UNION up in a B-tree of all rows so far, and breadth-first order sends those
// look-ups all over the tree. Where the recursion starts from a whole table and carries its first column along,
// ORDER BY 1 makes SQLite finish one value of that column before the next, which keeps them within a few pages.
import type { Recursion } from "../../../normalize/ir.js";
import { explained, sql } from "../../../codegen/sql/tree.js";
import { copiedFrom } from "../../../codegen/sql/recursion/columns.js";
import type { Workaround } from "../../../codegen/workaround.js";

function carriesFirstColumn({ equations }: Recursion): boolean {
  const [only, ...others] = equations;
  if (!only || others.length > 0) return false;
  const { relation, category, base, step } = only;
  if (category !== "set" || base.length !== 1 || step.length !== 1) return false;
  const readsWholeTable = base.every(({ ranges, where }) => ranges.length > 0 && where.length === 0);
  return readsWholeTable && step.every((arm) => copiedFrom(arm, 0, relation) === "itself");
}

export const scatteredDuplicateSearch: Workaround = {
  finishRecursion(table, { recursion }) {
    const { query } = table;
    const isOrdered = query.kind === "compound" && carriesFirstColumn(recursion);
    const orderBy = explained(sql`1`, "only for speed, as it keeps the search for duplicates within a few pages");
    return isOrdered ? { ...table, query: { ...query, orderBy } } : table;
  },
};
