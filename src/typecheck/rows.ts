// Converts between the nested rows and tuples that functions see and the flat cells of the IR.
import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import type { Column } from "../language/types.js";
import type { CheckContext } from "./context.js";
import { describe } from "./describe.js";
import type { Expression, RowVariable } from "./ir.js";
import {
  asValue,
  type Denotation,
  type CheckedTerm,
  type QueryDenotation,
  type Shape,
  valueShape,
} from "./denotation.js";

export interface Cells {
  readonly shape: Shape;
  readonly columns: readonly Column[];
  readonly cells: readonly Expression[];
}

/** Puts cells, taken in order, into a shape. */
export function assemble(shape: Shape, cells: readonly Expression[], span: Span): Denotation {
  let index = 0;
  const build = (part: Shape): Denotation => {
    if (part.kind === "value") return asValue(at(cells, index++));
    return { ...part, parts: part.parts.map((inner) => ({ denotation: build(inner), span })) };
  };
  return build(shape);
}

export function cellsOfRow(
  context: CheckContext,
  row: RowVariable,
  columns: readonly Column[],
  span: Span,
): Expression[] {
  return columns.map(({ type }, index) => context.graph.add({ kind: "column", row, index, type, span }));
}

/** The element of a query, as a function over it sees it. */
export function elementOf(
  context: CheckContext,
  { query, shape }: QueryDenotation,
  row: RowVariable,
  span: Span,
): Denotation {
  return assemble(shape, cellsOfRow(context, row, query.columns, span), span);
}

/** An `agg` as its one row, and anything else as it is. */
export function openAgg(context: CheckContext, { denotation, span }: CheckedTerm): Denotation {
  if (denotation.kind !== "query" || !denotation.isAgg) return denotation;
  const { query, shape } = denotation;
  const cells = query.columns.map(({ type }, index) => context.graph.add({ kind: "scalar", query, index, type, span }));
  return assemble(shape, cells, span);
}

/** As `openAgg`, but an `agg` of one column is that column's value, whatever its label. */
export function openAggAsValue(context: CheckContext, { denotation, span }: CheckedTerm): Denotation {
  const isSingle = denotation.kind === "query" && denotation.query.columns.length === 1;
  return openAgg(context, { denotation: isSingle ? { ...denotation, shape: valueShape } : denotation, span });
}

/** `role` says what the operand is to be, as in "the result of `map`". `ifQuery` is the hint for a query in its place. */
export function flatten(context: CheckContext, whole: CheckedTerm, role: string, ifQuery?: string): Cells {
  const columns: Column[] = [];
  const cells: Expression[] = [];
  const visit = (operand: CheckedTerm, path: string | undefined): Shape => {
    context.graph.spend(2, whole.span);
    const denotation = path === undefined ? openAgg(context, operand) : openAggAsValue(context, operand);
    if (denotation.kind === "value") {
      columns.push({ label: path ?? "value", type: denotation.expression.type });
      cells.push(denotation.expression);
      return valueShape;
    }
    if ((denotation.kind === "row" || denotation.kind === "tuple") && denotation.parts.length > 0) {
      const parts = denotation.parts.map((part, index) => {
        const label = denotation.kind === "row" ? at(denotation.labels, index) : `_${index + 1}`;
        return visit(part, path === undefined ? label : `${path}.${label}`);
      });
      return { ...denotation, parts };
    }
    if (denotation.kind === "unknown") return context.abandon();
    const subquery = "a query becomes a value through `size`, `exists` or `agg`";
    const hints = denotation.kind === "query" ? [(path === undefined ? ifQuery : undefined) ?? subquery] : [];
    const wanted = path === undefined ? "be a row or a value, but this is" : "hold only values, but this is";
    return context.fail(operand.span, `${role} must ${wanted} ${describe(denotation)}`, { hints });
  };
  return { shape: visit(whole, undefined), columns, cells };
}

export function sameLabels(a: readonly Column[], b: readonly Column[]): boolean {
  return a.length === b.length && a.every(({ label }, index) => label === b[index]?.label);
}

/** A table in a database has no rows inside its rows. */
export function requireFlat(context: CheckContext, { shape, query }: QueryDenotation, role: string, span: Span): void {
  if (shape.kind === "value" || shape.parts.every(({ kind }) => kind === "value")) return;
  const nested = query.columns[shape.parts.findIndex(({ kind }) => kind !== "value")]?.label.split(".")[0];
  context.fail(span, `${role} cannot have a row or a tuple inside its rows, as \`${nested}\` is here`, {
    hints: ["list the columns one by one, or join two rows with `a ++ b`"],
  });
}
