// A subquery or a view cannot set a session variable, and without some MariaDB gives wrong rows and at most a warning.
// So the query checks for itself. Each check is a condition that is false, or raises an error.
import { sql, type CommonTable, type Fragment } from "../../codegen/sql/tree.js";
import { cases, compare, quoted } from "../../codegen/sql/expressions/fragments.js";
import type { QueryScope } from "../../codegen/sql/writer/scope.js";
import type { Relation } from "../../normalize/ir.js";
import { declareCommonTable } from "../../codegen/sql/recursion/common-table.js";

export interface Check {
  /** CTEs that the condition reads. */
  readonly tables: readonly CommonTable[];
  readonly condition: Fragment;
}

export function sessionInstructions(settings: readonly string[]): string[] {
  return ["Assumes that the session has run:", `SET SESSION ${settings.join(", ")}`];
}

/** An overflow error quotes its expression, and so carries the message. */
function failsIf(test: Fragment, message: string): Fragment {
  return cases([[test, sql`~0 + LENGTH(${quoted(`rqlc: ${message}`)})`]], "0");
}

function countOf(table: string): Fragment {
  return sql`(SELECT count(*) FROM ${table})`;
}

/**
 * Fails exactly if `max_recursive_iterations` has cut the recursive CTE short. Its arms, computed once more over its
 * rows, give those rows and the next round's. So there are as many as before only if the next round adds none.
 */
export function completeRecursion(scope: QueryScope, table: CommonTable, state: Relation): Check {
  const again = { ...declareCommonTable(scope, { ...state, name: `${state.name}_again` }), query: table.query };
  const isCut = compare(countOf(again.name), "<>", countOf(table.name));
  return { tables: [again], condition: failsIf(isCut, "a recursion was cut short, so raise max_recursive_iterations") };
}

export const zoneIsUtc: Check = {
  tables: [],
  condition: failsIf(
    compare(sql`IF(@@time_zone = 'SYSTEM', @@system_time_zone, @@time_zone)`, "NOT IN", "('+00:00', 'UTC', 'Etc/UTC')"),
    "a Timestamp column is read, so set time_zone to +00:00",
  ),
};
