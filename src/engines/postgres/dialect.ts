import { valueSyntax } from "../expressions.js";
import type { Dialect, NamedColumn } from "../../codegen/dialect.js";
import { postgresGuards } from "./guards.js";
import { createTemporary, dollarPlaceholders, insertSelect, limitOffset } from "../../codegen/sql/standard-clauses.js";
import { syntaxForEncoding } from "../encodings.js";

/** A B-tree refuses an entry over some 2,700 bytes, so values of any length get a hash index. */
function indexOn(columns: readonly NamedColumn[]): string {
  const short = columns.filter(({ type }) => type.base !== "String" && type.base !== "List").map(({ name }) => name);
  return short.length > 0 ? `(${short.join(", ")})` : `USING hash (${columns[0]?.name})`;
}

export const postgres: Dialect = {
  name: "postgres",
  title: "PostgreSQL",
  values: valueSyntax.postgres,
  valuesFor: ({ kind }) => syntaxForEncoding[kind],
  naming: {
    quotes: ['"', '"'],
    folds: "lower",
    quoting: "where-needed",
    longestBytes: 63,
    forbidden: /\0/gu,
    outerAliasSuffix: "",
    tableAlias: " AS ",
  },
  placeholders: dollarPlaceholders,
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "inner-with", // The recursive table may be named only once.
    wholeState: "carried",
    orderedQueue: false,
    outerJoinInStep: true,
    aggregateInStep: true,
    subqueryInCorrelation: true,
    lazySubqueries: true,
    commonTableInStepSubquery: true,
    materializedHint: true,
    orderedViews: true,
    dual: "never",
  },
  limits: {
    commonTables: Infinity,
    recursiveArms: Infinity,
    preparation: Infinity,
    joinedTables: Infinity,
    expandsCommonTables: false,
  },
  slice: limitOffset(null),
  anyOrder: null,
  settings: null,
  subqueryCache: null,
  loadsNarrowInts: false,
  iteration: {
    create: (table) => [
      createTemporary(table),
      ...new Set(table.indexes.map((columns) => `CREATE INDEX ON ${table.name} ${indexOn(columns)}`)),
    ],
    clear: (table) => `TRUNCATE ${table}`, // Rows that DELETE leaves behind would be scanned in every round.
    drop: (table) => `DROP TABLE IF EXISTS pg_temp.${table}`,
    analyze: (table) => `ANALYZE ${table}`,
    usesIndexes: true,
    orderedJoin: null,
    copiesNewRows: true,
    insertSeesSnapshot: true,
    copy: insertSelect,
    copiesAtOnce: true,
  },
  guards: postgresGuards,
};
