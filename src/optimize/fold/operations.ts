// One operation whose operands are folded already. Only constants count: a column that is declared never to be null
// may hold nulls all the same, so `isNull` and `coalesce` of it stay.
import { at } from "../../diagnostics/unreachable.js";
import { isStrict } from "../../language/operators.js";
import type { Value } from "../../language/types.js";
import { isFallible } from "../../normalize/hazards.js";
import type { Scalar } from "../../normalize/ir.js";
import { conform, literal } from "../../normalize/scalars.js";
import { some } from "../../normalize/walk.js";
import { computed } from "./values.js";

export type Operation = Extract<Scalar, { kind: "operation" }>;

/** The value of a literal, or of a param that has one. Undefined for anything else. */
export type ValueOf = (scalar: Scalar) => Value | undefined;

export function mayFail(scalar: Scalar): boolean {
  return some(scalar, isFallible);
}

/** The operation over fewer operands. Of one it is that one, and of none it is `empty`. */
function over(operation: Operation, operands: readonly Scalar[], empty: Value): Scalar {
  if (operands.length === operation.operands.length) return operation;
  if (operands.length > 1) return { ...operation, operands };
  return operands[0] ? conform(operands[0], operation.type) : literal(empty, operation.type);
}

/** What comes before the deciding operand is computed first, so it stays if it may fail. */
function connective(operation: Operation, deciding: boolean, valueOf: ValueOf): Scalar {
  const open = operation.operands.filter((operand) => valueOf(operand) !== !deciding);
  const place = open.findIndex((operand) => valueOf(operand) === deciding);
  if (place >= 0) {
    const reached = open.slice(0, place + 1);
    return reached.some(mayFail) ? over(operation, reached, deciding) : literal(deciding, operation.type);
  }
  const isNull = open.length > 0 && open.every((operand) => valueOf(operand) === null);
  return isNull ? literal(null, operation.type) : over(operation, open, !deciding);
}

function firstNotNull(operation: Operation, valueOf: ValueOf): Scalar {
  const open = operation.operands.filter((operand) => valueOf(operand) !== null);
  const place = open.findIndex((operand) => valueOf(operand) !== undefined);
  return over(operation, place < 0 ? open : open.slice(0, place + 1), null);
}

/** Joins the constants that are neighbours, and drops the empty ones. */
function concatenation(operation: Operation, valueOf: ValueOf): Scalar {
  const { type } = operation;
  const parts: Scalar[] = [];
  for (const operand of operation.operands.filter((one) => valueOf(one) !== "")) {
    const last = parts.at(-1);
    const [left, right] = [last && valueOf(last), valueOf(operand)];
    const both = left && right ? computed("stringConcat", [left, right], type, type) : undefined;
    if (both === undefined) parts.push(operand);
    else parts.splice(-1, 1, literal(both, type));
  }
  return over(operation, parts, "");
}

/** Drops an Int that changes nothing, from the given position on. */
function without(neutral: bigint, from: number, operation: Operation, valueOf: ValueOf): Scalar {
  const others = operation.operands.filter((operand, index) => index < from || valueOf(operand) !== neutral);
  return over(operation, others, neutral);
}

export function foldedOperation(operation: Operation, valueOf: ValueOf): Scalar {
  const { operator, operands, type } = operation;
  const values = operands.map(valueOf);
  if (isStrict(operator) && values.includes(null)) return literal(null, type);
  if (values.every((value) => value !== undefined)) {
    const value = computed(operator, values, operands[0]?.type ?? type, type);
    if (value !== undefined) return literal(value, type);
  }
  switch (operator) {
    case "if":
      return values[0] === undefined ? operation : conform(at(operands, values[0] === true ? 1 : 2), type);
    case "and":
    case "or":
      return connective(operation, operator === "or", valueOf);
    case "not": {
      const inner = at(operands, 0);
      return inner.kind === "operation" && inner.operator === "not" ? at(inner.operands, 0) : operation;
    }
    case "coalesce":
      return firstNotNull(operation, valueOf);
    case "least":
    case "greatest":
      return over(
        operation,
        operands.filter((operand) => valueOf(operand) !== null),
        null,
      );
    case "stringConcat":
      return concatenation(operation, valueOf);
    case "add":
      return without(0n, 0, operation, valueOf);
    case "subtract":
      return without(0n, 1, operation, valueOf);
    case "multiply":
      return without(1n, 0, operation, valueOf);
    default:
      return operation;
  }
}
