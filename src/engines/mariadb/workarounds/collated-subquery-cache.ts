// MariaDB reuses a correlated subquery's answer for outer strings that are equal under their column's collation, such
// as "a" and "A". The statement turns that cache off. Where the query can carry no setting, the subquery gets a
// condition that always holds and that MariaDB never caches.
import { freeAliases, some } from "../../../normalize/walk.js";
import { Binding, explained, sqlAt } from "../../../codegen/sql/tree.js";
import type { SubqueryScalar, Workaround } from "../../../codegen/workaround.js";

const uncacheable = explained(
  sqlAt(Binding.comparison)`RAND() < 2`,
  "always true, and turns off a cache that would ignore case",
);

function mentionsOuterText(subquery: SubqueryScalar): boolean {
  const outer = freeAliases([subquery]);
  return some(
    subquery,
    (one) => one.kind === "column" && outer.has(one.alias) && ["String", "List"].includes(one.type.base),
  );
}

export const collatedSubqueryCache: Workaround = {
  writeSubquery(subquery, write, { scope }) {
    const clauses = write(subquery);
    if (!mentionsOuterText(subquery)) return clauses;
    if (!scope.form.carriesSettings) return { ...clauses, where: [...clauses.where, uncacheable] };
    scope.settings.add("optimizer_switch='subquery_cache=off'");
    return clauses;
  },
};
