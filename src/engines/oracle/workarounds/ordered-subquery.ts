// Oracle takes no ORDER BY right inside IN, but does in a subquery of FROM.
import { selectFrom } from "../../../codegen/sql/standard-clauses.js";
import type { Workaround } from "../../../codegen/workaround.js";

export const orderedSubquery: Workaround = {
  finishEmbedded(query, { scope }) {
    const body = query.kind === "with" ? query.body : query;
    if (!scope.form.isNested || body.kind !== "select" || body.orderBy.length === 0) return query;
    const rows = selectFrom(body, null);
    return query.kind === "with" ? { ...query, body: rows } : rows;
  },
};
