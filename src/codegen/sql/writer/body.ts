// The body of a view as an SQL query.
import { at, known, unreachable } from "../../../diagnostics/unreachable.js";
import type { Body, Relation, Scalar, Select, SortKey } from "../../../normalize/ir.js";
import { literal, rangeOver, scan } from "../../../normalize/scalars.js";
import { subqueriesIn } from "../../../normalize/walk.js";
import { boolType, intType, type Column, type ScalarType } from "../../../language/types.js";
import { explained, joined, sql, sqlSelect, type Fragment, type SqlQuery, type SqlSelect } from "../tree.js";
import type { Operand } from "../expressions/syntax.js";
import { asOneSelect, derived, isDerived } from "./derived.js";
import { isLong } from "./long-columns.js";
import type { JoinStyle, QueryOutput } from "./output.js";
import type { QueryScope } from "./scope.js";
import { isMinOrMax, SelectWriter, sortKeysOf } from "./select.js";

type BodyOf<Kind extends Body["kind"]> = Extract<Body, { kind: Kind }>;

/** Longer unions are nested, since engines recurse over the arms. */
export const armsInOneUnion = 200;

/** A subquery in FROM is joined in the style of the select that reads it. */
function writerFor(scope: QueryScope, { fromNewRows, recursiveInputs }: JoinStyle): SelectWriter {
  return new SelectWriter(scope, (relation: Relation, body: Body) => {
    const names = scope.columnNames(relation);
    const output: QueryOutput = { fromNewRows, recursiveInputs, columns: relation.columns, role: "inner", names };
    return isDerived(relation) && relation.write ? relation.write(output) : writeBody(scope, body, output);
  });
}

function asIntermediate(scope: QueryScope, select: Select): Select {
  const { workarounds } = scope.dialect;
  return workarounds.reduce((one, { rewriteIntermediate }) => rewriteIntermediate?.(one, scope) ?? one, select);
}

function inRole(scope: QueryScope, select: Select, { role }: QueryOutput): Select {
  if (role === "inner") return asIntermediate(scope, select);
  const workarounds = role === "result" ? scope.dialect.workarounds : [];
  return workarounds.reduce((one, { rewriteResult }) => rewriteResult?.(one, scope) ?? one, select);
}

type TextRewrite = QueryOutput["rewriteText"];

function groupedTextRewrite({ newRows, dialect }: QueryScope, body: Body): TextRewrite {
  if (!newRows.has(body)) return undefined;
  return (text) => dialect.workarounds.reduce((one, { rewriteGroupedText }) => rewriteGroupedText?.(one) ?? one, text);
}

function rewritten(rewrite: TextRewrite, value: Fragment, type: ScalarType): Fragment {
  return rewrite && isLong(type) ? rewrite(value) : value;
}

function endsInName(fragment: Fragment, name: string): boolean {
  const [, dot, last, ...more] = fragment.parts;
  return dot === "." && last === name && more.length === 0;
}

function outputList(
  scope: QueryScope,
  writer: SelectWriter,
  operands: readonly Operand[],
  output: QueryOutput,
): Fragment[] {
  return output.columns.map((_, index) => {
    const operand = at(operands, index);
    const narrow = output.narrow?.has(index);
    const bare = narrow && (operand.type.base === "Int" || operand.ordinary) ? operand.stored : undefined;
    const written = bare ?? scope.dialect.values.output(operand, narrow ? "inner" : output.role, writer.context());
    const value = rewritten(output.rewriteText, written, operand.type);
    const name = output.names?.[index];
    return name === undefined || endsInName(value, name) ? value : sql`${value} AS ${name}`;
  });
}

function nonEmptyOrder({ dialect: { anyOrder } }: QueryScope, terms: Fragment[]): Fragment[] {
  return terms.length === 0 && anyOrder ? [sql`${anyOrder}`] : terms;
}

/** Keys that are computed go to a subquery first: engines differ in when they take two expressions for the same. */
function withPlainKeys(select: Select, keys: readonly Scalar[], columns: readonly Column[]): Select {
  if (keys.every(({ kind }) => kind === "column") && subqueriesIn(select.outputs).length === 0) return select;
  const all = select.outputs.map(({ type }, index) => ({ label: columns[index]?.label ?? "value", type }));
  const range = rangeOver(derived("source", all, { kind: "union", arms: [select], distinct: false }));
  const outputs = all.map(({ type }, index): Scalar => ({ kind: "column", alias: range.alias, index, type }));
  return { ranges: [range], where: [], outputs };
}

/**
 * The select as a subquery that is sorted by its keys and then in this order. A recent SQLite groups such rows as they
 * come, unless a key is a List. Otherwise it sorts them again, which is stable unless `PRAGMA threads` is set.
 */
