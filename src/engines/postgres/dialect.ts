import { valueSyntax } from "../expressions.js";
import type { Dialect } from "../../codegen/dialect.js";
import { postgresGuards } from "./guards.js";
import { dollarPlaceholders, limitOffset } from "../../codegen/sql/standard-clauses.js";
import { syntaxForEncoding } from "../encodings.js";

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
    usesIndexes: true,
    orderedJoin: null,
    copiesNewRows: true,
    fillSeesSnapshot: true,
    copiesAtOnce: true,
  },
  guards: postgresGuards,
};
