import type { Table } from "../typecheck/ir.js";
import type { Value } from "../language/types.js";
import type { ConnectionNeeds, Dialect } from "./dialect.js";
import type { ShowAction } from "./plan/iteration/show.js";
import type { Strategy } from "./plan/plan.js";
import type { Form } from "./sql/forms.js";

export interface PlanOptions extends ConnectionNeeds {
  readonly dialect: Dialect;
  readonly optimize: boolean;
  readonly strategy: Strategy;
  /** With the strategy "single": the statement is for a trial, and so need not end. */
  readonly forTrial?: boolean;
  /** Tables that `--data` has loaded: the temporary table's name as SQL, with columns c0, c1… of `storageType`. */
  readonly loaded?: ReadonlyMap<Table, string>;
  /** Those of the loaded tables whose every Int fits in 32 bits. */
  readonly smallInts?: ReadonlySet<Table>;
  /** The connection gives no snapshot, so a plan with steps first copies the user's tables, all as of one moment. */
  readonly copyTables?: boolean;
  /** The most rows that a `fix` which may never end can hold, on engines that have no such limit of their own. */
  readonly rowLimit?: number;
}

export interface EmitOptions {
  readonly dialect: Dialect;
  readonly optimize: boolean;
  /** Params to write as literals. The others become placeholders. */
  readonly literals: ReadonlyMap<string, Value>;
  /** A statement of its own, if left out. */
  readonly form?: Form;
  /** Leaves the settings that the form cannot carry to the session, where it would otherwise be refused. */
  readonly assumeSettings?: boolean;
  /** As in a plan, on the engines whose own SQL can count the rows. */
  readonly rowLimit?: number | undefined;
}

export type ExplainStage = "types" | "normal" | "ir" | "optimized" | "plan";

export interface ExplainOptions {
  readonly dialect: Dialect;
  readonly optimize: boolean;
  /** The engine's statements for the steps of a plan. The `plan` stage needs it where the dialect can iterate. */
  readonly showAction?: ShowAction | undefined;
  /** All of them if left out. */
  readonly stage?: ExplainStage;
}
