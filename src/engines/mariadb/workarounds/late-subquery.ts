// MariaDB computes a derived table when a row first needs it. In `DELETE … WHERE id = 1 OR id IN (…)` some rows are gone
// by then, and the wrong ones follow. But it computes a select without FROM as it plans the statement, and all readers of
// a recursive CTE share its rows. So a query becomes
//   WITH RECURSIVE kept AS (SELECT * FROM (query) AS found UNION ALL SELECT * FROM kept WHERE FALSE)
//   SELECT kept.* FROM kept CROSS JOIN (SELECT (SELECT count(*) FROM kept) AS total) AS early
import { selectFrom } from "../../../codegen/sql/standard-clauses.js";
import { explained, sql, sqlSelect, type FromItem, type SqlQuery } from "../../../codegen/sql/tree.js";
import type { QueryScope } from "../../../codegen/sql/writer/scope.js";

export function computedFirst(scope: QueryScope, query: SqlQuery): SqlQuery {
  const { name } = scope.declare({ name: "kept", columns: [] });
  const kept: FromItem = { join: "", source: sql`${name}`, reads: name, on: [] };
  const noStep = sqlSelect({
    columns: [sql`*`],
    from: [kept],
    where: [explained(sql`FALSE`, "adds no row, but only a recursive CTE is computed once for all its readers")],
  });
  const rows: SqlQuery = { kind: "compound", operator: "UNION ALL", arms: [selectFrom(query, "found"), noStep] };
  const count = sqlSelect({ columns: [sql`(SELECT count(*) FROM ${name}) AS total`] });
  const first = explained(sql`${count} AS early`, "finds the rows before a DELETE or UPDATE around this changes any");
  return {
    kind: "with",
    keyword: "WITH RECURSIVE",
    tables: [{ name, head: `${name} AS`, query: rows }],
    body: sqlSelect({
      columns: [sql`${name}.*`],
      from: [kept, { join: "CROSS JOIN", source: first, reads: null, on: [] }],
    }),
  };
}