function sortedRows(input: Select, keys: number, within: readonly SortKey[]): Select {
  const order = [...Array.from({ length: keys }, (_, index) => ({ index, descending: false })), ...within];
  const columns = input.outputs.map(({ type }) => ({ label: "value", type }));
  // SQLite sees the order only of a key that is written as it is in the subquery's result.
  const select = keys > 0 ? scan(derived("source", columns, { kind: "union", arms: [input], distinct: false })) : input;
  const comment = "cuts nothing, and keeps the order for the aggregate";
  return scan(derived("sorted", columns, { kind: "slice", select, order, offset: 0n, limit: null, comment }));
}

/** Writes all of a grouping but its outputs, and gives its keys and aggregates. */
function grouping(
  scope: QueryScope,
  writer: SelectWriter,
  body: BodyOf<"group">,
  { columns, ...style }: Omit<QueryOutput, "role">,
): { clauses: Pick<SqlSelect, "from" | "where" | "groupBy">; row: Operand[] } {
  const { values, workarounds } = scope.dialect;
  const input = workarounds.reduce(
    (one, { rewriteGrouped }) => rewriteGrouped?.(one, body.keys) ?? one,
    asIntermediate(scope, body.select),
  );
  const order = body.aggregates.flatMap((aggregate) => aggregate.order ?? []);
  const sortsFirst = order.length > 0 && !scope.dialect.supports.orderedAggregates;
  const select = sortsFirst
    ? sortedRows(input, body.keys, order)
    : withPlainKeys(input, input.outputs.slice(0, body.keys), columns.slice(0, body.keys));
  const extremes = body.aggregates.flatMap(({ function: name, index }) =>
    isMinOrMax(name) ? [at(select.outputs, known(index))] : [],
  );
  const clauses = writer.join(select, style, [...extremes, ...sortKeysOf(select, order)]);
  const rewrite = groupedTextRewrite(scope, body);
  const operands = select.outputs.map((scalar, index) => {
    const operand = writer.operand(scalar);
    // An aggregate holds a list's rank, and not the list.
    const isHeld = index < body.keys || scalar.type.base !== "List";
    return isHeld ? { ...operand, sql: rewritten(rewrite, operand.sql, operand.type) } : operand;
  });
  const keys = operands.slice(0, body.keys);
  const terms = keys.map((key) => values.groupBy(key, writer.context()));
  const aggregates = body.aggregates.map(({ function: name, index }, position) => {
    const { type } = at(columns, body.keys + position);
    const context = { ...writer.context(), rewriteText: isLong(type) ? rewrite : undefined };
    const orderBy = sortsFirst ? [] : writer.orderTerms(select, order, "aggregate");
    return values.aggregate(name, index === null ? null : at(operands, index), type, context, orderBy);
  });
  return {
    clauses: { ...clauses, groupBy: terms.flat() },
    row: [...keys.map(({ type }, index) => values.computed(at(at(terms, index), 0), type)), ...aggregates],
  };
}

export function writeSelect(
  scope: QueryScope,
  select: Select,
  output: QueryOutput,
  order: readonly SortKey[] = [],
): SqlSelect {
  return writeJoin(scope, inRole(scope, select, output), output, order);
}

/** As `writeSelect`, but takes the select as it is, without the hooks that rewrite it. */
export function writeJoin(
  scope: QueryScope,
  select: Select,
  output: QueryOutput,
  order: readonly SortKey[] = [],
): SqlSelect {
  const writer = writerFor(scope, output);
  const [range, ...others] = select.ranges;
  const body = range && others.length === 0 ? scope.inlined.get(range.relation) : undefined;
  let clauses: Partial<SqlSelect>;
  // A string is sorted under another collation than it is grouped under, so an engine may take its sort key for
  // a value that is not grouped.
  const sortsText = order.some(({ index }) => at(select.outputs, index).type.base === "String");
  if (range && body?.kind === "group" && readsAsHaving(select, body) && !sortsText) {
    const grouped = grouping(scope, writer, body, range.relation);
    writer.bind(range.alias, grouped.row);
    clauses = { ...grouped.clauses, having: select.where.map((condition) => writer.condition(condition)) };
  } else clauses = writer.join(select, output, sortKeysOf(select, order));
  const operands = output.columns.map((_, index) => writer.operand(at(select.outputs, index)));
  const columns = outputList(scope, writer, operands, output);
  return sqlSelect({ ...clauses, columns, orderBy: writer.orderTerms(select, order) });
}

