import type { Body, Relation, Select } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import type { Column } from "../../../language/types.js";
import type { Fragment } from "../tree.js";
import type { QueryOutput } from "./output.js";

/** A derived table: a relation that is written as a subquery in FROM. */
export interface Derived extends Relation {
  readonly body: Body;
  /** Writes the subquery in place of the generator, for a workaround that wraps the body in SQL of its own. */
  readonly write?: (output: QueryOutput) => Fragment;
}

export function derived(name: string, columns: readonly Column[], body: Body): Derived {
  return { name, columns, body };
}

export function isDerived(relation: Relation): relation is Derived {
  return "body" in relation;
}

/** Several arms as one select. */
export function asOneSelect(
  name: string,
  columns: readonly Column[],
  arms: readonly Select[],
  distinct = false,
): Select {
  const [only, ...others] = arms;
  if (only && others.length === 0 && !distinct) return only;
  return scan(derived(name, columns, { kind: "union", arms, distinct }));
}

/** The grouping itself, where a body only copies its rows. MariaDB would put them in a table on disk first. */
export function withoutCopy(body: Body & { kind: "union" }): Body {
  const [arm, ...arms] = body.arms;
  const [range, ...ranges] = arm?.ranges ?? [];
  if (!arm || !range || !isDerived(range.relation) || arms.length + ranges.length + arm.where.length > 0) return body;
  const { body: inner, columns, write } = range.relation;
  const copies = columns.every((_, place) => {
    const output = arm.outputs[place];
    return output?.kind === "column" && output.index === place;
  });
  return inner.kind === "group" && !write && copies && arm.outputs.length === columns.length ? inner : body;
}
