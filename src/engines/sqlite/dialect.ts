import { valueSyntax } from "../expressions.js";
import type { Dialect } from "../../codegen/dialect.js";
import { limitOffset, questionPlaceholders } from "../../codegen/sql/standard-clauses.js";
import { syntaxForEncoding } from "../encodings.js";

export const sqlite: Dialect = {
  name: "sqlite",
  title: "SQLite",
  values: valueSyntax.sqlite,
  valuesFor: ({ kind }) => syntaxForEncoding[kind],
  naming: {
    quotes: ['"', '"'],
    folds: "nothing",
    quoting: "where-needed",
    longestBytes: Infinity,
    forbidden: /\0/gu,
    outerAliasSuffix: "",
    tableAlias: " AS ",
  },
  placeholders: questionPlaceholders,
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "flat",
    wholeState: null, // A step sees one row at a time.
    orderedQueue: true,
    outerJoinInStep: true,
    aggregateInStep: true,
    subqueryInCorrelation: true,
    lazySubqueries: true,
    commonTableInStepSubquery: true,
    materializedHint: true,
    orderedViews: true,
    dual: "never",
  },
  // A union has up to 500 arms, and the anchor takes up to 8.
  limits: {
    commonTables: Infinity,
    recursiveArms: 492,
    preparation: Infinity,
    joinedTables: 64,
    expandsCommonTables: true,
  },
  slice: limitOffset("-1"),
  anyOrder: null,
  settings: null,
  subqueryCache: null,
  loadsNarrowInts: false,
  iteration: {
    usesIndexes: true,
    orderedJoin: "CROSS JOIN",
    copiesNewRows: false,
    fillSeesSnapshot: true,
    copiesAtOnce: false,
  },
  guards: { reader: null, meter: null, armFunction: "rqlc_guard", limitsInserts: true },
};
