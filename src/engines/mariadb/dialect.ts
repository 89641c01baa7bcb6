import type { Dialect } from "../../codegen/dialect.js";
import { buildSyntax } from "../../codegen/sql/expressions/build.js";
import { limitOffset, questionPlaceholders } from "../../codegen/sql/standard-clauses.js";
import { reservedWords } from "../reserved-words.js";
import { sessionInstructions } from "./assumed-settings.js";
import { mariadb as expressions } from "./expressions/index.js";
import { hasIndexWhere } from "./has-index.js";
import { collatedSubqueryCache } from "./workarounds/collated-subquery-cache.js";
import { embeddedQuery } from "./workarounds/embedded-query.js";
import { factorialPreparation, roomForChecks } from "./workarounds/factorial-preparation.js";
import { computedFirst } from "./workarounds/late-subquery.js";
import { mergedStepView } from "./workarounds/merged-step-view.js";
import { groupingOnDisk } from "./workarounds/grouping-on-disk.js";
import { mergedAggregateInput } from "./workarounds/merged-aggregate-input.js";
import { misjudgedJoinOrder } from "./workarounds/misjudged-join-order.js";
import { slowLongText } from "./workarounds/slow-long-text.js";
import { statementSettings } from "./statement-settings.js";
import { subqueryInEquality } from "./workarounds/subquery-in-equality.js";
import { unkeyedCommonTable } from "./workarounds/unkeyed-common-table.js";

export const mariadb: Dialect = {
  name: "mariadb",
  title: expressions.title,
  values: buildSyntax(expressions),
  naming: {
    quotes: ["`", "`"],
    folds: "nothing",
    quotedWords: reservedWords,
    longestBytes: 255,
    longestCharacters: Infinity,
    // Names are in utf8mb3, and a label loses the spaces and control characters before it.
    forbidden: /[\0\u{10000}-\u{10ffff}]|^[\s\p{Cc}]/gu,
    tableAlias: " AS ",
  },
  // A table of one row is read before the plan is made. A subquery of it is not, and so gets no range of an index.
  placeholders: questionPlaceholders("join"),
  variants: {
    viewNaming: { longestCharacters: 64 },
    embedded: {
      ...embeddedQuery({ variables: "information_schema.session_variables", beforeChanges: computedFirst }),
      ...roomForChecks,
    },
  },
  supports: {
    recursiveKeyword: true,
    setRecursion: true,
    severalArms: "flat",
    wholeState: null,
    outerJoinInStep: true,
    aggregateInStep: true,
    orderedAggregates: true,
    materializedHint: false,
    orderedViews: true,
    withInSubquery: true,
    typedColumns: true,
  },
  // Preparing a recursive CTE takes several times the memory for each further arm: 16 exhaust a server.
  limits: { commonTables: 64, recursiveArms: 8, joinedTables: 61, expandsCommonTables: true },
  slice: limitOffset("18446744073709551615"),
  anyOrder: null,
  settings: {
    recursion: "max_recursive_iterations=4294967295", // By default it stops after 1,000 rounds, with no error.
    place: "before",
    write: statementSettings,
    instructions: sessionInstructions,
  },
  dummyTable: { name: "DUAL", needed: "with-where" },
  indexLookups: {
    lateral: false,
    hashesExists: false,
    testsConstantsFirst: false,
    hasIndex: hasIndexWhere("ignored = 'NO'"),
  },
  iteration: {
    usesIndexes: true,
    limitsFills: true,
    limitToNewRows: null,
    // KILL QUERY needs a second connection, which may be refused or reach another server.
    trial: { milliseconds: null, setting: "max_statement_time=0.025" },
    fillSeesSnapshot: false,
    copiesAtOnce: true,
  },
  workarounds: [
    mergedStepView,
    subqueryInEquality,
    collatedSubqueryCache,
    factorialPreparation,
    groupingOnDisk,
    mergedAggregateInput,
    misjudgedJoinOrder,
    slowLongText,
    unkeyedCommonTable,
  ],
};
