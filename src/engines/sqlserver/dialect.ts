import type { Dialect } from "../../codegen/dialect.js";
import { buildSyntax } from "../../codegen/sql/expressions/build.js";
import { offsetFetch } from "../../codegen/sql/standard-clauses.js";
import { sqlserver as expressions } from "./expressions/index.js";

function queryHints(settings: readonly string[]): string {
  return `OPTION (${settings.join(", ")})`;
}

export const sqlserver: Dialect = {
  name: "sqlserver",
  title: expressions.title,
  values: buildSyntax(expressions),
  naming: {
    quotes: ["[", "]"],
    folds: "nothing",
    quotedWords: "all",
    longestBytes: 128,
    longestCharacters: Infinity,
    forbidden: /\0/gu,
    tableAlias: " AS ",
  },
  placeholders: { numbered: true, write: (number) => `@p${number}`, shared: null },
  supports: {
    recursiveKeyword: false,
    setRecursion: false,
    severalArms: "flat",
    wholeState: null,
    outerJoinInStep: false,
    aggregateInStep: false,
    orderedAggregates: true,
    materializedHint: false,
    orderedViews: false,
    withInSubquery: false,
    typedColumns: true,
  },
  limits: {
    commonTables: Infinity,
    recursiveArms: Infinity,
    joinedTables: Infinity,
    expandsCommonTables: true,
  },
  slice: offsetFetch,
  anyOrder: "(SELECT NULL)",
  settings: {
    recursion: "MAXRECURSION 0",
    place: "after",
    write: queryHints,
    instructions: (settings) => ["Assumes that each statement which reads it ends in:", queryHints(settings)],
  },
  dummyTable: null,
  indexLookups: null,
  iteration: null,
  workarounds: [],
};
