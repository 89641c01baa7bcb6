import type { Dialect } from "../../codegen/dialect.js";
import { buildSyntax } from "../../codegen/sql/expressions/build.js";
import { offsetFetch } from "../../codegen/sql/standard-clauses.js";
import { oracle as expressions } from "./expressions/index.js";
import { orderedSubquery } from "./workarounds/ordered-subquery.js";

export const oracle: Dialect = {
  name: "oracle",
  title: expressions.title,
  values: buildSyntax(expressions),
  naming: {
    quotes: ['"', '"'],
    folds: "upper",
    quotedWords: "all",
    longestBytes: 128,
    longestCharacters: Infinity,
    forbidden: /[\0"]/gu,
    tableAlias: " ",
  },
  placeholders: { numbered: true, write: (number) => `:p${number}`, shared: null },
  supports: {
    recursiveKeyword: false,
    setRecursion: false,
    severalArms: "none", // A recursive CTE has exactly two branches.
    wholeState: null,
    outerJoinInStep: true,
    aggregateInStep: false,
    orderedAggregates: true,
    materializedHint: false,
    orderedViews: true,
    withInSubquery: true,
    typedColumns: true,
  },
  limits: {
    commonTables: Infinity,
    recursiveArms: 1,
    joinedTables: Infinity,
    expandsCommonTables: false,
  },
  slice: offsetFetch,
  anyOrder: "NULL",
  settings: null,
  dummyTable: { name: "DUAL", needed: "always" },
  indexLookups: null,
  iteration: null,
  workarounds: [orderedSubquery],
};
