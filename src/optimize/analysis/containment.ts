// A `contains` that a join on the list's elements can stand for.
import type { Scalar } from "../../normalize/ir.js";
import { freeAliases, subqueriesIn } from "../../normalize/walk.js";
import type { RewriteTarget } from "../rewrite.js";

export interface Containment {
  readonly list: Extract<Scalar, { kind: "column" }>;
  /** It mentions a row, but not the list's. */
  readonly value: Scalar;
}

/** Null unless the condition is a `contains` between two rows. A string says why no join can stand for it. */
export function containmentOf(condition: Scalar, { elementTypes }: RewriteTarget): Containment | string | null {
  if (condition.kind !== "operation" || condition.operator !== "contains") return null;
  const [given, value] = condition.operands;
  const list = given?.kind === "operation" && given.operator === "widen" ? given.operands[0] : given;
  if (list?.type.base !== "List" || !value) return null;
  const [holders, rows] = [freeAliases([list]), freeAliases([value])];
  if (holders.size === 0 || rows.size === 0 || [...holders].some((alias) => rows.has(alias))) return null;
  // FROM would compute it before any condition is tested.
  if (list.kind !== "column") return "its list is computed";
  if (subqueriesIn([value]).length > 0) return "its value is a subquery";
  const { base } = list.type.element;
  if (base !== value.type.base) return "its value and its elements differ in type";
  return elementTypes.includes(base) ? { list, value } : `this engine cannot take a list of ${base} apart exactly`;
}
