// Questions about a `Best` that the optimizer and the back ends share.
import { at } from "../diagnostics/unreachable.js";
import { intType, withNullability } from "../language/types.js";
import type { Best, Criterion, Relation, Scalar } from "./ir.js";
import { operation } from "./scalars.js";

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

/** The same, for a relation that has only the `kept` columns, which include those of the criteria. */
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
