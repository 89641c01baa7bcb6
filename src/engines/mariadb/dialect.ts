import { valueSyntax } from "../expressions.js";
import type { Dialect } from "../../codegen/dialect.js";
import { limitOffset, questionPlaceholders } from "../../codegen/sql/standard-clauses.js";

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
    usesIndexes: true,
    orderedJoin: "STRAIGHT_JOIN",
    copiesNewRows: false,
    fillSeesSnapshot: false,
    copiesAtOnce: true,
  },
  guards: { reader: null, meter: null, armFunction: null, limitsInserts: true },
};
