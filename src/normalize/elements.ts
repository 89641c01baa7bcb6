// Ranges over the elements of a list.
import { withNullability } from "../language/types.js";
import type { Range, Scalar, View } from "./ir.js";
import { columnOf, present } from "./scalars.js";

/** A range with one column, `value`. It must come after the ranges that the list mentions. */
export function rangeOverElements(list: Scalar, distinct: boolean): Range {
  if (list.type.base !== "List") throw new Error("only a list has elements");
  const type = distinct ? withNullability(list.type.element, false) : list.type.element;
  const relation = { name: "element", columns: [{ label: "value", type }] };
  return { alias: { name: "element" }, relation, source: { kind: "elements", list, distinct } };
}

/**
 * The set of the elements that are not null, of a list that mentions no row, such as a param. A join with it on `x`
 * keeps just the rows for which `contains(list, x)` is true, each once.
 */
export function elementSet(name: string, list: Scalar): View {
  const range = rangeOverElements(list, false);
  const value = columnOf(range, 0);
  const relation = { name, columns: [{ label: "value", type: withNullability(value.type, false) }] };
  const arm = { ranges: [range], where: present(value), outputs: [value] };
  return { kind: "view", relation, body: { kind: "union", arms: [arm], distinct: true } };
}
