// Questions about a `Best` that the optimizer and the back ends share.
import { at } from "../diagnostics/unreachable.js";
import { intType, withNullability } from "../language/types.js";
import type { Best, Criterion, Recursion, Relation, Scalar, Select } from "./ir.js";
import { alike, operation } from "./scalars.js";
import { isLinear } from "./shape.js";

export function criteriaOf({ order, noWorse }: Best): Criterion[] {
  return [...order, ...noWorse];
}

/** The columns in which two rows must agree for one to cover the other. */
export function keysOf({ columns }: Relation, best: Best): number[] {
  const others = new Set([...criteriaOf(best).map(({ index }) => index), ...best.tied, ...best.ignored]);
  return [...columns.keys()].filter((index) => !others.has(index));
}

export function lengthOf(sequence: Scalar): Scalar {
  return operation("length", [sequence], withNullability(intType, sequence.type.nullable));
}

/** What a criterion compares in a row. */
export function measureOf({ index, by }: Criterion, row: readonly Scalar[]): Scalar {
  return by === "length" ? lengthOf(at(row, index)) : at(row, index);
}

/** What an arm adds to the criterion of the row that it reads, if that is a constant. */
function incrementIn({ ranges, outputs }: Select, own: Relation, { index, by }: Criterion): bigint | undefined {
  const output = at(outputs, index);
  if (output.kind !== "operation") return undefined;
  const isOwn = (one: Scalar): boolean =>
    one.kind === "column" && one.index === index && ranges.some((it) => it.relation === own && it.alias === one.alias);
  if (by === "length")
    return ["append", "prepend"].includes(output.operator) && isOwn(at(output.operands, 0)) ? 1n : undefined;
  const amount = output.operator === "add" && output.operands.some(isOwn) && output.operands.find((one) => !isOwn(one));
  return amount && amount.kind === "literal" && typeof amount.value === "bigint" ? amount.value : undefined;
}

/** The length of a list that is written out, or was folded into a literal. NaN for any other, so that it equals none. */
function lengthOfList(list: Scalar): number {
  if (list.kind === "literal") return Array.isArray(list.value) ? list.value.length : NaN;
  return list.kind === "operation" && list.operator === "list" ? list.operands.length : NaN;
}

/** Whether the rows of one round all tie in the criterion and are worse than the earlier ones, as in a number of hops. */
export function countsRounds(recursion: Recursion, criterion: Criterion): boolean {
  const { index, direction, by } = criterion;
  if (direction !== "min" || by === "elements" || recursion.equations.length > 1 || !isLinear(recursion)) return false;
  const { relation, base, step } = at(recursion.equations, 0);
  const increments = step.map((arm) => incrementIn(arm, relation, criterion));
  const startTogether = (a: Scalar, b: Scalar): boolean =>
    by === "length" ? lengthOfList(a) === lengthOfList(b) : (a.kind === "literal" || a.kind === "param") && alike(a, b);
  const starts = base.map(({ outputs }) => at(outputs, index));
  return (
    increments.every((one) => one !== undefined && one > 0n && one === increments[0]) &&
    starts.every((one) => startTogether(one, at(starts, 0)))
  );
}

/** A `Best` for a relation that has only the `kept` columns, which include those of the criteria. */
export function renumberBest({ order, noWorse, tied, ignored }: Best, kept: readonly number[]): Best {
  const moved = (one: Criterion): Criterion => ({ ...one, index: kept.indexOf(one.index) });
  const left = (some: readonly number[]): number[] => some.map((one) => kept.indexOf(one)).filter((one) => one >= 0);
  return { order: order.map(moved), noWorse: noWorse.map(moved), tied: left(tied), ignored: left(ignored) };
}

export function showBest({ columns }: Relation, { order, noWorse, tied, ignored }: Best): string {
  const label = (index: number): string => at(columns, index).label;
  const show = ({ index, direction, by }: Criterion): string =>
    `${direction} ${by === "length" ? `length(${label(index)})` : label(index)}`;
  return [
    `the ${order.map(show).join(" then ")}`,
    ...noWorse.map((one) => `beside the ${show(one)}`),
    ...tied.map((index) => `with each ${label(index)}`),
    ...ignored.map((index) => `with any ${label(index)}`),
  ].join(" ");
}
