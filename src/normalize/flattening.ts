// The parts of flattening call each other, as queries and expressions nest. This interface keeps their files apart.
import type { Expression, Query } from "../typecheck/ir.js";
import type { Catalog } from "./catalog.js";
import type { Scalar, Select } from "./ir.js";
import type { FlattenContext } from "./flatten-context.js";
import type { FlatRows } from "./rows.js";

export type Of<Kind extends Query["kind"]> = Extract<Query, { kind: Kind }>;

export interface Flattening {
  readonly catalog: Catalog;
  /** A query's rows, read from its definition if it is better shared. */
  rows(query: Query, context: FlattenContext): FlatRows;
  /** The same, with each output in its column's type. */
  conformed(query: Query, columns: Query["columns"], context: FlattenContext): Select[];
  /** What a combinator ranges over. Its arms are spread over the combinator (FOR-UNION-ALL) while they are few. */
  source(query: Query, context: FlattenContext): FlatRows;
  /** A query as one select. */
  single(query: Query, context: FlattenContext): { arm: Select; order: FlatRows["order"] };
  /** A query's rows by the rule for its kind, whether or not it is shared. */
  expand(query: Query, context: FlattenContext): FlatRows;
  /** A query's rows, from a definition of its own. */
  read(query: Query, context: FlattenContext): FlatRows;
  scalars(expressions: readonly Expression[], context: FlattenContext): Scalar[];
  scalar(expression: Expression, context: FlattenContext): Scalar;
}
