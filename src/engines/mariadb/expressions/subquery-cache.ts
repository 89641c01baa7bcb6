// MariaDB reuses a correlated subquery's answer for outer strings that are equal under their column's collation, such
// as "a" and "A". A statement turns that cache off. SQL that can carry no setting gets a condition that is never cached.
import { partsOf } from "../../../codegen/sql/prune.js";
import { Binding, explained, sql, sqlAt, type Fragment, type Part } from "../../../codegen/sql/tree.js";
import type { TemplateContext } from "../../../codegen/sql/expressions/dialect.js";

export const noSubqueryCache = "optimizer_switch='subquery_cache=off'";

export const uncacheable = explained(
  sqlAt(Binding.comparison)`RAND() < 2`,
  "always true, and turns off a cache that would ignore case",
);

function readsStoredText(part: Part, seen: Set<Part>): boolean {
  if (typeof part === "string" || seen.has(part)) return false;
  seen.add(part);
  return (part.kind === "fragment" && part.isStoredText) || partsOf(part).some((one) => readsStoredText(one, seen));
}

/** The WHERE clause, if any, that a template's subquery over these outer values needs. */
export function withoutCache(context: TemplateContext, outer: Fragment): Part {
  if (!readsStoredText(outer, new Set())) return "";
  if (!context.carriesSettings) return sql` WHERE ${uncacheable}`;
  context.require(noSubqueryCache);
  return "";
}
