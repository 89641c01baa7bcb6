import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import type { Comparison } from "../parser/syntax.js";
import { boolType } from "../language/types.js";
import { listContains } from "./builtins/lists.js";
import type { CheckContext } from "./context.js";
import { describe } from "./describe.js";
import { expectQuery, expectValue } from "./expect.js";
import { literal, operation, operationGiving, typed, unify } from "./expressions.js";
import type { Expression, Query, RowVariable } from "./ir.js";
import type { Denotation, CheckedTerm } from "./denotation.js";
import { type Operator, infixOperator } from "../language/operators.js";
import { columnsHint, filterBy } from "./queries.js";
import { cellsOfRow, elementOf, flatten, openAgg, sameLabels } from "./rows.js";

/** The two sides of an operator. */
export interface Sides {
  readonly symbol: string;
  readonly left: CheckedTerm;
  readonly right: CheckedTerm;
  readonly span: Span;
}

export function not(context: CheckContext, operand: Expression, span: Span): Expression {
  return operationGiving(context, "not", [operand], "Bool", span);
}

export function exists(context: CheckContext, query: Query, spelling: string, span: Span): Expression {
  return context.graph.add({ kind: "exists", query, type: boolType, span }, spelling);
}

function compareCells(
  context: CheckContext,
  operator: Operator,
  a: Expression,
  b: Expression,
  sides: Sides,
): Expression {
  const pair = [
    { expression: a, span: sides.left.span },
    { expression: b, span: sides.right.span },
  ];
  const operands = unify(context, pair, `the two sides of \`${sides.symbol}\``).expressions;
  const withTypes = operands.map((operand) => typed(context, operand));
  return operationGiving(context, operator, withTypes, "Bool", sides.span);
}

/** A tuple is matched by position, and two rows by their labels too. */
function equalRows(context: CheckContext, sides: Sides, found: Denotation = sides.right.denotation): Expression {
  const { symbol, left, right, span } = sides;
  const role = `each side of \`${symbol}\``;
  const [a, b] = [flatten(context, left, role), flatten(context, right, role)];
  const byPosition = (a.shape.kind === "tuple" || b.shape.kind === "tuple") && a.cells.length === b.cells.length;
  if (!byPosition && !sameLabels(a.columns, b.columns)) {
    context.fail(span, `\`${symbol}\` cannot compare ${describe(left.denotation)} with ${describe(found)}`, {
      hints: [
        a.shape.kind === "row" && b.shape.kind === "row"
          ? columnsHint(b.columns, a.columns)
          : "pick one column of the row, or compare two rows with the same labels",
      ],
    });
  }
  const tests = a.cells.map((cell, index) => compareCells(context, "equal", cell, at(b.cells, index), sides));
  return tests.length === 1 ? at(tests, 0) : operationGiving(context, "and", tests, "Bool", span);
}

function isComposite({ denotation }: CheckedTerm): boolean {
  const isWideAgg = denotation.kind === "query" && denotation.isAgg && denotation.query.columns.length > 1;
  return denotation.kind === "row" || denotation.kind === "tuple" || isWideAgg;
}

export function compare(context: CheckContext, symbol: Comparison, sides: Sides): Expression {
  const { left, right, span } = sides;
  if ((symbol === "==" || symbol === "!=") && (isComposite(left) || isComposite(right))) {
    const equal = equalRows(context, sides);
    return symbol === "==" ? equal : not(context, equal, span);
  }
  const role = `each side of \`${symbol}\``;
  const [a, b] = [expectValue(context, left, role), expectValue(context, right, role)];
  return compareCells(context, infixOperator(symbol), a, b, sides);
}

/** Like `in` over a query, it is never null. */
function inList(context: CheckContext, { symbol, left, right, span }: Sides): Expression {
  const found = listContains(context, symbol, right, left, span);
  if (!found.type.nullable) return found;
  return operation(context, "coalesce", [found, literal(context, false, boolType, span)], boolType, span);
}

export function isMember(context: CheckContext, sides: Sides): Expression {
  const { symbol, left, right, span } = sides;
  if (right.denotation.kind === "value" && right.denotation.expression.type.base === "List")
    return inList(context, sides);
  const hint = "to test against a few values, write them as a list: `value in [1, 2, 3]`";
  const source = expectQuery(context, right, `the right side of \`${symbol}\``, hint);
  const row: RowVariable = { name: "member" };
  const { columns } = source.query;
  const sought = openAgg(context, left);
  let test: Expression;
  if (sought.kind === "value" && columns.length === 1) {
    test = compareCells(context, "equal", at(cellsOfRow(context, row, columns, span), 0), sought.expression, {
      ...sides,
      left: right,
      right: left,
    });
  } else {
    const element = { denotation: elementOf(context, source, row, right.span), span: right.span };
    test = equalRows(context, { ...sides, left: { denotation: sought, span: left.span }, right: element }, source);
  }
  return exists(context, filterBy(context, source.query, row, test, span), symbol, span);
}
