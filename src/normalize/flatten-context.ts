import type { Expression, RowVariable } from "../typecheck/ir.js";
import type { Bindings } from "./catalog.js";
import type { Scalar } from "./ir.js";

/**
 * Whether duplicates count where a query stands. They do not in `set`; nor in `joined`, but there an inner
 * `distinct` is worth keeping, since it makes the join smaller.
 */
export type DuplicateMode = "bag" | "set" | "joined";

/** Where a query or expression is being flattened. */
export interface FlattenContext {
  readonly bindings: Bindings;
  /** The expressions already flattened under these bindings. */
  readonly scalars: Map<Expression, Scalar>;
  readonly mode: DuplicateMode;
  /** How many copies of the query are being made, one for each arm of the unions that were distributed around it. */
  readonly copies: number;
  /** The user's name for the rows. */
  readonly name?: string;
}

/** The top of a definition, where no row is bound. */
export function topContext(mode: DuplicateMode): FlattenContext {
  return { bindings: new Map(), scalars: new Map(), mode, copies: 1 };
}

export function binding(
  context: FlattenContext,
  row: RowVariable,
  cells: readonly Scalar[],
  copies = 1,
): FlattenContext {
  const bindings = new Map(context.bindings).set(row, cells);
  return { bindings, scalars: new Map(), mode: context.mode, copies: context.copies * copies };
}

export function underJoin(context: FlattenContext): FlattenContext {
  return context.mode === "set" ? { ...context, mode: "joined" } : context;
}
