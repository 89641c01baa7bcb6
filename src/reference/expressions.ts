import { RqlError } from "../diagnostics/error.js";
import { at, unreachable } from "../diagnostics/unreachable.js";
import type { Expression } from "../typecheck/ir.js";
import type { Value } from "../language/types.js";
import { rowOf, type EvaluationContext } from "./context.js";
import { eachRow } from "./joins.js";
import { exactInt, operatorFunction, type Operation } from "./operators.js";
import { isList } from "./rows.js";

/** Three-valued `and` (which false decides) and `or` (which true decides). */
function connective(operands: readonly (() => Value)[], deciding: boolean): Value {
  let result: Value = !deciding;
  for (const operand of operands) {
    const value = operand();
    if (value === deciding) return deciding;
    if (value === null) result = null;
  }
  return result;
}

function firstNotNull(operands: readonly (() => Value)[]): Value {
  for (const operand of operands) {
    const value = operand();
    if (value !== null) return value;
  }
  return null;
}

function operation(node: Operation, context: EvaluationContext): () => Value {
  switch (node.operator) {
    case "and":
    case "or": {
      const operands = node.operands.map(context.expression);
      return () => connective(operands, node.operator === "or");
    }
    case "if": {
      const operands = node.operands.map(context.expression);
      return () => at(operands, at(operands, 0)() === true ? 1 : 2)();
    }
    case "coalesce": {
      const operands = node.operands.map(context.expression);
      return () => firstNotNull(operands);
    }
    default: {
      const [apply, operands] = [operatorFunction(node.operator, node), rowOf(node.operands, context)];
      return () => {
        const values = operands();
        try {
          const result = apply(values);
          if (typeof result === "string" || isList(result)) context.budget.handleValue(result.length);
          return result;
        } catch (error) {
          return exactInt(error, context.inputs);
        }
      };
    }
  }
}

export function expressionClosure(expression: Expression, context: EvaluationContext): () => Value {
  switch (expression.kind) {
    case "literal":
      return () => expression.value;
    case "param": {
      const { name, default: fallback } = expression.param;
      const value = context.inputs.params.has(name) ? context.inputs.params.get(name) : fallback;
      if (value === undefined) throw new RqlError("usage", `the param \`${name}\` has no value`);
      return () => value;
    }
    case "column": {
      const [slot, index] = [context.slots.row(expression.row), expression.index];
      return () => slot.current[index] ?? null;
    }
    case "operation":
      return operation(expression, context);
    case "exists": {
      const each = eachRow(expression.query, context);
      return context.slots.remembered(expression, () => !each(() => false));
    }
    case "scalar": {
      const rows = context.query(expression.query);
      return () => at(at(rows(), 0), expression.index);
    }
    default:
      return unreachable(expression);
  }
}
