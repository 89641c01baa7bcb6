// A select as rule bodies. Selects hold scalars and scalars hold selects, so the whole walk is in this file. The files
// that it calls are handed parts that are already translated.
import { at, known, unreachable } from "../../diagnostics/unreachable.js";
import type { Range, Scalar, Select } from "../../normalize/ir.js";
import { freeAliases, weightOf } from "../../normalize/walk.js";
import { either, mergeOutcomes, where, whereNull, wherePresent, type Outcome } from "./cases.js";
import { nullCell, one, nonNullCell, sameCell, sortOf, zero, type Cell } from "./cells.js";
import type { DatalogContext } from "./context.js";
import { innerJoin, outerJoin, type Joined } from "./joins.js";
import { applyOperator, bindIfLarge, isTest, refuseOperator, testFor } from "./operators.js";
import { aggregate, correlationOf, whereNone, type Subquery } from "./subqueries.js";
import { literalCell, requireType } from "./support.js";
import { apply, compare, constant, opposite, type Cases } from "./tree.js";

type Operation = Scalar & { kind: "operation" };

function within(context: DatalogContext, scalar: Scalar): DatalogContext {
  return scalar.kind === "operation" && scalar.span ? { ...context, span: scalar.span } : context;
}

/** The cases in which the select has a row, and that row's cells. */
export function rowsOf(context: DatalogContext, select: Select): { cases: Cases; cells: Cell[] } {
  const joined = join(context, [[]], select);
  return valuesOf(joined.context, joined.cases, select.outputs);
}

function restrict({ context, cases }: Joined, condition: Scalar): Joined {
  return { context, cases: whereIs(context, cases, condition, true, false) };
}

/** Cheap conditions come first, so that helpers and overflow checks see only the rows that pass them. */
function join(context: DatalogContext, cases: Cases, { ranges, where: conditions }: Select): Joined {
  const optional = ranges.filter(({ on }) => on);
  const waits = (condition: Scalar): boolean => optional.some(({ alias }) => freeAliases([condition]).has(alias));
  const ordered = conditions.toSorted((a, b) => weightOf(a) - weightOf(b));

  let joined = ranges.filter(({ on }) => !on).reduce(innerJoin, { context, cases });
  joined = ordered.filter((condition) => !waits(condition)).reduce(restrict, joined);
  joined = optional.reduce(leftJoin, joined);
  return ordered.filter(waits).reduce(restrict, joined);
}

function leftJoin({ context, cases }: Joined, range: Range): Joined {
  const { alias, relation, on = [] } = range;
  const matches: Select = { ranges: [{ alias, relation }], where: on, outputs: [] };
  const matched = join(context, cases, matches);
  return outerJoin(context, range, matched, whereNone(cases, subqueryOf(context, cases, matches)));
}

function subqueryOf(context: DatalogContext, outer: Cases, select: Select): Subquery {
  const { keys, domain } = correlationOf(context, outer, select);
  return { ...join(context, [domain ? [domain] : []], select), select, keys, domain };
}

function valuesOf(context: DatalogContext, cases: Cases, scalars: readonly Scalar[]): { cases: Cases; cells: Cell[] } {
  const cells = scalars.map((scalar) => {
    const outcome = valueOf(context, cases, scalar);
    cases = outcome.cases;
    return outcome.cell;
  });
  return { cases, cells };
}

function valueOf(outer: DatalogContext, cases: Cases, scalar: Scalar): Outcome {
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
      const output = (rows: Joined): Outcome => valueOf(rows.context, rows.cases, at(scalar.select.outputs, 0));
      if (!scalar.aggregate) return output(join(context, cases, scalar.select));
      const inner = subqueryOf(context, cases, scalar.select);
      const argument = scalar.aggregate === "countRows" ? null : output(inner);
      return aggregate(context, cases, scalar.aggregate, inner, argument, scalar.type);
    }
    case "operation":
      return bindIfLarge(operationOf(context, cases, scalar), sortOf(scalar.type));
    case "param":
    case "outer":
      throw new Error(`a ${scalar.kind} is left in the program`);
    default:
      return unreachable(scalar);
  }
}

