import type { Span } from "../../diagnostics/span.js";
import { at } from "../../diagnostics/unreachable.js";
import { listed, quote } from "../../diagnostics/wording.js";
import type { OperandType } from "../../language/type-traits.js";
import { intType, type ScalarType, withNullability } from "../../language/types.js";
import type { Grouping } from "../context.js";
import { describeElement } from "../describe.js";
import { expectCondition, mismatch } from "../expect.js";
import { operation, operationGiving, typed } from "../expressions.js";
import { groupSubstitution } from "../grouping.js";
import type { Aggregate, Expression, Query, RowVariable } from "../ir.js";
import { asQuery, asValue, type Denotation, type CheckedTerm, type QueryDenotation } from "../denotation.js";
import { type AggregateFunction, aggregateNames, aggregateTraits } from "../../language/aggregates.js";
import { filterBy, mapTo } from "../queries.js";
import { cellsOfRow, elementOf, flatten } from "../rows.js";
import { builtin, type Builtins, type Call, type Builtin } from "./call.js";

/** The innermost `agg` or `groupBy`. Combinators may stand in between, if the aggregate does not use their rows. */
function groupingFor(call: Call, cells: readonly Expression[]): Grouping {
  const { context, name, span } = call;
  const uses = (variable: RowVariable): boolean => cells.some((cell) => context.graph.mentions(cell, variable));
  const nearest = context.binders.findLast(({ variable, grouping }) => grouping ?? uses(variable));
  if (nearest?.grouping) {
    if (!uses(nearest.grouping.row)) return nearest.grouping;
    return context.fail(span, `\`${name}\` cannot be applied to another aggregate`, {
      hints: ["aggregate in two steps: `groupBy` first, and `agg` over its result"],
    });
  }
  // A function that is never called may be meant for an `agg`.
  if (!nearest && context.isTrial) return { row: { name: "row" }, keyCount: 1, aggregates: [] };
  return context.fail(span, `\`${name}\` is an aggregate, so it belongs in the result of \`agg\` or \`groupBy\``, {
    hints: [`write \`agg(query, (row) -> ${name}(…))\` for one result, or use \`groupBy\` for one for each key`],
  });
}

interface Request {
  readonly function: AggregateFunction;
  readonly argument: Expression | null;
  readonly type: ScalarType;
}

/** Adds an aggregate to its group, and gives the group's column for it. `cells` are what it was applied to. */
function aggregate(call: Call, request: Request, cells: readonly Expression[]): Denotation {
  const { context, span } = call;
  const grouping = groupingFor(call, cells);
  // A group with keys is never empty.
  const mayBeEmpty = grouping.keyCount === 0 && aggregateTraits[request.function].overNoValues === "null";
  const type = withNullability(request.type, request.type.nullable || mayBeEmpty);
  const index = grouping.keyCount + grouping.aggregates.push({ ...request, type, span }) - 1;
  return asValue(context.graph.add({ kind: "column", row: grouping.row, index, type, span }));
}

function refuseQuery(call: Call, hint: string): void {
  const operand = call.operand(0);
  if (operand.denotation.kind !== "query" || operand.denotation.isAgg) return;
  mismatch(call.context, operand, call.role(0), "a value of each row", hint);
}

function ofValue(name: AggregateFunction, wanted: OperandType): (call: Call) => Denotation {
  return (call) => {
    refuseQuery(call, `write \`agg(query, (row) -> ${name}(row.column))\``);
    const { result, overNoValues } = aggregateTraits[name];
    const argument = call.valueOfType(0, wanted);
    const nullable = argument.type.nullable && overNoValues === "null";
    if (result === "list") throw new Error("a list is made by `toList`, which takes a query");
    const type = result === "argument" ? withNullability(argument.type, nullable) : { base: result, nullable };
    return aggregate(call, { function: name, argument, type }, [argument]);
  };
}

/** `toString` tells all values of a type apart, so a list of the cells' texts stands for the row. */
function asOneValue({ context, span }: Call, cells: readonly Expression[]): Expression {
  const texts = cells.map((cell) => operationGiving(context, "toString", [typed(context, cell)], "String", span));
  const element = { base: "String", nullable: texts.some(({ type }) => type.nullable) } as const;
  return operation(context, "list", texts, { base: "List", element, nullable: false }, span);
}

function ofValueOrRow(name: AggregateFunction): (call: Call) => Denotation {
  return (call) => {
    refuseQuery(call, name === "count" ? "count a query's rows with `size(query)`" : "write `size(distinct(query))`");
    const { shape, cells } = flatten(call.context, call.operand(0), call.role(0));
    if (shape.kind !== "value" && name === "count") {
      return aggregate(call, { function: "countRows", argument: null, type: intType }, cells);
    }
    const argument = shape.kind === "value" ? typed(call.context, at(cells, 0)) : asOneValue(call, cells);
    return aggregate(call, { function: name, argument, type: intType }, cells);
  };
}

interface Group {
  readonly source: Query;
  readonly row: RowVariable;
  readonly keys: readonly Expression[];
  readonly aggregates: readonly Aggregate[];
}

