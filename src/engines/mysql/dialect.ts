import { valueSyntax } from "../expressions.js";
import type { Dialect } from "../../codegen/dialect.js";
import { mariadb } from "../mariadb/dialect.js";
import { noGuards } from "../../codegen/sql/standard-clauses.js";

export const mysql: Dialect = {
  ...mariadb,
  name: "mysql",
  title: "MySQL",
  values: valueSyntax.mysql,
  naming: { ...mariadb.naming, quoting: "always" },
  limits: { ...mariadb.limits, commonTables: Infinity, recursiveArms: Infinity, preparation: Infinity },
  settings: {
    recursion: "cte_max_recursion_depth=4294967295",
    place: "hint",
    write: (settings) => `/*+ ${settings.map((setting) => `SET_VAR(${setting})`).join(" ")} */`,
  },
  subqueryCache: null,
  iteration: null, // One statement cannot name a temporary table twice.
  guards: noGuards,
};
