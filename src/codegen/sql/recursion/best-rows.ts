// Carries out `Best`: a round thins the rows that it derives, and adds those that no earlier row covers.
import { at } from "../../../diagnostics/unreachable.js";
import { intType } from "../../../language/types.js";
import { keysOf, lengthOf, measureOf } from "../../../normalize/best.js";
import type { Best, Body, Criterion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { allOf, anyOf, literal, not, same, scan, test } from "../../../normalize/scalars.js";
import { asOneSelect, derived } from "../writer/derived.js";

function byGrouping({ name, columns }: Relation, arms: readonly Select[], { index, direction }: Criterion): Select {
  const keysFirst = <T>(items: readonly T[]): T[] => [...items.toSpliced(index, 1), at(items, index)];
  const select = asOneSelect("candidate", columns, arms);
  const keys = columns.length - 1;
  const aggregates = [{ function: direction, index: keys }];
  const body: Body = { kind: "group", select: { ...select, outputs: keysFirst(select.outputs) }, keys, aggregates };
  const grouped = scan(derived(`best_${name}`, keysFirst(columns), body));
  const value = at(grouped.outputs, keys);
  const outputs = grouped.outputs.slice(0, keys).toSpliced(index, 0, value);
  // Without keys, a grouping has a row even where there are none to group.
  const found = not({ kind: "operation", operator: "isNull", operands: [value], type: test("isNull").type });
  return { ...grouped, where: keys > 0 ? [] : [found], outputs };
}

/** A window needs a total order, so rows that `best` may be unable to compare go to different partitions. */
function byRanking(relation: Relation, arms: readonly Select[], best: Best): Select {
  const { name, columns } = relation;
  const sharesPlaces = best.tied.length > 0;
  const select = asOneSelect("candidate", columns, arms, sharesPlaces);
  const outputs = [...select.outputs];
  const lengthAt = (index: number): number => outputs.push(lengthOf(at(outputs, index))) - 1;
  const placeOf = ({ index, by }: Criterion): number => (by === "length" ? lengthAt(index) : index);
  const partition = [
    ...keysOf(relation, best),
    ...best.noWorse.map(placeOf),
    ...best.order.filter(({ by }) => by === "elements").map(({ index }) => lengthAt(index)),
  ];
  const order = best.order.map((one) => ({ index: placeOf(one), descending: one.direction === "max" }));
  const extra = outputs.slice(columns.length).map(({ type }) => ({ label: "size", type }));
  const body: Body = { kind: "rank", select: { ...select, outputs }, partition, order, sharesPlaces };
  const ranked = scan(derived(`best_${name}`, [...columns, ...extra, { label: "position", type: intType }], body));
  const isFirst = test("equal", at(ranked.outputs, outputs.length), literal(1n, intType));
  return { ...ranked, where: [isFirst], outputs: ranked.outputs.slice(0, columns.length) };
}

/** The one column whose value decides which row of a key is the better, if it is as simple as that. */
export function soleCriterion({ order: [only, ...more], noWorse, tied, ignored }: Best): Criterion | undefined {
  return only?.by === "value" && more.length + noWorse.length + tied.length + ignored.length === 0 ? only : undefined;
}

/** The rows of these arms, each once, less most of those that another of them covers. */
export function bestAmong(relation: Relation, arms: readonly Select[], best: Best): Select {
  const only = soleCriterion(best);
  return only ? byGrouping(relation, arms, only) : byRanking(relation, arms, best);
}

/** The conditions under which one row of the relation covers another. */
export function covers(relation: Relation, best: Best, held: readonly Scalar[], offered: readonly Scalar[]): Scalar[] {
  const agree = (index: number): Scalar => same(at(held, index), at(offered, index));
  const compare = (one: Criterion, min: "less" | "lessOrEqual", max: "greater" | "greaterOrEqual"): Scalar =>
    test(one.direction === "min" ? min : max, measureOf(one, held), measureOf(one, offered));
  const isNoWorse = (one: Criterion): Scalar[] => [
    ...(one.by === "elements" ? [test("equal", lengthOf(at(held, one.index)), lengthOf(at(offered, one.index)))] : []),
    compare(one, "lessOrEqual", "greaterOrEqual"),
  ];
  const inOrder = best.order.reduceRight(
    (onTie: Scalar[], one) => [
      ...isNoWorse(one),
      ...(onTie.length > 0 ? [anyOf([compare(one, "less", "greater"), allOf(onTie)])] : []),
    ],
    best.tied.map(agree),
  );
  return [...keysOf(relation, best).map(agree), ...best.noWorse.flatMap(isNoWorse), ...inOrder];
}
