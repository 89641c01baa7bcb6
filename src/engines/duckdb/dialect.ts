import { valueSyntax } from "../expressions.js";
import type { Dialect } from "../../codegen/dialect.js";
import { dollarPlaceholders, limitOffset, noGuards } from "../../codegen/sql/standard-clauses.js";

export const duckdb: Dialect = {
  name: "duckdb",
  title: "DuckDB",
  values: valueSyntax.duckdb,
  naming: {
    quotes: ['"', '"'],
    folds: "nothing",
    quoting: "where-needed",
    longestBytes: Infinity,
    forbidden: /\0/gu,
    outerAliasSuffix: "_row",
    tableAlias: " AS ",
  },
  placeholders: dollarPlaceholders,
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "inner-with", // Flat, all arms but the last would be taken for the anchor.
    wholeState: "recurring",
    orderedQueue: false,
    outerJoinInStep: true,
    aggregateInStep: true,
    subqueryInCorrelation: true,
    lazySubqueries: false,
    commonTableInStepSubquery: false,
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
  loadsNarrowInts: true,
  iteration: {
    usesIndexes: false, // DuckDB joins by hashing.
    orderedJoin: null,
    copiesNewRows: false,
    fillSeesSnapshot: true,
    copiesAtOnce: false,
  },
  guards: noGuards,
};
