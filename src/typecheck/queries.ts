// Building queries, for the built-ins and for the sugar that stands for them.
import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import { listed, quote } from "../diagnostics/wording.js";
import { type Column, showType } from "../language/types.js";
import type { CheckContext } from "./context.js";
import { describeElement } from "./describe.js";
import { expectCondition, expectQuery } from "./expect.js";
import { joinTypes } from "./expressions.js";
import type { Expression, Query, RowVariable } from "./ir.js";
import { asQuery, type Denotation, type CheckedTerm, type QueryDenotation } from "./denotation.js";
import { type Cells, elementOf, flatten, sameLabels } from "./rows.js";

/** A function over a query's elements: an argument of a combinator, or a clause of a `for`. */
export interface RowFunction {
  readonly name: string;
  readonly span: Span;
  /** Says what the result is, as in "the result of `map`". */
  readonly role: string;
  apply(element: Denotation): CheckedTerm;
}

export function overRows(
  context: CheckContext,
  source: QueryDenotation,
  body: RowFunction,
): [RowVariable, CheckedTerm] {
  const row: RowVariable = { name: body.name };
  return context.withBinder({ variable: row }, () => [
    row,
    context.narrowing.forRowsOf(source.query, () => body.apply(elementOf(context, source, row, body.span))),
  ]);
}

export function mapTo(context: CheckContext, source: Query, row: RowVariable, result: Cells, span: Span): Query {
  const { columns, cells: outputs } = result;
  return context.graph.add({ kind: "map", source, row, outputs, columns, category: "bag", span });
}

export function filterBy(
  context: CheckContext,
  source: Query,
  row: RowVariable,
  condition: Expression,
  span: Span,
): Query {
  const columns = context.narrowing.columnsAfter(source.columns, row, condition);
  return context.graph.add({ kind: "filter", source, row, condition, columns, category: source.category, span });
}

export function map(context: CheckContext, source: QueryDenotation, body: RowFunction, span: Span): QueryDenotation {
  const [row, result] = overRows(context, source, body);
  const hint = "to give several rows for each one, use `flatMap` or a further generator of `for`";
  const cells = flatten(context, result, body.role, hint);
  return asQuery(mapTo(context, source.query, row, cells, span), cells.shape, source.isAgg);
}

/** A condition with an error leaves the rows known, so what follows is still checked. */
export function filter(context: CheckContext, source: QueryDenotation, body: RowFunction, span: Span): QueryDenotation {
  try {
    const [row, result] = overRows(context, source, body);
    const condition = expectCondition(context, result, body.role);
    return asQuery(filterBy(context, source.query, row, condition, span), source.shape);
  } catch (error) {
    context.recover(error);
    return source;
  }
}

export function flatMap(
  context: CheckContext,
  source: QueryDenotation,
  each: RowFunction,
  span: Span,
): QueryDenotation {
  const [row, result] = overRows(context, source, each);
  const { query: body, shape } = expectQuery(context, result, each.role, "to give one row for each one, use `map`");
  const { columns } = body;
  const query = context.graph.add({ kind: "flatMap", source: source.query, row, body, columns, category: "bag", span });
  return asQuery(query, shape);
}

export function valuesOf(
  context: CheckContext,
  rows: readonly (readonly Expression[])[],
  columns: readonly Column[],
  span: Span,
): Query {
  return context.graph.add({ kind: "values", rows, columns, category: rows.length > 0 ? "bag" : "set", span });
}

/** Undefined where the labels or the types differ. */
export function joinColumns(a: readonly Column[], b: readonly Column[]): Column[] | undefined {
  if (!sameLabels(a, b)) return undefined;
  const columns = a.flatMap(({ label, type }, index) => {
    const joined = joinTypes(type, at(b, index).type);
    return joined ? [{ label, type: joined }] : [];
  });
  return columns.length === a.length ? columns : undefined;
}

/** How to make rows that `joinColumns` refuses agree with the wanted ones. */
export function columnsHint(wanted: readonly Column[], found: readonly Column[]): string {
  const labelsOf = (columns: readonly Column[]): string[] => columns.map(({ label }) => label);
  const without = (a: readonly Column[], b: readonly Column[]): string[] => {
    const others = new Set(labelsOf(b));
    return labelsOf(a).filter((label) => !others.has(label));
  };
  const [missing, extra] = [without(wanted, found), without(found, wanted)];
  if (missing.length > 0 || extra.length > 0) {
    const add = missing.length > 0 ? [`add ${listed(missing.map(quote))}`] : [];
    const drop = extra.length > 0 ? [`drop ${listed(extra.map(quote))}`] : [];
    return `${[...add, ...drop].join(" and ")}, so that the labels are the same`;
  }
  if (!sameLabels(wanted, found)) return `put the columns in the same order: ${listed(labelsOf(wanted).map(quote))}`;
  const index = wanted.findIndex(({ type }, position) => !joinTypes(type, at(found, position).type));
  const [{ label, type }, { type: other }] = [at(wanted, index), at(found, index)];
  const bases = [type.base, other.base];
  const remedy =
    bases.includes("Int") && bases.includes("Float") ? "write `1.0` for `1`, or use `toFloat`" : "convert one";
  return `${quote(label)} is ${showType(type)} on one side and ${showType(other)} on the other: ${remedy}`;
}

export interface Arm {
  readonly denotation: QueryDenotation;
  readonly span: Span;
}

/** The columns of queries whose rows meet. `what` names them, as in "the arguments of `union`". */
export function commonColumns(context: CheckContext, arms: readonly Arm[], what: string): readonly Column[] {
  const first = at(arms, 0);
  let { columns } = first.denotation.query;
  for (const { denotation, span } of arms.slice(1)) {
    context.graph.spend(columns.length, span);
    const { shape, query } = first.denotation;
    columns =
      joinColumns(columns, denotation.query.columns) ??
      context.fail(span, `${what} must have the same columns`, {
        label: describeElement(denotation),
        related: [{ span: first.span, text: describeElement(asQuery({ ...query, columns }, shape)) }],
        hints: [columnsHint(columns, denotation.query.columns)],
      });
  }
  return columns;
}
