// Keeps a subquery that mentions an outer text out of MariaDB's cache: see ../expressions/subquery-cache.ts.
import { freeAliases, some } from "../../../normalize/walk.js";
import type { SubqueryScalar, Workaround } from "../../../codegen/workaround.js";
import { noSubqueryCache, uncacheable } from "../expressions/subquery-cache.js";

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
    scope.settings.add(noSubqueryCache);
    return clauses;
  },
};
