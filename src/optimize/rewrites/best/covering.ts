// What it means for one row to cover another, in terms of how they differ.
import { at } from "../../../diagnostics/unreachable.js";
import { keysOf } from "../../../normalize/best.js";
import type { Best, Criterion, Relation } from "../../../normalize/ir.js";
import { arbitrary, isSequence, unchanged, type Difference, type Move } from "./moves.js";

/** The way in which a value moves when it gets better. */
export function sideOf({ direction }: Pick<Criterion, "direction">): 1 | -1 {
  return direction === "max" ? 1 : -1;
}

/** The covering row is better in the criterion at `place` and ties in those before it; past the last, in all. */
function differenceAt(relation: Relation, best: Best, place: number): Difference {
  const values = relation.columns.map(() => arbitrary);
  const lengths = relation.columns.map(({ type }) => (isSequence(type) ? arbitrary : unchanged));
  const set = ({ index, by }: Criterion, move: Move): void => {
    if (by !== "length") values[index] = move;
    if (by === "length" || move === unchanged) lengths[index] = move;
  };
  for (const one of best.noWorse) set(one, { trend: sideOf(one) });
  for (const one of best.order.slice(0, place)) set(one, unchanged);
  const deciding = best.order[place];
  if (deciding) set(deciding, { trend: sideOf(deciding), strict: true, decided: deciding.by === "elements" });
  for (const index of [...keysOf(relation, best), ...(deciding ? [] : best.tied)])
    values[index] = lengths[index] = unchanged;
  return { values, lengths };
}

export function isNone({ values }: Difference): boolean {
  return values.every(({ trend }) => trend === 0);
}

/** All the ways in which a row can differ from one that it covers. */
export function differencesUnder(relation: Relation, best: Best): Difference[] {
  const places = [...best.order.keys(), best.order.length];
  return places.map((place) => differenceAt(relation, best, place)).filter((one) => !isNone(one));
}

/** Whether a row that differs from another in this way is certain to cover it. */
export function isCovering(relation: Relation, best: Best, { values, lengths }: Difference): boolean {
  const agrees = (index: number): boolean => at(values, index).trend === 0;
  const moveIn = ({ index, by }: Criterion): Move => at(by === "length" ? lengths : values, index);
  const isNoWorse = (one: Criterion): boolean => {
    const { trend, decided } = moveIn(one);
    return trend === 0 || (trend === sideOf(one) && (one.by !== "elements" || decided === true));
  };
  if (!keysOf(relation, best).every(agrees) || !best.noWorse.every(isNoWorse)) return false;
  for (const one of best.order) {
    if (!isNoWorse(one)) return false;
    if (moveIn(one).strict) return true;
  }
  return best.tied.every(agrees);
}

export function bestBy(criterion: Criterion): Best {
  return { order: [criterion], noWorse: [], tied: criterion.by === "length" ? [criterion.index] : [], ignored: [] };
}
