import { valueSyntax } from "../expressions.js";
import type { Dialect } from "../../codegen/dialect.js";
import { noGuards, offsetFetch } from "../../codegen/sql/standard-clauses.js";

export const sqlserver: Dialect = {
  name: "sqlserver",
  title: "SQL Server",
  values: valueSyntax.sqlserver,
  naming: {
    quotes: ["[", "]"],
    folds: "nothing",
    quoting: "always",
    longestBytes: 128,
    forbidden: /\0/gu,
    outerAliasSuffix: "",
    tableAlias: " AS ",
  },
  placeholders: { numbered: true, write: (number) => `@p${number}` },
  supports: {
    recursiveKeyword: false,
    setRecursion: false,
    severalArms: "flat",
    wholeState: null,
    orderedQueue: false,
    outerJoinInStep: false,
    aggregateInStep: false,
    subqueryInCorrelation: true,
    lazySubqueries: true,
    commonTableInStepSubquery: true,
    materializedHint: false,
    orderedViews: false,
    dual: "never",
  },
  limits: {
    commonTables: Infinity,
    recursiveArms: Infinity,
    preparation: Infinity,
    joinedTables: Infinity,
    expandsCommonTables: true,
  },
  slice: offsetFetch,
  anyOrder: "(SELECT NULL)",
  settings: { recursion: "MAXRECURSION 0", place: "after", write: (settings) => `OPTION (${settings.join(", ")})` },
  subqueryCache: null,
  loadsNarrowInts: false,
  iteration: null,
  guards: noGuards,
};
