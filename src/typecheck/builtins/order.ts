import { at } from "../../diagnostics/unreachable.js";
import { intType } from "../../language/types.js";
import { anInt } from "../expect.js";
import type { RowVariable, SortKey } from "../ir.js";
import { asQuery, asValue, type Denotation, type CheckedTerm } from "../denotation.js";
import { mapTo, overRows } from "../queries.js";
import { assemble, cellsOfRow, flatten } from "../rows.js";
import { builtin, type Builtins, type Call } from "./call.js";

function sort(call: Call): Denotation {
  const { context, span } = call;
  const rows = call.query(0);
  const key = call.rowFunction(1, "key");
  const keys: SortKey[] = [];
  const collect = (part: CheckedTerm, descending: boolean): void => {
    const { denotation } = part;
    if (denotation.kind === "descending") {
      collect(denotation.key, !descending);
    } else if ((denotation.kind === "tuple" || denotation.kind === "row") && denotation.parts.length > 0) {
      for (const inner of denotation.parts) collect(inner, descending);
    } else {
      for (const value of flatten(context, part, key.role).cells) keys.push({ value, descending });
    }
  };
  const [row, result] = overRows(context, rows, key);
  collect(result, false);
  const { query: source, shape } = rows;
  const { columns, category } = source;
  return asQuery(context.graph.add({ kind: "sort", source, row, keys, columns, category, span }), shape);
}

function slice(call: Call, kind: "limit" | "offset"): Denotation {
  const { context, operands, span } = call;
  const { query: source, shape } = call.query(0);
  const count = call.value(1, anInt);
  if (count.type.nullable) {
    context.fail(at(operands, 1).span, `the count of \`${kind}\` may be null`, {
      hints: ["give it a fallback, as in `coalesce(count, 0)`"],
    });
  }
  const { columns, category } = source;
  return asQuery(context.graph.add({ kind, source, count, columns, category, span }), shape);
}

function numbered(call: Call): Denotation {
  const { context, span } = call;
  const { query: source, shape } = call.query(0);
  const columns = [...source.columns, { label: "position", type: intType }];
  const query = context.graph.add({ kind: "numbered", source, columns, category: "bag", span });
  const row: RowVariable = { name: call.function(1).binders[0]?.text ?? "row" };
  const place = call.operand(1).span;
  const cells = cellsOfRow(context, row, columns, place);
  return context.withBinder({ variable: row }, () => {
    const operands = [assemble(shape, cells, place), asValue(at(cells, source.columns.length))];
    const result = context.narrowing.forRowsOf(source, () => call.apply(1, operands));
    const outputs = flatten(context, result, "the result of `numbered`");
    return asQuery(mapTo(context, query, row, outputs, span), outputs.shape);
  });
}

export const orderBuiltins: Builtins = {
  sort: builtin("query, row -> key", "The rows in the order of a value or a tuple, nulls last.", sort),
  desc: builtin("key", "Turns a part of a sort key around; nulls stay last.", (call) => ({
    kind: "descending",
    key: call.operand(0),
  })),
  limit: builtin("query, count", "The first rows.", (call) => slice(call, "limit")),
  offset: builtin("query, count", "All but the first rows.", (call) => slice(call, "offset")),
  numbered: builtin(
    "query, (row,n) -> result",
    "One result for each row, given its place in the order, from 1.",
    numbered,
  ),
};
