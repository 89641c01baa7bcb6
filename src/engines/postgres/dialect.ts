import type { Dialect } from "../../codegen/dialect.js";
import { buildSyntax } from "../../codegen/sql/expressions/build.js";
import { dollarPlaceholders, limitOffset } from "../../codegen/sql/standard-clauses.js";
import { sql } from "../../codegen/sql/tree.js";
import { reservedWords } from "../reserved-words.js";
import { postgres as expressions } from "./expressions/index.js";
import { hasIndex } from "./has-index.js";
import { valuesInEncoding } from "./workarounds/legacy-encodings.js";
import { questionMarks } from "./workarounds/question-marks.js";
import { unboundedRecursion } from "./workarounds/unbounded-recursion.js";

export const postgres: Dialect = {
  name: "postgres",
  title: expressions.title,
  values: buildSyntax(expressions),
  naming: {
    quotes: ['"', '"'],
    folds: "lower",
    quotedWords: reservedWords,
    longestBytes: 63,
    longestCharacters: Infinity,
    forbidden: /\0/gu,
    tableAlias: " AS ",
  },
  // The planner puts the values of such a CTE in place of its columns, and so keeps its estimates.
  placeholders: { ...dollarPlaceholders, shared: { readBy: "join", hint: " NOT MATERIALIZED" } },
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "inner-with", // The recursive table may be named only once.
    wholeState: { method: "carried" },
    outerJoinInStep: true,
    aggregateInStep: true,
    orderedAggregates: true,
    materializedHint: true,
    orderedViews: true,
    withInSubquery: true,
    typedColumns: true,
  },
  limits: {
    commonTables: Infinity,
    recursiveArms: Infinity,
    joinedTables: Infinity,
    expandsCommonTables: false,
  },
  slice: limitOffset(null),
  anyOrder: null,
  settings: null,
  dummyTable: null,
  indexLookups: { lateral: true, hashesExists: true, testsConstantsFirst: true, hasIndex },
  iteration: {
    usesIndexes: true,
    limitsFills: true,
    limitToNewRows: (count) => sql`LIMIT ${count}`,
    trial: { milliseconds: 50, setting: null },
    fillSeesSnapshot: true,
    copiesAtOnce: true,
  },
  workarounds: [unboundedRecursion, questionMarks],
  variants: { encoded: valuesInEncoding },
};
