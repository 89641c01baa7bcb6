// A query with its plans made in advance. It is plain JSON, so that a generated module can hold one.
import type { Suspect } from "../codegen/growth/suspect.js";
import type { Plan, PlanQuery } from "../codegen/plan/plan.js";
import type { Span } from "../diagnostics/span.js";
import type { DatabaseName } from "../typecheck/ir.js";
import type { ResultLayout } from "../language/result.js";
import type { Column, ScalarType } from "../language/types.js";

export interface DeclaredColumn extends Column {
  readonly exact: boolean;
  /** How the table's engine stores the column, in that engine's words. */
  readonly storage?: Readonly<{ text: string; span?: Span }>;
  readonly span?: Span;
}

/** A `table` declaration. It has its place in the source only where the source is at hand. */
export interface DeclaredTable {
  readonly name: string;
  readonly path: readonly DatabaseName[];
  /** The engine on which the columns' `storage` holds. */
  readonly engine?: Readonly<{ text: string }>;
  readonly columns: readonly DeclaredColumn[];
  readonly span?: Span;
}

export interface CompiledParam {
  readonly name: string;
  readonly type: ScalarType;
  /** The default as text, or null where the default is null. Left out where there is none. */
  readonly default?: string | null;
}

/** A plan for each strategy. `Form` differs only in the modules of earlier formats. */
export interface CompiledPlans<Form = Plan> {
  /** The single statement, or why there is none. */
  readonly single: Form | string;
  /** Iterates over copies of the tables, which is right on any connection; or why the dialect cannot. */
  readonly iterate: Form | string;
  /** The planner's choice: one of the two above, or a third plan. */
  readonly auto: Form | "single" | "iterate";
}

export interface CompiledQuery extends CompiledPlans {
  /** The name of the engine that the plans were made for. */
  readonly dialect: string;
  readonly columns: readonly Column[];
  /** Only where the result nests. */
  readonly layout?: ResultLayout;
  readonly params: readonly CompiledParam[];
  readonly tables: readonly DeclaredTable[];
  readonly maxRows: number;
  /** From rqlc.json, for a call that sets none. */
  readonly timeout?: number | undefined;
  readonly maxIterations?: number | undefined;
  /** The statement for a trial, or why there is none. Left out where it is `single`, or no plan has a trial. */
  readonly trial?: Plan | string;
  /** On SQLite, the same plans with checks of the clock. A module from 0.1.0 has none. */
  readonly timed?: CompiledPlans;
  /** On SQLite, whether the plans depend on the order of text, which their SQL does not show. */
  readonly ordersText?: boolean;
  /** What `.sql` gives, or why it gives nothing. A module from 0.1.0 has no `.sql`. */
  readonly subquery?: PlanQuery | string;
  /** What a stopped run can say of its fixes. Left out where that is nothing. */
  readonly suspects?: readonly Suspect<Plan>[];
  /** The same for the strategy "single", where that differs since the statement cannot keep only the best rows. */
  readonly singleSuspects?: readonly Suspect<Plan>[];
}
