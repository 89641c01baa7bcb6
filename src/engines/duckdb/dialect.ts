import type { Dialect } from "../../codegen/dialect.js";
import { buildSyntax } from "../../codegen/sql/expressions/build.js";
import { dollarPlaceholders, limitOffset } from "../../codegen/sql/standard-clauses.js";
import { reservedWords } from "../reserved-words.js";
import { duckdb as expressions } from "./expressions/index.js";
import { aliasReadAsStruct } from "./workarounds/alias-read-as-struct.js";
import { eagerSubqueries } from "./workarounds/eager-subqueries.js";
import { firstRowsAggregate } from "./workarounds/first-rows-aggregate.js";
import { guardInWindow } from "./workarounds/guard-in-window.js";
import { hashedWholeState } from "./workarounds/hashed-whole-state.js";
import { missedIndex } from "./workarounds/missed-index.js";
import { narrowOverflow } from "./workarounds/narrow-overflow.js";
import { overestimatedRecursion } from "./workarounds/overestimated-recursion.js";
import { unfinishedCommonTable } from "./workarounds/unfinished-common-table.js";

export const duckdb: Dialect = {
  name: "duckdb",
  title: expressions.title,
  values: buildSyntax(expressions),
  naming: {
    quotes: ['"', '"'],
    folds: "nothing",
    quotedWords: reservedWords,
    longestBytes: Infinity,
    longestCharacters: Infinity,
    forbidden: /\0/gu,
    tableAlias: " AS ",
  },
  placeholders: dollarPlaceholders,
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "inner-with", // Flat, all arms but the last would be taken for the anchor.
    wholeState: { method: "recurring", table: (name) => `recurring.${name}` },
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
  indexLookups: null,
  iteration: {
    usesIndexes: false, // DuckDB joins by hashing.
    limitsFills: false,
    limitToNewRows: null,
    trial: null,
    fillSeesSnapshot: true,
    copiesAtOnce: false,
  },
  // Most of a recursive CTE's time goes into finding duplicates, which one thread does in one hash table.
  wholeClosures: { codesStrings: true, partitions: true },
  workarounds: [
    aliasReadAsStruct,
    eagerSubqueries,
    overestimatedRecursion, // It needs FROM in the written order, which the next changes.
    hashedWholeState,
    guardInWindow,
    firstRowsAggregate,
    narrowOverflow,
    unfinishedCommonTable,
    missedIndex,
  ],
};
