// Scalars as rule bodies. A choice, such as `if`, `||` or a null, splits a rule into cases.
import { at, known, unreachable } from "../../diagnostics/unreachable.js";
import type { Scalar } from "../../normalize/ir.js";
import type { Operator } from "../../language/operators.js";
import { choose, literalCell, nullCell, one, present, requireType, sameCell, sortOf } from "./cells.js";
import { whereNull, wherePresent, zero, type Cell, type Outcome } from "./cells.js";
import { either, where, type Cases, type Context } from "./context.js";
import { applyOperator, named, tests } from "./operators.js";
import { join } from "./selects.js";
import { aggregate, whereNone } from "./subqueries.js";
import { apply, compare, constant, opposite } from "./tree.js";

type Operation = Scalar & { kind: "operation" };

const connectives: ReadonlySet<Operator> = new Set<Operator>(["and", "or", "not", "isNull", "same"]);

function within(context: Context, scalar: Scalar): Context {
  return scalar.kind === "operation" && scalar.span ? { ...context, span: scalar.span } : context;
}

export function valuesOf(context: Context, cases: Cases, scalars: readonly Scalar[]): { cases: Cases; cells: Cell[] } {
  const cells = scalars.map((scalar) => {
    const outcome = valueOf(context, cases, scalar);
    cases = outcome.cases;
    return outcome.cell;
  });
  return { cases, cells };
}

export function valueOf(outer: Context, cases: Cases, scalar: Scalar): Outcome {
  const context = within(outer, scalar);
  requireType(context, scalar.type);
  if (scalar.type.base === "Null") return { cases, cell: nullCell(scalar.type) };
  switch (scalar.kind) {
    case "literal":
      return { cases, cell: literalCell(context, scalar.value, scalar.type) };
    case "column":
      return { cases, cell: at(known(context.rows.get(scalar.alias)), scalar.index) };
    case "exists":
      return truthOf(context, cases, scalar);
    case "subquery": {
      if (scalar.aggregate) return aggregate(context, cases, scalar.aggregate, scalar.select, scalar.type);
      const joined = join(context, cases, scalar.select);
      return valueOf(joined.context, joined.cases, at(scalar.select.outputs, 0));
    }
    case "operation":
      return named(operationOf(context, cases, scalar), sortOf(scalar.type));
    case "param":
    case "outer":
      throw new Error(`a ${scalar.kind} is left in the program`);
    default:
      return unreachable(scalar);
  }
}

function operationOf(context: Context, before: Cases, operation: Operation): Outcome {
  const { operator, operands, type } = operation;
  if (connectives.has(operator) || tests.has(operator)) return truthOf(context, before, operation);
  if (operator === "if") {
    return choose(context, type, [
      valueOf(context, whereIs(context, before, at(operands, 0), true, false), at(operands, 1)),
      valueOf(context, whereIs(context, before, at(operands, 0), false, true), at(operands, 2)),
    ]);
  }
  if (operator === "coalesce") return firstPresent(context, before, operation);

  const { cases, cells } = valuesOf(context, before, operands);
  if (operator === "least" || operator === "greatest") return extreme(context, cases, cells, operation);
  const terms = cells.map(({ value }) => value);
  return choose(context, type, [
    applyOperator(context, wherePresent(cases, ...cells), operator, terms, at(operands, 0).type),
    { cases: whereNull(cases, ...cells), cell: nullCell(type) },
  ]);
}

function firstPresent(context: Context, remaining: Cases, { operands, type }: Operation): Outcome {
  const found = operands.map((operand): Outcome => {
    const { cases, cell } = valueOf(context, remaining, operand);
    remaining = whereNull(cases, cell);
    return { cases: wherePresent(cases, cell), cell: present(cell.value) };
  });
  return choose(context, type, type.nullable ? [...found, { cases: remaining, cell: nullCell(type) }] : found);
}

function extreme(context: Context, start: Cases, cells: readonly Cell[], { operator, type }: Operation): Outcome {
  if (type.base === "Int" && cells.length > 1 && cells.every(({ missing }) => missing === zero)) {
    const terms = cells.map(({ value }) => value);
    return { cases: start, cell: present(apply(operator === "least" ? "min" : "max", ...terms)) };
  }
  const better = ({ cases, cell: best }: Outcome, next: Cell): Outcome => {
    const wins = compare(next.value, operator === "least" ? "<" : ">", best.value);
    const both = wherePresent(cases, best, next);
    return choose(context, type, [
      { cases: [...where(both, wins), ...whereNull(cases, best)], cell: next },
      { cases: [...where(both, opposite(wins)), ...whereNull(wherePresent(cases, best), next)], cell: best },
    ]);
  };
  return cells.slice(1).reduce(better, { cases: start, cell: at(cells, 0) });
}

function truthOf(context: Context, cases: Cases, condition: Scalar): Outcome {
  const outcomes = [true, false].map((truth): Outcome => {
    return { cases: whereIs(context, cases, condition, truth, false), cell: present(constant(String(truth))) };
  });
  if (condition.type.nullable) {
    const unknown = whereIs(context, whereIs(context, cases, condition, true, true), condition, false, true);
    outcomes.push({ cases: unknown, cell: nullCell(condition.type) });
  }
  return choose(context, condition.type, outcomes);
}

/** The cases in which a Bool has this truth, or with `orNull` has it or is null. */
export function whereIs(outer: Context, before: Cases, condition: Scalar, truth: boolean, orNull: boolean): Cases {
  const context = within(outer, condition);
  if (condition.kind === "exists") {
    return truth ? join(context, before, condition.select).cases : whereNone(context, before, condition.select);
  }
  const { operator, operands } = condition.kind === "operation" ? condition : { operator: null, operands: [] };
  if (operator === "not") return whereIs(context, before, at(operands, 0), !truth, orNull);
  if (operator === "and" || operator === "or") {
    const narrow = (cases: Cases, operand: Scalar): Cases => whereIs(context, cases, operand, truth, orNull);
    if ((operator === "and") === truth) return operands.reduce(narrow, before);
    return either(
      context,
      operands.map((operand) => narrow(before, operand)),
    );
  }

  const test = operator && tests.get(operator);
  const direct = test || operator === "isNull" || operator === "same";
  const { cases, cells } = valuesOf(context, before, direct ? operands : [condition]);
  const first = at(cells, 0);
  if (operator === "isNull") return where(cases, compare(first.missing, "=", truth ? one : zero));
  if (operator === "same") {
    const equalities = sameCell(first, at(cells, 1));
    if (truth) return where(cases, ...equalities);
    return either(
      context,
      equalities.map((equality) => where(cases, opposite(equality))),
    );
  }
  const holds = test ? test(first.value, at(cells, 1).value) : compare(first.value, "=", constant("true"));
  const decided = where(wherePresent(cases, ...cells), truth ? holds : opposite(holds));
  return either(context, [decided, orNull ? whereNull(cases, ...cells) : []]);
}
