// Finds the readers that take only rows with a least or greatest value, by comparing them with that value:
//   for m in groupBy(R, key, min(km)), t in R where t.key == m.key && t.km == m.km
//   R.filter(t -> t.km == min(km of R.filter(u -> u.key == t.key)))
//   R.filter(t -> isEmpty(R.filter(u -> u.key == t.key && u.km < t.km)))
// Such a reader rejects a row if another row of the same group is strictly better.
import { at } from "../../../diagnostics/unreachable.js";
import { aggregateTraits, type AggregateFunction } from "../../../language/aggregates.js";
import { operators } from "../../../language/operators.js";
import type { Range, Scalar, Select } from "../../../normalize/ir.js";
import { alike, columnOf, columnsOf, equalitySides, same } from "../../../normalize/scalars.js";
import { freeAliases, replace, rowSubstitution } from "../../../normalize/walk.js";
import { columnsMentioned, equalsOf, isColumn, isOperation, sameCondition } from "../../analysis/conditions.js";
import type { Use, Uses } from "../../analysis/uses.js";
import type { Effect } from "./moves.js";

type Join = Omit<Select, "outputs">;

/** The rows that a value is compared with, and the value of each. */
interface Rivals extends Join {
  readonly value: Scalar;
}

/** With the ranges and conditions of its `exists`, of which a row that passes has a witness. */
function flattened({ ranges, where }: Join): Join {
  const inner = where.flatMap((one) => (one.kind === "exists" ? [flattened(one.select)] : []));
  return {
    ranges: [...ranges, ...inner.flatMap((one) => one.ranges)],
    where: [...where, ...inner.flatMap((one) => one.where)],
  };
}

/** Each `[a, b]` such that the condition says that `a` lies on this side of `b`: strictly, or else perhaps at `b`. */
function sidesOf(condition: Scalar, side: 1 | -1, strictly: boolean): Scalar[][] {
  if (condition.kind !== "operation") return [];
  const { movement } = operators[condition.operator];
  if (movement.kind !== "comparison")
    return isOperation(condition, "equal") && !strictly ? equalitySides(condition) : [];
  if (strictly && !movement.strict) return [];
  return [movement.side === side ? [...condition.operands] : condition.operands.toReversed()];
}

/** The rows of which a scalar is the extreme on this side. */
function rivalsIn(uses: Uses, extreme: Scalar, side: 1 | -1, ranges: readonly Range[]): Rivals | undefined {
  const picks = (one: AggregateFunction): boolean => aggregateTraits[one].picks === side;
  if (extreme.kind === "subquery") {
    const { select, aggregate } = extreme;
    const [value] = select.outputs;
    if (!value) return undefined;
    if (aggregate) return picks(aggregate) ? { ...select, value } : undefined;
    return rivalsIn(uses, value, side, select.ranges);
  }
  if (extreme.kind !== "column") return undefined;
  const range = ranges.find(({ alias }) => alias === extreme.alias);
  const view = range && uses.definition(range.relation);
  if (!range || view?.kind !== "view" || view.body.kind !== "group") return undefined;
  const { select, keys, aggregates } = view.body;
  const aggregate = aggregates[extreme.index - keys];
  if (!aggregate || aggregate.index === null || !picks(aggregate.function)) return undefined;
  const groupKeys = select.outputs.slice(0, keys);
  // The group exists, so all its rows pass a condition that tests only its keys.
  const testsKeys = (condition: Scalar): boolean =>
    keys > 0 &&
    select.ranges.every(({ alias }) =>
      [...columnsMentioned([condition], alias)].every((index) => groupKeys.some((key) => isColumn(key, alias, index))),
    );
  const inGroup = groupKeys.map((key, index) => same(key, columnOf(range, index)));
  const where = [...select.where.filter((one) => !testsKeys(one)), ...inGroup];
  return { ranges: select.ranges, where, value: at(select.outputs, aggregate.index) };
}

function follows(condition: Scalar, where: readonly Scalar[]): boolean {
  if (where.some((one) => sameCondition(one, condition))) return true;
  const takesNulls = isOperation(condition, "same");
  return equalitySides(condition).some(([a, b]) =>
    alike(a, b) ? takesNulls || !a.type.nullable : equalsOf(a, where, takesNulls).some((one) => alike(one, b)),
  );
}

/** Whether the select rejects every row from which another of its relation differs as in `effect`. */
export function rejectsWorse(uses: Uses, { range, select }: Use, { moveOf }: Effect): boolean {
  if (range.on) return false;
  const { ranges, where } = flattened(select);

  /** Whether the better row is among the rivals of a row that passes, with `own` for its value. */
  function hasBetter(rivals: Rivals, own: Scalar): boolean {
    const [rival, ...more] = rivals.ranges;
    if (rival?.relation !== range.relation || rival.on || more.length > 0) return false;
    const asOwn = (scalar: Scalar): Scalar => replace(scalar, rowSubstitution(rival.alias, columnsOf(range)));
    if (freeAliases([rivals.value]).has(range.alias) || !alike(asOwn(rivals.value), own)) return false;
    return rivals.where.map(asOwn).every((one) => moveOf(one).trend === 0 && follows(one, where));
  }

  const improves = (own: Scalar, side: 1 | -1): boolean => moveOf(own).trend === side && moveOf(own).strict === true;

  function equalsExtreme(condition: Scalar, side: 1 | -1): boolean {
    return sidesOf(condition, side, false).some((pair) => {
      const rivals = improves(at(pair, 0), side) && rivalsIn(uses, at(pair, 1), side, ranges);
      return rivals && hasBetter(rivals, at(pair, 0));
    });
  }

  function hasNoneBetter(condition: Scalar, side: 1 | -1): boolean {
    const negated = isOperation(condition, "not") ? condition.operands[0] : undefined;
    if (negated?.kind !== "exists") return false;
    const inner = negated.select;
    return inner.where.some((one) =>
      sidesOf(one, side, true).some((pair) => {
        const rivals = { ranges: inner.ranges, where: inner.where.filter((it) => it !== one), value: at(pair, 0) };
        return improves(at(pair, 1), side) && hasBetter(rivals, at(pair, 1));
      }),
    );
  }

  return ([1, -1] as const).some((side) => where.some((one) => equalsExtreme(one, side) || hasNoneBetter(one, side)));
}
