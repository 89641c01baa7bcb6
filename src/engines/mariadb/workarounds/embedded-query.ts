// A query that stands inside other SQL, with the checks of the settings that it assumes.
//   WITH … SELECT a, b FROM …
// becomes
//   SELECT * FROM (
//     WITH …, checked AS (SELECT a, b FROM … UNION ALL (SELECT NULL, NULL FROM DUAL WHERE checks LIMIT 1))
//     SELECT * FROM checked
//   ) AS result
// or, with nothing to check,
//   SELECT * FROM (WITH … SELECT a, b FROM … LIMIT all) AS result
// The engine stores all rows of such a subquery before it reads one, so an outer DELETE or UPDATE may name the tables
// that the query reads. It also refuses a LIMIT right inside IN.
import { anyOf } from "../../../codegen/sql/expressions/fragments.js";
import {
  explained,
  joined,
  sql,
  sqlSelect,
  type CommonTable,
  type Fragment,
  type SqlQuery,
  type SqlSelect,
  type SqlWith,
} from "../../../codegen/sql/tree.js";
import { selectFrom } from "../../../codegen/sql/standard-clauses.js";
import type { QueryScope } from "../../../codegen/sql/writer/scope.js";
import type { EmbeddedSite, Workaround } from "../../../codegen/workaround.js";
import type { Relation } from "../../../normalize/ir.js";
import { createNamer } from "../../../normalize/namer.js";
import { completeRecursion, zoneIsUtc, type Check } from "../assumed-settings.js";
import { replaceUnquoted } from "../unquoted.js";

const everyRow = explained(
  sql`LIMIT 18446744073709551615`,
  "cuts nothing, and makes the engine store these rows first",
);

/** The relations that a query's recursive CTEs hold, by the CTEs' names. */
const recursiveTables = new WeakMap<QueryScope, Map<string, Relation>>();

function checksOf(query: SqlQuery, { scope, assumed }: EmbeddedSite): Check[] {
  return assumed.flatMap((setting) => {
    const [name] = setting.split("=");
    if (name === "time_zone") return [zoneIsUtc];
    // MySQL stops with an error at its limit.
    if (name === "cte_max_recursion_depth") return [];
    if (name !== "max_recursive_iterations") scope.refuse(`${scope.form.title} cannot check the setting ${setting}`);
    return (query.kind === "with" ? query.tables : []).flatMap((table) => {
      const state = recursiveTables.get(scope)?.get(table.name);
      return state ? [completeRecursion(scope, table, state)] : [];
    });
  });
}

function isSameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

function inParentheses(select: SqlSelect): SqlQuery {
  return { kind: "compound", operator: "UNION ALL", arms: [select] };
}

/** The same rows, in a form that the engine does not merge into the select around it. */
function storedRows(body: SqlQuery, columns: number, conditions: readonly Fragment[]): SqlQuery {
  if (conditions.length === 0) return body.kind === "select" ? { ...body, slice: body.slice ?? everyRow } : body;
  // Without a LIMIT of its own, an outer condition would be pushed into this select, be found false, and skip the checks.
  const checking = sqlSelect({
    columns: Array.from({ length: columns }, () => sql`NULL`),
    from: [{ join: "", source: sql`DUAL`, reads: null, on: [] }],
    where: [explained(anyOf(conditions), "adds no row, and fails if a session setting could have changed the result")],
    slice: "LIMIT 1",
  });
  const rows = body.kind === "select" && body.slice !== null ? inParentheses(body) : body;
  return { kind: "compound", operator: "UNION ALL", arms: [rows, inParentheses(checking)] };
}

/** Stored rows keep no order, so each gets its position. Only a slice still needs to sort. */
function numbered(select: SqlSelect, position: string): SqlSelect {
  const number = sql`row_number() OVER (ORDER BY ${joined(select.orderBy, ", ")}) AS ${position}`;
  return { ...select, columns: [...select.columns, number], orderBy: select.slice === null ? [] : [sql`${position}`] };
}

/** `more` are the checks' CTEs. Right under the WITH, the checks would take several times the memory to prepare. */
function withBody(scope: QueryScope, query: SqlWith, more: readonly CommonTable[], rows: SqlQuery): SqlWith {
  if (more.length === 0) return { ...query, body: rows };
  const { name } = scope.declare({ name: "checked", columns: [] });
  const tables = [...query.tables, ...more, { name, head: `${name} AS`, query: rows }];
  const { title, limits } = scope.dialect;
  if (tables.length > limits.commonTables) {
    scope.refuse(
      `${title} takes ${limits.commonTables} subqueries in one WITH, and ${scope.form.title} needs ${tables.length} for this query; \`rqlc run\` can serve it`,
    );
  }
  const from = [{ join: "", source: sql`${name}`, reads: name, on: [] }];
  return { ...query, tables, body: sqlSelect({ columns: [sql`*`], from }) };
}

interface EmbeddingFlavour {
  /** The engine's table of session variables. */
  readonly variables: string;
  /** Makes the engine compute a query before the statement around it changes a row. */
  readonly beforeChanges?: (scope: QueryScope, query: SqlQuery) => SqlQuery;
}

export function embeddedQuery({ variables, beforeChanges }: EmbeddingFlavour): Workaround {
  return {
    finishRecursion(table, { scope, state }) {
      recursiveTables.set(scope, (recursiveTables.get(scope) ?? new Map<string, Relation>()).set(table.name, state));
      return table;
    },

    // A view cannot mention a variable, but it can look one up.
    respellEmbedded(text, { isStored }) {
      const lookUp = (variable: string): string =>
        `(SELECT variable_value FROM ${variables} WHERE variable_name = '${variable.slice(2)}')`;
      return isStored ? replaceUnquoted(text, /@@\w+/, lookUp) : text;
    },

    finishEmbedded(query, site) {
      const { scope, names } = site;
      const checks = checksOf(query, site);
      if (checks.length === 0 && !scope.form.isNested) return query;
      const repeated = names.find((name, index) => names.findIndex((other) => isSameName(name, other)) < index);
      if (repeated)
        scope.refuse(
          `${scope.form.title} on ${scope.dialect.title} cannot have labels that differ only in case, such as ${repeated}`,
        );
      const body = query.kind === "with" ? query.body : query;
      const position = createNamer(names.map((name) => name.replaceAll("`", "")))("row_position");
      const isOrdered = body.kind === "select" && body.orderBy.length > 0;
      const rows = storedRows(
        isOrdered ? numbered(body, position) : body,
        names.length + Number(isOrdered),
        checks.map(({ condition }) => condition),
      );
      const more = checks.flatMap(({ tables }) => tables);
      const whole = query.kind === "with" ? withBody(scope, query, more, rows) : rows;
      const result = selectFrom(beforeChanges?.(scope, whole) ?? whole, "result");
      if (!isOrdered) return result;
      return { ...result, columns: names.map((name) => sql`result.${name}`), orderBy: [sql`result.${position}`] };
    },
  };
}