/** Whether a select over a grouping only picks its columns and compares its aggregates, as HAVING can. */
export function readsAsHaving({ ranges, where, outputs }: Select, { keys }: BodyOf<"group">): boolean {
  const isAggregateOrConstant = (side: Scalar): boolean =>
    side.kind === "literal" || side.kind === "param" || (side.kind === "column" && side.index >= keys);
  const compares = (test: Scalar): boolean =>
    keys > 0 && test.kind === "operation" && test.operands.every(isAggregateOrConstant);
  // A dialect may put other types into a subquery to compare or show them, where an aggregate cannot stand.
  const isPlain = ({ type }: Column, index: number): boolean =>
    type.base === "Int" || (index < keys && type.base === "String");
  const flat = ranges.every(({ on, relation }) => !on && relation.columns.every(isPlain));
  return ranges.length === 1 && flat && where.every(compares) && outputs.every(({ kind }) => kind === "column");
}

export function noRows(columns: readonly Column[]): Select {
  return { ranges: [], where: [literal(false, boolType)], outputs: columns.map(({ type }) => literal(null, type)) };
}

/** At most `armsInOneUnion` arms with the same rows, and at least one. */
export function nestLongUnion(arms: readonly Select[], columns: readonly Column[]): readonly Select[] {
  if (arms.length <= armsInOneUnion) return arms.length > 0 ? arms : [noRows(columns)];
  const parts = Array.from({ length: Math.ceil(arms.length / armsInOneUnion) }, (_, index) =>
    asOneSelect("part", columns, arms.slice(index * armsInOneUnion, (index + 1) * armsInOneUnion)),
  );
  return nestLongUnion(parts, columns);
}

function writeUnion(scope: QueryScope, { arms, distinct }: BodyOf<"union">, output: QueryOutput): SqlQuery {
  const selects = nestLongUnion(arms, output.columns).map((arm, index) =>
    writeSelect(scope, arm, index === 0 ? output : { ...output, names: undefined }),
  );
  if (selects.length === 1) return { ...at(selects, 0), distinct };
  return { kind: "compound", operator: distinct ? "UNION" : "UNION ALL", arms: selects };
}

function writeRank(scope: QueryScope, body: BodyOf<"rank">, output: QueryOutput): SqlSelect {
  const writer = writerFor(scope, output);
  const indexes = [...body.partition, ...body.order.map(({ index }) => index)];
  const input = scope.dialect.workarounds.reduce(
    (one, { rewriteRanked }) => rewriteRanked?.(one, indexes, output.columns) ?? one,
    asIntermediate(scope, body.select),
  );
  const keys = indexes.map((index) => at(input.outputs, index));
  const select = withPlainKeys(input, keys, output.columns);
  const clauses = writer.join(select, {}, sortKeysOf(select, body.order));
  const operands = select.outputs.map((scalar) => writer.operand(scalar));
  const { values } = scope.dialect;
  const partition = body.partition.flatMap((index) => values.groupBy(at(operands, index), writer.context()));
  const order = (body.sharesPlaces ? [] : scope.dialect.workarounds).reduce(
    (terms, { rewriteNumberingOrder }) => rewriteNumberingOrder?.(terms, body.select, body.order) ?? terms,
    nonEmptyOrder(scope, writer.orderTerms(select, body.order)),
  );
  const window = [
    ...(partition.length > 0 ? [sql`PARTITION BY ${joined(partition, ", ")}`] : []),
    ...(order.length > 0 ? [sql`ORDER BY ${joined(order, ", ")}`] : []),
  ];
  const position = values.computed(
    sql`${body.sharesPlaces ? "rank" : "row_number"}() OVER (${joined(window, " ")})`,
    intType,
  );
  return sqlSelect({ ...clauses, columns: outputList(scope, writer, [...operands, position], output) });
}

export function writeBody(scope: QueryScope, body: Body, output: QueryOutput): SqlQuery {
  switch (body.kind) {
    case "union":
      return writeUnion(
        scope,
        body,
        body.distinct ? { ...output, rewriteText: groupedTextRewrite(scope, body) } : output,
      );
    case "group": {
      const writer = writerFor(scope, output);
      const { clauses, row } = grouping(scope, writer, body, output);
      return sqlSelect({ ...clauses, columns: outputList(scope, writer, row, output) });
    }
    case "slice": {
      // In standard SQL, FETCH takes at least one row.
      if (body.limit === 0n) return writeSelect(scope, noRows(output.columns), output);
      const select = writeSelect(scope, body.select, output, body.order);
      const clause = scope.dialect.slice(body.offset, body.limit);
      const slice = body.comment ? explained(sql`${clause}`, body.comment) : clause;
      return { ...select, orderBy: nonEmptyOrder(scope, [...select.orderBy]), slice };
    }
    case "rank":
      return writeRank(scope, body, output);
    default:
      return unreachable(body);
  }
}
