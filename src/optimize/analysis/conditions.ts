// Questions about scalars that several side conditions ask.
import { at } from "../../diagnostics/unreachable.js";
import { isFallible } from "../../normalize/hazards.js";
import type { Alias, Range, Scalar, Select } from "../../normalize/ir.js";
import { alike, equalitySides } from "../../normalize/scalars.js";
import { freeAliases, mapSubqueries, some, visit, withFreshAliases, type Replacer } from "../../normalize/walk.js";
import type { Operator } from "../../language/operators.js";

/** The columns of one alias that these scalars mention. */
export function columnsMentioned(scalars: readonly Scalar[], alias: Alias): Set<number> {
  const found = new Set<number>();
  for (const scalar of scalars) {
    visit(scalar, (inner) => inner.kind === "column" && inner.alias === alias && found.add(inner.index));
  }
  return found;
}

export function isColumn(scalar: Scalar, alias: Alias, index: number): boolean {
  return scalar.kind === "column" && scalar.alias === alias && scalar.index === index;
}

/** Whether it has one value in the whole run. */
export function isConstant(scalar: Scalar): boolean {
  return scalar.kind !== "column" && freeAliases([scalar]).size === 0;
}

export function hasSubquery(scalar: Scalar): boolean {
  return some(scalar, (inner) => "select" in inner);
}

/** Whether some row may make it end the run, so that it must not be moved to rows that it never saw. */
export function canFail(scalar: Scalar): boolean {
  return some(scalar, (inner) => isFallible(inner) && !isConstant(inner));
}

/**
 * Whether a condition on a select's outputs could fail on a row that the select excludes, if it joined the select's
 * own conditions. An engine tests those in any order, and before it has finished the join.
 */
export function canFailAmong({ ranges, where }: Select, condition: Scalar): boolean {
  return (where.length > 0 || ranges.length > 1) && canFail(condition);
}

/** The conditions of a select, those of its left joins included. */
export function conditionsOf({ ranges, where }: Select): Scalar[] {
  return [...ranges.flatMap(({ on }) => on ?? []), ...where];
}

/** The scalar and all that these conditions make equal to it. Unless `nulls`, they also rule out that it is null. */
export function equalsOf(scalar: Scalar, where: readonly Scalar[], nulls = false): Scalar[] {
  const sides = where.filter((one) => nulls || isOperation(one, "equal")).flatMap(equalitySides);
  const found = [scalar];
  for (const member of found) {
    for (const [a, b] of sides) if (alike(a, member) && !found.some((other) => alike(other, b))) found.push(b);
  }
  return found;
}

export function isOperation(scalar: Scalar, operator: Operator): scalar is Extract<Scalar, { kind: "operation" }> {
  return scalar.kind === "operation" && scalar.operator === operator;
}

/** Whether two conditions are written alike, but perhaps for the order of an equality's sides. */
export function sameCondition(a: Scalar, b: Scalar): boolean {
  if (alike(a, b)) return true;
  if (a.kind !== "operation" || !isOperation(b, a.operator)) return false;
  return equalitySides(a).some(([x, y]) => alike(x, at(b.operands, 0)) && alike(y, at(b.operands, 1)));
}

export function withoutRepeats(conditions: readonly Scalar[]): Scalar[] {
  return conditions.filter((one, index) => !conditions.slice(0, index).some((other) => sameCondition(one, other)));
}

/** Replaces an alias's columns by a row. Each copy of a subquery in that row gets aliases of its own. */
export function rowFor(alias: Alias, row: readonly (Scalar | undefined)[]): Replacer {
  return (scalar) => {
    const value = scalar.kind === "column" && scalar.alias === alias ? row[scalar.index] : undefined;
    return value && mapSubqueries(value, withFreshAliases);
  };
}

export interface Component {
  readonly ranges: readonly Range[];
  readonly where: readonly Scalar[];
}

/** Parts the ranges into groups that no condition links, each with the conditions that mention it. */
export function componentsOf(ranges: readonly Range[], where: readonly Scalar[]): Component[] {
  const mentions = new Map(where.map((condition) => [condition, freeAliases([condition])]));
  const touches = (condition: Scalar, group: readonly Range[]): boolean =>
    group.some(({ alias }) => mentions.get(condition)?.has(alias));
  let groups = ranges.map((range) => [range]);
  for (const condition of where) {
    const linked = groups.filter((group) => touches(condition, group));
    if (linked.length > 1) groups = [linked.flat(), ...groups.filter((group) => !linked.includes(group))];
  }
  return groups.map((group) => ({
    ranges: ranges.filter((range) => group.includes(range)),
    where: where.filter((condition) => touches(condition, group)),
  }));
}
