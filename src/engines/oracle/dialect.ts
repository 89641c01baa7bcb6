import { valueSyntax } from "../expressions.js";
import type { Dialect } from "../../codegen/dialect.js";
import { noGuards, offsetFetch } from "../../codegen/sql/standard-clauses.js";

export const oracle: Dialect = {
  name: "oracle",
  title: "Oracle",
  values: valueSyntax.oracle,
  naming: {
    quotes: ['"', '"'],
    folds: "upper",
    quoting: "always",
    longestBytes: 128,
    forbidden: /[\0"]/gu,
    outerAliasSuffix: "",
    tableAlias: " ",
  },
  placeholders: { numbered: true, write: (number) => `:p${number}` },
  supports: {
    recursiveKeyword: false,
    setRecursion: false,
    severalArms: "none", // A recursive CTE has exactly two branches.
    wholeState: null,
    orderedQueue: false,
    outerJoinInStep: true,
    aggregateInStep: false,
    subqueryInCorrelation: true,
    lazySubqueries: true,
    commonTableInStepSubquery: true,
    materializedHint: false,
    orderedViews: true,
    dual: "always",
  },
  limits: {
    commonTables: Infinity,
    recursiveArms: 1,
    preparation: Infinity,
    joinedTables: Infinity,
    expandsCommonTables: false,
  },
  slice: offsetFetch,
  anyOrder: "NULL",
  settings: null,
  subqueryCache: null,
  loadsNarrowInts: false,
  iteration: null,
  guards: noGuards,
};
