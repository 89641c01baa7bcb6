// How a select's values change when it reads one row of a relation in place of another.
import { at } from "../../../diagnostics/unreachable.js";
import { operators, valueMovementOf } from "../../../language/operators.js";
import { boolType, intType, withNullability, type ScalarType } from "../../../language/types.js";
import { lengthOf } from "../../../normalize/best.js";
import type { Alias, Scalar } from "../../../normalize/ir.js";
import { literal, operation } from "../../../normalize/scalars.js";
import { replace, visit } from "../../../normalize/walk.js";
import { combined, times, trendOf, truthTrendOf, type Subject, type Trend } from "../../analysis/monotone.js";
import { alwaysHas, neverNull } from "../../analysis/signs.js";
import type { Use, Uses } from "../../analysis/uses.js";

/** How a value changes. One with a trend is null in both rows or in neither. */
export interface Move {
  readonly trend: Trend;
  /** It does change. */
  readonly strict?: boolean;
  /** Two lists or strings differ at a place that both have, so they keep their order whatever is added at the end. */
  readonly decided?: boolean;
}

export const unchanged: Move = { trend: 0 };
export const arbitrary: Move = { trend: undefined };

/** How each column of a row changes, and how its length does. */
export interface Difference {
  readonly values: readonly Move[];
  readonly lengths: readonly Move[];
}

export interface Effect {
  readonly moveOf: (scalar: Scalar) => Move;
  /** Whether the new row passes the condition if the old one does. */
  readonly stillPasses: (condition: Scalar) => boolean;
  /** The difference in the select's outputs. */
  readonly outputs: Difference;
}

export function isSequence({ base }: ScalarType): boolean {
  return base === "String" || base === "List";
}

export function effectOf(uses: Uses, { range, select }: Use, difference: Difference): Effect {
  // Each column's length counts as a column of a second row.
  const lengths: Alias = { name: "lengths" };
  const moveOfColumn = (scalar: Scalar): Move => {
    if (scalar.kind !== "column" || (scalar.alias !== range.alias && scalar.alias !== lengths)) return unchanged;
    return at(scalar.alias === lengths ? difference.lengths : difference.values, scalar.index);
  };

  function measured(sequence: Scalar): Scalar {
    const type = withNullability(intType, sequence.type.nullable);
    if (sequence.kind === "column" && sequence.alias === range.alias) return { ...sequence, alias: lengths, type };
    if (sequence.kind !== "operation") return lengthOf(sequence);
    if (sequence.operator === "append" || sequence.operator === "prepend")
      return operation("add", [measured(at(sequence.operands, 0)), literal(1n, intType)], type);
    if (sequence.operator === "stringConcat")
      return sequence.operands.map(measured).reduce((sum, one) => operation("add", [sum, one], type));
    return lengthOf(simplified(sequence));
  }

  function simplified(scalar: Scalar): Scalar {
    return replace(scalar, (inner) => {
      if (inner.kind !== "operation") return undefined;
      if (inner.operator === "length") return measured(at(inner.operands, 0));
      // Which constant stands for a test that does not change is of no consequence to a trend.
      const isSteady = inner.operator === "isNull" && moveOfColumn(at(inner.operands, 0)).trend;
      return isSteady ? literal(false, boolType) : undefined;
    });
  }

  /** The columns change one after the other, so their trends must agree. */
  function trendBy(measure: (scalar: Scalar, subject: Subject) => Trend, scalar: Scalar): Trend {
    const trends: Trend[] = [];
    visit(scalar, (column) => {
      const { trend } = moveOfColumn(column);
      if (trend === 0) return;
      const subject: Subject = {
        scalar: { ...column, type: withNullability(column.type, false) },
        hasSign: (other, sign) => alwaysHas(uses, other, select, sign),
      };
      trends.push(trend && times(measure(scalar, subject), trend));
    });
    return combined(trends);
  }

  /** For a number that has a trend. Rounding can make two Floats equal, and so can a null operand any two numbers. */
  function isStrict(scalar: Scalar): boolean {
    if (scalar.kind !== "operation") return moveOfColumn(scalar).strict === true;
    const { operator, operands, type } = scalar;
    const movement = valueMovementOf(operator);
    const isExact = operator === "widen" || ["sum", "difference", "negation", "shift"].includes(movement ?? "");
    const isFactor = (one: Scalar): boolean => alwaysHas(uses, one, select, { side: 1, limit: 1 });
    const scales = movement === "product" && operands.every((one) => isStrict(one) || isFactor(one));
    if (type.base === "Float" || !(isExact || scales) || !operands.some(isStrict)) return false;
    return operands.every((one) => isStrict(one) || neverNull(uses, one, select));
  }

  /** The parts of a list or string, from the left. The first that changes decides, unless it starts its other form. */
  function moveOfParts(parts: readonly Scalar[]): Move {
    const moves = parts.map(moveOf);
    const place = moves.findIndex(({ trend }) => trend !== 0);
    const move = moves[place] ?? unchanged;
    if (place < 0) return move;
    const mayBeNull = parts.some((one, index) => !at(moves, index).strict && !neverNull(uses, one, select));
    return !mayBeNull && (move.decided || place === parts.length - 1) ? move : arbitrary;
  }

  function moveOf(original: Scalar): Move {
    const scalar = simplified(original);
    if (scalar.kind === "column") return moveOfColumn(scalar);
    if (scalar.kind === "operation" && operators[scalar.operator].movement.kind === "extension") {
      if (scalar.operator === "stringConcat") return moveOfParts(scalar.operands);
      const [list, element] = [moveOf(at(scalar.operands, 0)), moveOf(at(scalar.operands, 1))];
      const keepsOrder = list.trend === 0 || list.decided || scalar.operator === "prepend";
      return element.trend === 0 && keepsOrder ? list : arbitrary;
    }
    const trend = trendBy(trendOf, scalar);
    return trend ? { trend, strict: isStrict(scalar) } : { trend };
  }

  return {
    moveOf,
    stillPasses: (condition) => (trendBy(truthTrendOf, simplified(condition)) ?? -1) >= 0,
    outputs: {
      values: select.outputs.map(moveOf),
      lengths: select.outputs.map((one) => (isSequence(one.type) ? moveOf(lengthOf(one)) : unchanged)),
    },
  };
}
