import type { Relation } from "../../../normalize/ir.js";
import type { Column } from "../../../language/types.js";
import type { OutputRole } from "../expressions/syntax.js";
import type { Fragment } from "../tree.js";

/** What the generator knows of a join's inputs, and an engine's planner may not. */
export interface JoinStyle {
  /** The first range has few rows, such as those that the last round added, so the join should start from it. */
  readonly fromNewRows?: boolean;
  /** In a step that reads all rows so far: the relations for those rows and for the last round's. */
  readonly recursiveInputs?: ReadonlySet<Relation>;
}

/** What a query's rows are for. */
export interface QueryOutput extends JoinStyle {
  readonly columns: readonly Column[];
  readonly role: OutputRole;
  /** The columns' names in SQL, where no column list gives them. */
  readonly names?: readonly string[];
  /** The columns that keep the width of a user's column. */
  readonly narrow?: ReadonlySet<number>;
  /** Applied to each output that may have any length. */
  readonly rewriteText?: ((text: Fragment) => Fragment) | undefined;
}