function operationOf(context: DatalogContext, before: Cases, operation: Operation): Outcome {
  const { operator, operands, type } = operation;
  if (isTest(operator)) return truthOf(context, before, operation);
  switch (operator) {
    case "and":
    case "or":
    case "not":
    case "isNull":
    case "same":
      return truthOf(context, before, operation);
    case "if":
      return mergeOutcomes(context, type, [
        valueOf(context, whereIs(context, before, at(operands, 0), true, false), at(operands, 1)),
        valueOf(context, whereIs(context, before, at(operands, 0), false, true), at(operands, 2)),
      ]);
    case "coalesce":
      return firstPresent(context, before, operation);
    case "least":
    case "greatest": {
      const { cases, cells } = valuesOf(context, before, operands);
      return extreme(context, cases, cells, operation);
    }
    case "list":
    case "append":
    case "prepend":
      return refuseOperator(context, operator);
    default: {
      // Only strict operators are left: `applyOperator` takes no others, and has a case for each.
      const { cases, cells } = valuesOf(context, before, operands);
      const terms = cells.map(({ value }) => value);
      return mergeOutcomes(context, type, [
        applyOperator(context, wherePresent(cases, ...cells), operator, terms, at(operands, 0).type),
        { cases: whereNull(cases, ...cells), cell: nullCell(type) },
      ]);
    }
  }
}

function firstPresent(context: DatalogContext, remaining: Cases, { operands, type }: Operation): Outcome {
  const found = operands.map((operand): Outcome => {
    const { cases, cell } = valueOf(context, remaining, operand);
    remaining = whereNull(cases, cell);
    return { cases: wherePresent(cases, cell), cell: nonNullCell(cell.value) };
  });
  return mergeOutcomes(context, type, type.nullable ? [...found, { cases: remaining, cell: nullCell(type) }] : found);
}

function extreme(
  context: DatalogContext,
  start: Cases,
  cells: readonly Cell[],
  { operator, type }: Operation,
): Outcome {
  if (type.base === "Int" && cells.length > 1 && cells.every(({ missing }) => missing === zero)) {
    const terms = cells.map(({ value }) => value);
    return { cases: start, cell: nonNullCell(apply(operator === "least" ? "min" : "max", ...terms)) };
  }
  const better = ({ cases, cell: best }: Outcome, next: Cell): Outcome => {
    const wins = compare(next.value, operator === "least" ? "<" : ">", best.value);
    const both = wherePresent(cases, best, next);
    return mergeOutcomes(context, type, [
      { cases: [...where(both, wins), ...whereNull(cases, best)], cell: next },
      { cases: [...where(both, opposite(wins)), ...whereNull(wherePresent(cases, best), next)], cell: best },
    ]);
  };
  return cells.slice(1).reduce(better, { cases: start, cell: at(cells, 0) });
}

function truthOf(context: DatalogContext, cases: Cases, condition: Scalar): Outcome {
  const outcomes = [true, false].map((truth): Outcome => {
    return { cases: whereIs(context, cases, condition, truth, false), cell: nonNullCell(constant(String(truth))) };
  });
  if (condition.type.nullable) {
    const unknown = whereIs(context, whereIs(context, cases, condition, true, true), condition, false, true);
    outcomes.push({ cases: unknown, cell: nullCell(condition.type) });
  }
  return mergeOutcomes(context, condition.type, outcomes);
}

/** The cases in which a Bool has this truth, or with `orNull` has it or is null. */
function whereIs(outer: DatalogContext, before: Cases, condition: Scalar, truth: boolean, orNull: boolean): Cases {
  const context = within(outer, condition);
  if (condition.kind === "exists") {
    const { select } = condition;
    return truth ? join(context, before, select).cases : whereNone(before, subqueryOf(context, before, select));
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

  const test = operator && isTest(operator) ? testFor(operator) : undefined;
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
