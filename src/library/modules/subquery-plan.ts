// What a generated module holds for `.sql`.
import { emitQuery } from "../../codegen/emit.js";
import type { EmitOptions } from "../../codegen/options.js";
import type { PlanQuery } from "../../codegen/plan/plan.js";
import { RqlError } from "../../diagnostics/error.js";
import { withoutTree } from "../../typecheck/builtins/tree.js";
import type { NamedQuery } from "../../typecheck/ir.js";

/** The query as a subquery, or why it has none that is exact. Nobody sees a warning when `.sql` is called. */
export function subqueryOrReason(
  query: NamedQuery,
  options: Pick<EmitOptions, "dialect" | "optimize" | "rowLimit">,
): PlanQuery | string {
  const advice = "call the function itself, and pass its rows on";
  try {
    const form = { kind: "subquery" } as const;
    const emitted = emitQuery(withoutTree(query), { ...options, literals: new Map(), form, assumeSettings: true });
    const [inexact] = emitted.inexact;
    if (inexact !== undefined) return `\`.sql\` would not be exact (${inexact.split(";")[0]}): ${advice}`;
    return { sql: emitted.sql, params: emitted.params, settings: [], mentions: [] };
  } catch (error) {
    if (!(error instanceof RqlError) || error.kind !== "rejected") throw error;
    return `\`.sql\` cannot give this query (${error.diagnostics[0]?.message}): ${advice}`;
  }
}
