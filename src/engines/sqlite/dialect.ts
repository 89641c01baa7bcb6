import type { Dialect } from "../../codegen/dialect.js";
import { buildSyntax } from "../../codegen/sql/expressions/build.js";
import { limitOffset, questionPlaceholders } from "../../codegen/sql/standard-clauses.js";
import { reservedWords } from "../reserved-words.js";
import { emittedSqlite, sqlite as expressions } from "./expressions/index.js";
import { hasIndex } from "./has-index.js";
import { misjudgedJoinOrder } from "./workarounds/misjudged-join-order.js";
import { questionMarks } from "./workarounds/question-marks.js";
import { scatteredDuplicateSearch } from "./workarounds/scattered-duplicate-search.js";
import { skippedMisfits } from "./workarounds/skipped-misfits.js";
import { unboundedRecursion } from "./workarounds/unbounded-recursion.js";
import { uninterruptibleStatement } from "./workarounds/uninterruptible-statement.js";
import { valuesInUtf16 } from "./workarounds/utf-16-order.js";

export const sqlite: Dialect = {
  name: "sqlite",
  title: expressions.title,
  values: buildSyntax(expressions, emittedSqlite),
  naming: {
    quotes: ['"', '"'],
    folds: "nothing",
    quotedWords: reservedWords,
    longestBytes: Infinity,
    longestCharacters: Infinity,
    forbidden: /\0/gu,
    tableAlias: " AS ",
  },
  placeholders: questionPlaceholders("subquery"),
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "flat",
    wholeState: null, // A step sees one row at a time.
    outerJoinInStep: true,
    aggregateInStep: true,
    orderedAggregates: false, // It came with SQLite 3.44.
    materializedHint: true,
    orderedViews: true,
    withInSubquery: true,
    typedColumns: false,
  },
  // A union has up to 500 arms, and the anchor takes up to 8.
  limits: {
    commonTables: Infinity,
    recursiveArms: 492,
    joinedTables: 64,
    expandsCommonTables: true,
  },
  slice: limitOffset("-1"),
  anyOrder: null,
  settings: null,
  dummyTable: null,
  indexLookups: { lateral: false, hashesExists: false, testsConstantsFirst: false, hasIndex },
  iteration: {
    usesIndexes: true,
    limitsFills: true,
    limitToNewRows: null,
    trial: { milliseconds: 25, setting: null },
    fillSeesSnapshot: true,
    copiesAtOnce: false,
  },
  workarounds: [misjudgedJoinOrder, scatteredDuplicateSearch, skippedMisfits, unboundedRecursion, questionMarks],
  variants: { timed: uninterruptibleStatement, encoded: valuesInUtf16, trialEncoding: "UTF-16le" },
};
