import { valueSyntax } from "../expressions.js";
import type { Dialect, NamedColumn, TemporaryTable } from "../../codegen/dialect.js";
import { createTemporary, limitOffset, questionPlaceholders } from "../../codegen/sql/standard-clauses.js";

/** An index holds only the start of a text column. */
function indexOn(columns: readonly NamedColumn[]): string {
  const isText = ({ type }: NamedColumn): boolean => /text|blob/i.test(valueSyntax.mariadb.storageType(type));
  const prefix = Math.floor(180 / columns.length);
  return `INDEX (${columns.map((column) => (isText(column) ? `${column.name}(${prefix})` : column.name)).join(", ")})`;
}

/**
 * CREATE INDEX would commit the open transaction. A run's settings make these MyISAM tables, and MyISAM stops a
 * file at the next power of 256 above the size that is named.
 */
function create(table: TemporaryTable): string {
  const { columns, indexes, rowLimit } = table;
  const cap = rowLimit === undefined ? "" : ` MAX_ROWS = ${Math.max(rowLimit, 1_000_000)} AVG_ROW_LENGTH = 100`;
  return `${createTemporary({ ...table, columns: [...columns, ...indexes.map(indexOn)] })}${cap}`;
}

export const mariadb: Dialect = {
  name: "mariadb",
  title: "MariaDB",
  values: valueSyntax.mariadb,
  naming: {
    quotes: ["`", "`"],
    folds: "nothing",
    quoting: "where-needed",
    longestBytes: 255,
    // Names are in utf8mb3, and a label loses the spaces and control characters before it.
    forbidden: /[\0\u{10000}-\u{10ffff}]|^[\s\p{Cc}]/gu,
    outerAliasSuffix: "",
    tableAlias: " AS ",
  },
  placeholders: questionPlaceholders,
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "flat",
    wholeState: null,
    orderedQueue: false,
    outerJoinInStep: true,
    aggregateInStep: true,
    subqueryInCorrelation: false,
    lazySubqueries: true,
    commonTableInStepSubquery: true,
    materializedHint: false,
    orderedViews: true,
    dual: "with-where",
  },
  // Preparing a recursive CTE takes several times the memory for each further arm: 16 exhaust a server.
  limits: { commonTables: 64, recursiveArms: 8, preparation: 50_000, joinedTables: 61, expandsCommonTables: true },
  slice: limitOffset("18446744073709551615"),
  anyOrder: null,
  settings: {
    recursion: "max_recursive_iterations=4294967295", // By default it stops after 1,000 rounds, with no error.
    place: "before",
    write: (settings) => `SET STATEMENT ${settings.join(", ")} FOR`,
  },
  subqueryCache: { setting: "optimizer_switch='subquery_cache=off'", condition: "RAND() < 2" },
  loadsNarrowInts: false,
  iteration: {
    create: (table) => [create(table)],
    clear: (table) => `DELETE FROM ${table}`, // TRUNCATE would commit the open transaction.
    drop: (table) => `DROP TEMPORARY TABLE IF EXISTS ${table}`,
    analyze: null,
    usesIndexes: true,
    orderedJoin: "STRAIGHT_JOIN",
    copiesNewRows: false,
    insertSeesSnapshot: false,
    // INSERT … SELECT reads the latest rows and locks them. A cursor is a plain consistent read.
    copy: (table, columns, query) => {
      const row = columns.map((column) => `rqlc_row.${column}`).join(", ");
      return `BEGIN NOT ATOMIC FOR rqlc_row IN (${query}) DO INSERT INTO ${table} VALUES (${row}); END FOR; END`;
    },
    copiesAtOnce: true,
  },
  guards: { reader: null, meter: null, armFunction: null, limitsInserts: true },
};
