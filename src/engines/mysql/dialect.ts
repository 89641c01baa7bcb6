import type { Dialect } from "../../codegen/dialect.js";
import { buildSyntax } from "../../codegen/sql/expressions/build.js";
import { sessionInstructions } from "../mariadb/assumed-settings.js";
import { mariadb } from "../mariadb/dialect.js";
import { hasIndexWhere } from "../mariadb/has-index.js";
import { mysql as expressions } from "./expressions/index.js";
import { embeddedQuery } from "../mariadb/workarounds/embedded-query.js";
import { subqueryInEquality } from "../mariadb/workarounds/subquery-in-equality.js";

export const mysql: Dialect = {
  ...mariadb,
  name: "mysql",
  title: expressions.title,
  values: buildSyntax(expressions),
  naming: { ...mariadb.naming, quotedWords: "all" },
  limits: { ...mariadb.limits, commonTables: Infinity, recursiveArms: Infinity },
  settings: {
    recursion: "cte_max_recursion_depth=4294967295",
    place: "hint",
    write: (settings) => `/*+ ${settings.map((setting) => `SET_VAR(${setting})`).join(" ")} */`,
    instructions: sessionInstructions,
  },
  indexLookups: mariadb.indexLookups && { ...mariadb.indexLookups, hasIndex: hasIndexWhere("is_visible = 'YES'") },
  iteration: null, // One statement cannot name a temporary table twice.
  workarounds: [subqueryInEquality],
  variants: { ...mariadb.variants, embedded: embeddedQuery({ variables: "performance_schema.session_variables" }) },
};
