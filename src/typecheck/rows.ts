// Between the rows and tuples that functions see and the flat cells of the IR.
import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import type { Column } from "../language/types.js";
import type { Context } from "./context.js";
import { describe } from "./describe.js";
import type { Expression, RowVariable } from "./ir.js";
import { asValue, type Meaning, type Operand, type QueryMeaning, type Shape, valueShape } from "./meaning.js";

export interface Cells {
  readonly shape: Shape;
  readonly columns: readonly Column[];
  readonly cells: readonly Expression[];
}

/** Puts cells, taken in order, into a shape. */
export function assemble(shape: Shape, cells: readonly Expression[], span: Span): Meaning {
  let index = 0;
  const build = (part: Shape): Meaning => {
    if (part.kind === "value") return asValue(at(cells, index++));
    return { ...part, parts: part.parts.map((inner) => ({ meaning: build(inner), span })) };
  };
  return build(shape);
}

export function cellsOfRow(context: Context, row: RowVariable, columns: readonly Column[], span: Span): Expression[] {
  return columns.map(({ type }, index) => context.graph.add({ kind: "column", row, index, type, span }));
}

/** The element of a query, as a function over it sees it. */
export function elementOf(context: Context, { query, shape }: QueryMeaning, row: RowVariable, span: Span): Meaning {
  return assemble(shape, cellsOfRow(context, row, query.columns, span), span);
}

/** An `agg` as its one row, and anything else as it is. */
export function openAgg(context: Context, { meaning, span }: Operand): Meaning {
  if (meaning.kind !== "query" || !meaning.isAgg) return meaning;
  const { query, shape } = meaning;
  const cells = query.columns.map(({ type }, index) => context.graph.add({ kind: "scalar", query, index, type, span }));
  return assemble(shape, cells, span);
}

/** As `openAgg`, but an `agg` of one column is that column's value, whatever its label. */
export function openAggAsValue(context: Context, { meaning, span }: Operand): Meaning {
  const isSingle = meaning.kind === "query" && meaning.query.columns.length === 1;
  return openAgg(context, { meaning: isSingle ? { ...meaning, shape: valueShape } : meaning, span });
}

/** `role` says what the operand is to be, as in "the result of `map`". `ifQuery` is the hint for a query in its place. */
export function flatten(context: Context, whole: Operand, role: string, ifQuery?: string): Cells {
  const columns: Column[] = [];
  const cells: Expression[] = [];
  const visit = (operand: Operand, path: string | undefined): Shape => {
    context.graph.spend(2, whole.span);
    const meaning = path === undefined ? openAgg(context, operand) : openAggAsValue(context, operand);
    if (meaning.kind === "value") {
      columns.push({ label: path ?? "value", type: meaning.expression.type });
      cells.push(meaning.expression);
      return valueShape;
    }
    if ((meaning.kind === "row" || meaning.kind === "tuple") && meaning.parts.length > 0) {
      const parts = meaning.parts.map((part, index) => {
        const label = meaning.kind === "row" ? at(meaning.labels, index) : `_${index + 1}`;
        return visit(part, path === undefined ? label : `${path}.${label}`);
      });
      return { ...meaning, parts };
    }
    if (meaning.kind === "unknown") return context.abandon();
    const subquery = "a query becomes a value through `size`, `exists` or `agg`";
    const hints = meaning.kind === "query" ? [(path === undefined ? ifQuery : undefined) ?? subquery] : [];
    const wanted = path === undefined ? "be a row or a value, but this is" : "hold only values, but this is";
    return context.fail(operand.span, `${role} must ${wanted} ${describe(meaning)}`, { hints });
  };
  return { shape: visit(whole, undefined), columns, cells };
}

export function sameLabels(a: readonly Column[], b: readonly Column[]): boolean {
  return a.length === b.length && a.every(({ label }, index) => label === b[index]?.label);
}

/** A table in a database has no rows inside its rows. */
export function requireFlat(context: Context, { shape, query }: QueryMeaning, role: string, span: Span): void {
  if (shape.kind === "value" || shape.parts.every(({ kind }) => kind === "value")) return;
  const nested = query.columns[shape.parts.findIndex(({ kind }) => kind !== "value")]?.label.split(".")[0];
  context.fail(span, `${role} cannot have a row or a tuple inside its rows, as \`${nested}\` is here`, {
    hints: ["list the columns one by one, or join two rows with `a ++ b`"],
  });
}
