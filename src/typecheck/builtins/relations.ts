import { at } from "../../diagnostics/unreachable.js";
import { type Column, intType, withNullability } from "../../language/types.js";
import { exists, not } from "../comparison.js";
import { describe } from "../describe.js";
import { aList, expectCondition } from "../expect.js";
import { unify } from "../expressions.js";
import type { RowVariable } from "../ir.js";
import { asQuery, asValue, rowShape, type Denotation, type CheckedTerm } from "../denotation.js";
import { type Arm, columnsHint, commonColumns, filter, flatMap, map, mapTo, valuesOf } from "../queries.js";
import { assemble, cellsOfRow, flatten, sameLabels } from "../rows.js";
import { builtin, type Builtins, type Call } from "./call.js";

function armsOf(call: Call): { arms: Arm[]; columns: readonly Column[] } {
  const arms = call.operands.map(({ span }, index) => ({ denotation: call.query(index), span }));
  return { arms, columns: commonColumns(call.context, arms, `the arguments of \`${call.name}\``) };
}

function union(call: Call, kind: "union" | "unionAll"): Denotation {
  const { arms, columns } = armsOf(call);
  const category = kind === "union" ? "set" : "bag";
  const queries = arms.map(({ denotation }) => denotation.query);
  const query = call.context.graph.add({ kind, arms: queries, columns, category, span: call.span });
  return asQuery(query, call.query(0).shape);
}

function equivalent(call: Call): Denotation {
  const { arms, columns } = armsOf(call);
  const queries = arms.map(({ denotation }) => denotation.query);
  const category = queries.every((one) => one.category === "set") ? "set" : "bag";
  const { graph } = call.context;
  const isLibrary = graph.libraryCall !== undefined;
  const query = graph.add({ kind: "equivalent", arms: queries, isLibrary, columns, category, span: call.span });
  return asQuery(query, call.query(0).shape);
}

function setOperation(call: Call, kind: "except" | "intersect"): Denotation {
  const common = armsOf(call).columns;
  const [{ query: left, shape }, { query: right }] = [call.query(0), call.query(1)];
  const holders = kind === "except" ? [left] : [left, right];
  const columns = common.map(({ label, type }, index) => {
    const nullable = holders.every((side) => at(side.columns, index).type.nullable);
    return { label, type: withNullability(type, nullable) };
  });
  return asQuery(call.context.graph.add({ kind, left, right, columns, category: "set", span: call.span }), shape);
}

function distinct(call: Call): Denotation {
  const { query: source, shape } = call.query(0);
  const { columns } = source;
  return asQuery(
    call.context.graph.add({ kind: "distinct", source, columns, category: "set", span: call.span }),
    shape,
  );
}

function values({ context, operands, span }: Call): Denotation {
  const rows = operands.map((operand) => ({ ...operand, ...flatten(context, operand, "each argument of `values`") }));
  const first = at(rows, 0);
  const odd = rows.find(({ columns }) => !sameLabels(columns, first.columns));
  if (odd) {
    context.fail(odd.span, "the rows of `values` must have the same columns", {
      label: describe(odd.denotation),
      related: [{ span: first.span, text: describe(first.denotation) }],
      hints: [columnsHint(first.columns, odd.columns)],
    });
  }
  const unified = first.columns.map(({ label }, index) => {
    const cells = rows.map((row) => ({ expression: at(row.cells, index), span: row.span }));
    return { label, ...unify(context, cells, `the values of the column \`${label}\``) };
  });
  const cells = rows.map((_, index) => unified.map(({ expressions }) => at(expressions, index)));
  const columns = unified.map(({ label, type }) => ({ label, type }));
  return asQuery(valuesOf(context, cells, columns, span), first.shape);
}

function elements(call: Call): Denotation {
  const { context, span } = call;
  const list = call.value(0, aList);
  const type = list.type.base === "List" ? list.type.element : list.type;
  const columns = [
    { label: "position", type: intType },
    { label: "value", type },
  ];
  const query = context.graph.add({ kind: "elements", list, columns, category: "bag", span });
  return asQuery(query, rowShape(columns.map(({ label }) => label)));
}

function leftJoin(call: Call): Denotation {
  const { context, span } = call;
  const [left, right] = [call.query(0), call.query(1)];
  const width = left.query.columns.length;
  const overPairs = (index: number, rightColumns: readonly Column[]): [RowVariable, CheckedTerm] => {
    const row: RowVariable = { name: call.function(index).binders[0]?.text ?? "row" };
    const place = call.operand(index).span;
    const cells = cellsOfRow(context, row, [...left.query.columns, ...rightColumns], place);
    return context.withBinder({ variable: row }, () => {
      const pair = [assemble(left.shape, cells, place), assemble(right.shape, cells.slice(width), place)];
      return [row, context.narrowing.forRowsOf(left.query, () => call.apply(index, pair))];
    });
  };
  const optional = right.query.columns.map(({ label, type }) => ({ label, type: withNullability(type, true) }));
  const [row, test] = overPairs(2, right.query.columns); // The condition sees only real rows of the right side.
  const [resultRow, result] = overPairs(3, optional);
  const joined = context.graph.add({
    kind: "leftJoin",
    left: left.query,
    right: right.query,
    row,
    on: expectCondition(context, test, "the condition of `leftJoin`"),
    columns: [...left.query.columns, ...optional],
    category: "bag",
    span,
  });
  const cells = flatten(context, result, "the result of `leftJoin`");
  return asQuery(mapTo(context, joined, resultRow, cells, span), cells.shape);
}

export const relationBuiltins: Builtins = {
  map: builtin("query, row -> result", "One result for each row.", (call) =>
    map(call.context, call.query(0), call.rowFunction(1, "result"), call.span),
  ),
  flatMap: builtin("query, row -> query", "The rows of a query for each row, all together.", (call) =>
    flatMap(call.context, call.query(0), call.rowFunction(1, "result"), call.span),
  ),
  filter: builtin("query, row -> condition", "The rows for which the condition is true.", (call) =>
    filter(call.context, call.query(0), call.rowFunction(1, "condition"), call.span),
  ),
  distinct: builtin("query", "Each row once.", distinct),
  union: builtin("a, b, …", "The rows of any of the queries, each once.", (call) => union(call, "union")),
  unionAll: builtin("a, b, …", "The rows of all the queries, with duplicates.", (call) => union(call, "unionAll")),
  except: builtin("a, b", "The rows of a that are not in b, each once.", (call) => setOperation(call, "except")),
  intersect: builtin("a, b", "The rows that are in both, each once.", (call) => setOperation(call, "intersect")),
  equivalent: builtin("a, b", "The rows of a. Where a has no single statement, b stands in for it.", equivalent),
  values: builtin("row, …", "A query of the given rows.", values),
  elements: builtin("list", "A row (position, value) for each element, from 1; none for a null list.", elements),
  leftJoin: builtin(
    "a, b, (x,y) -> condition, (x,y) -> result",
    "A join that keeps the rows of a without a partner; y is then all null.",
    leftJoin,
  ),
  exists: builtin("query", "Whether the query has a row.", (call) =>
    asValue(exists(call.context, call.query(0).query, call.name, call.span)),
  ),
  isEmpty: builtin("query", "Whether the query has no row.", (call) =>
    asValue(not(call.context, exists(call.context, call.query(0).query, call.name, call.span), call.span)),
  ),
};
