// `tree` is no operation of the IR. The engine gives the flat rows in the siblings' order, each with its id and its
// parent's, and whoever reads the result nests them.
import { at } from "../../diagnostics/unreachable.js";
import { childrenLabel, shownColumns } from "../../language/result.js";
import type { Column } from "../../language/types.js";
import type { CheckedTerm, Denotation, QueryDenotation } from "../denotation.js";
import { describe } from "../describe.js";
import { typed, unify } from "../expressions.js";
import type { Expression, NamedQuery, Query, RowVariable } from "../ir.js";
import { isOrdered } from "../nodes.js";
import { mapTo } from "../queries.js";
import { cellsOfRow, elementOf, flatten, sameLabels } from "../rows.js";
import { builtin, type Builtins, type Call } from "./call.js";

/** A `sort` without keys goes by the columns. */
function inOrder({ context, span }: Call, source: Query): Query {
  if (isOrdered(source)) return source;
  const { columns, category } = source;
  return context.graph.add({ kind: "sort", source, row: { name: "row" }, keys: [], columns, category, span });
}

function applyToRow(call: Call, index: number, rows: QueryDenotation, row: RowVariable): CheckedTerm {
  const { context } = call;
  return context.withBinder({ variable: row }, () =>
    call.apply(index, [elementOf(context, rows, row, call.operand(index).span)]),
  );
}

/** Each part of the id with that of the parent. They match as the sides of `==` do, and get one type. */
function keyPairs({ context }: Call, id: CheckedTerm, parent: CheckedTerm): Expression[][] {
  const [ids, parents] = [flatten(context, id, "the id of `tree`"), flatten(context, parent, "the parent of `tree`")];
  const byLabel = ids.shape.kind === "row" && parents.shape.kind === "row";
  if (byLabel ? !sameLabels(ids.columns, parents.columns) : ids.cells.length !== parents.cells.length) {
    context.fail(parent.span, "the id and the parent of `tree` must have the same parts", {
      label: describe(parent.denotation),
      related: [{ span: id.span, text: describe(id.denotation) }],
      hints: byLabel ? ["give both rows the same labels, or write them as tuples"] : [],
    });
  }
  return ids.cells.map((expression, index) => {
    const pair = [
      { expression, span: id.span },
      { expression: at(parents.cells, index), span: parent.span },
    ];
    return unify(context, pair, "the id and the parent of `tree`").expressions.map((one) => typed(context, one));
  });
}

function tree(call: Call): Denotation {
  const { context, span } = call;
  const rows = call.query(0);
  const { query, shape } = rows;
  if (shape.kind === "row" && shape.labels.includes(childrenLabel)) {
    context.fail(call.operand(0).span, `\`tree\` adds the column \`${childrenLabel}\`, which these rows already have`, {
      hints: ["give that column another label with `map`"],
    });
  }
  const row: RowVariable = { name: call.rowFunction(1, "id").name };
  const pairs = keyPairs(call, applyToRow(call, 1, rows, row), applyToRow(call, 2, rows, row));

  const columns: Column[] = [...query.columns];
  const cells = cellsOfRow(context, row, columns, span);
  const columnOf = (key: Expression, label: string): number => {
    if (key.kind === "column" && key.row === row) return key.index;
    while (columns.some((column) => column.label === label)) label += "_";
    columns.push({ label, type: key.type });
    return cells.push(key) - 1;
  };
  const id = pairs.map((pair) => columnOf(at(pair, 0), "tree_id"));
  const parent = pairs.map((pair) => columnOf(at(pair, 1), "tree_parent"));
  const ordered = inOrder(call, query);
  const isWider = columns.length > query.columns.length;
  const keyed = isWider ? mapTo(context, ordered, row, { shape, columns, cells }, span) : ordered;
  return { kind: "tree", rows, keyed, keys: { id, parent } };
}

/** The query that `tree` was given, without the keys and the order that it added. */
export function withoutTree(query: NamedQuery): NamedQuery {
  const { body, layout } = query;
  if (!layout.tree) return query;
  const hasKeys = body.kind === "map" && body.columns.length > shownColumns(body.columns, layout).length;
  const ordered = hasKeys ? body.source : body;
  const given = ordered.kind === "sort" && ordered.keys.length === 0 ? ordered.source : ordered;
  return { ...query, body: given, layout: { fields: layout.fields } };
}

export const treeBuiltins: Builtins = {
  tree: builtin(
    "query, row -> id, row -> parent",
    "The roots, each with its children nested in it. Stands only around a whole query.",
    tree,
  ),
};