function groupNode({ context, name, span }: Call, group: Group): Query {
  const columns = [
    ...group.keys.map((key, index) => ({
      label:
        key.kind === "column" && key.row === group.row ? at(group.source.columns, key.index).label : `key${index + 1}`,
      type: key.type,
    })),
    ...group.aggregates.map(({ function: label, type }) => ({ label: label === "countRows" ? "count" : label, type })),
  ];
  return context.graph.add({ kind: "group", ...group, columns, category: "bag", span }, name);
}

/** `keyAt` and `havingAt` are the positions of those arguments, where there are any. */
function grouped(call: Call, keyAt: number | undefined, selectAt: number, havingAt?: number): QueryDenotation {
  const { context, name, span } = call;
  const source = call.query(0);
  const row: RowVariable = { name: call.rowFunction(keyAt ?? selectAt, "result").name };
  const over = (index: number, grouping?: Grouping): CheckedTerm => {
    const body = call.rowFunction(index, "result");
    return context.withBinder({ variable: row, grouping }, () => {
      const check = (): CheckedTerm => body.apply(elementOf(context, source, row, body.span));
      // An `agg` has a result even where its source has no row.
      return keyAt === undefined ? check() : context.narrowing.forRowsOf(source.query, check);
    });
  };

  const keys = keyAt === undefined ? [] : flatten(context, over(keyAt), "the key of `groupBy`").cells;
  const grouping: Grouping = { row: { name: row.name }, keyCount: keys.length, aggregates: [] };
  const having = havingAt === undefined ? undefined : over(havingAt, grouping);
  const select = (): CheckedTerm => over(selectAt, grouping);
  const selected = having ? context.narrowing.after(having.denotation, select) : select();
  const result = flatten(context, selected, `the result of \`${name}\``);
  const condition = having && expectCondition(context, having, "the condition of `groupBy`");

  const regroup = (to: RowVariable): ((cell: Expression) => Expression) =>
    groupSubstitution(context, { name, source: source.query, row, keys, from: grouping.row, to });
  const resultRow: RowVariable = { name: row.name };
  const cells = result.cells.map(regroup(resultRow));
  if (keyAt === undefined && grouping.aggregates.length === 0) withoutAggregate(call, selected.span);
  let query = groupNode(call, { source: source.query, row, keys, aggregates: grouping.aggregates });
  if (condition) {
    const havingRow: RowVariable = { name: row.name };
    query = filterBy(context, query, havingRow, regroup(havingRow)(condition), span);
    context.graph.infoOf(query).spelling = name;
  }
  return asQuery(mapTo(context, query, resultRow, { ...result, cells }, span), result.shape, keyAt === undefined);
}

function withoutAggregate({ context }: Call, span: Span): never {
  const names = aggregateNames.filter((name) => aggregateTraits[name].notation).map(quote);
  return context.fail(span, "the result of `agg` has no aggregate", {
    hints: [`use ${listed(names, "or")}, or \`map\` for a result for each row`],
  });
}

function size(call: Call): Denotation {
  const { context, span } = call;
  const aggregates: Aggregate[] = [{ function: "countRows", argument: null, type: intType, span }];
  const query = groupNode(call, { source: call.query(0).query, row: { name: "row" }, keys: [], aggregates });
  return asValue(context.graph.add({ kind: "scalar", query, index: 0, type: intType, span }));
}

function toList(call: Call): Denotation {
  const { context, span } = call;
  const rows = call.query(0);
  const { query: source } = rows;
  const [column, ...others] = source.columns;
  if (!column || others.length > 0) {
    return context.fail(
      call.operand(0).span,
      `\`toList\` takes a query of one column, but this has ${source.columns.length}`,
      {
        label: describeElement(rows),
        hints: ["pick the column with `map` first, which keeps the order of a `sort`"],
      },
    );
  }
  const { type: element } = column;
  if (element.base === "List") {
    return context.fail(call.operand(0).span, "`toList` cannot take a query of lists, since a list cannot hold lists", {
      label: describeElement(rows),
      hints: ["take each list apart with `elements`, or make it a text with `toString`"],
    });
  }
  const row: RowVariable = { name: "row" };
  const argument = at(cellsOfRow(context, row, source.columns, span), 0);
  const type = { base: "List", element, nullable: false } as const;
  const query = groupNode(call, { source, row, keys: [], aggregates: [{ function: "toList", argument, type, span }] });
  return asValue(context.graph.add({ kind: "scalar", query, index: 0, type, span }));
}

function aggregateBuiltin(name: AggregateFunction): [string, Builtin][] {
  const { notation, argument } = aggregateTraits[name];
  if (!notation || argument === "none") return [];
  const check = argument === "value-or-row" ? ofValueOrRow(name) : ofValue(name, argument);
  return [[name, builtin(notation.parameters, notation.summary, check)]];
}

export const aggregateBuiltins: Builtins = {
  agg: builtin("query, row -> result", "One row of aggregates over all rows; it serves as a value too.", (call) =>
    grouped(call, undefined, 1),
  ),
  groupBy: builtin("query, row -> key, row -> result, row -> having?", "One row of aggregates for each key.", (call) =>
    grouped(call, 1, 2, call.operands.length > 3 ? 3 : undefined),
  ),
  size: builtin("query", "The number of rows.", size),
  toList: builtin("query", "A list of what the query's only column holds, in its order or else ascending.", toList),
  ...Object.fromEntries(aggregateNames.flatMap(aggregateBuiltin)),
};
