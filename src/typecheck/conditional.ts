import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import { boolType } from "../values/types.js";
import { not } from "./comparison.js";
import type { Context } from "./context.js";
import { describe } from "./describe.js";
import { apply, expectCondition } from "./expect.js";
import { literal, operation, unify } from "./expressions.js";
import type { Expression } from "./ir.js";
import { asQuery, asValue, type Meaning, type Operand } from "./meaning.js";
import { type Arm, commonColumns, filterBy } from "./queries.js";
import { openAgg, openAggAsValue } from "./rows.js";

const what = "the branches of `if`";

/** Each branch is kept only if it is picked. One of the two is empty, so two sets give a set. */
function betweenQueries(context: Context, condition: Expression, yes: Arm, no: Arm, span: Span): Meaning {
  const columns = commonColumns(context, [yes, no], what);
  const isTrue = condition.type.nullable
    ? operation(context, "coalesce", [condition, literal(context, false, boolType, span)], boolType, span)
    : condition;
  const arms = [
    filterBy(context, yes.meaning.query, { name: "row" }, condition, span),
    filterBy(context, no.meaning.query, { name: "row" }, not(context, isTrue, span), span),
  ];
  const isSet = arms.every(({ category }) => category === "set");
  const query = isSet
    ? context.graph.add({ kind: "union", arms, columns, category: "set", span })
    : context.graph.add({ kind: "unionAll", arms, columns, category: "bag", span }, "if");
  return asQuery(query, yes.meaning.shape);
}

function between(context: Context, condition: Expression, yes: Operand, no: Operand, span: Span): Meaning {
  context.graph.spend(8, span); // Rows inside rows can make one `if` into millions.
  if (yes.meaning.kind === "query" && no.meaning.kind === "query" && !(yes.meaning.isAgg && no.meaning.isAgg)) {
    return betweenQueries(context, condition, { ...yes, meaning: yes.meaning }, { ...no, meaning: no.meaning }, span);
  }
  const open = yes.meaning.kind === "value" || no.meaning.kind === "value" ? openAggAsValue : openAgg;
  const [a, b] = [open(context, yes), open(context, no)];
  if (a.kind === "unknown" || b.kind === "unknown") return context.abandon();
  if (a.kind === "value" && b.kind === "value") {
    const { expressions, type } = unify(
      context,
      [
        { ...yes, ...a },
        { ...no, ...b },
      ],
      what,
    );
    return asValue(operation(context, "if", [condition, ...expressions], type, span));
  }
  if (a.kind === "function" && b.kind === "function") {
    const call = (operands: readonly Operand[], site: Span): Meaning => {
      const resultOf = (branch: Operand): Operand => ({ ...branch, meaning: apply(context, branch, operands, site) });
      return between(context, condition, resultOf(yes), resultOf(no), span);
    };
    return { ...a, call };
  }
  const isAlike =
    a.kind === "row" && b.kind === "row"
      ? a.labels.length === b.labels.length && a.labels.every((label, index) => label === b.labels[index])
      : a.kind === "tuple" && b.kind === "tuple" && a.parts.length === b.parts.length;
  if (isAlike && "parts" in a && "parts" in b) {
    const partAt = (part: Operand, index: number): Operand => ({
      meaning: between(context, condition, part, at(b.parts, index), span),
      span,
    });
    return { ...a, parts: a.parts.map(partAt) };
  }
  const isSortKey = a.kind === "descending" || b.kind === "descending";
  return context.fail(no.span, isSortKey ? "`desc` cannot stand in a branch of `if`" : `${what} must have one type`, {
    label: describe(b),
    related: [{ span: yes.span, text: describe(a) }],
    hints: isSortKey ? ["put the `desc` around the whole `if`"] : [],
  });
}

export function conditional(context: Context, test: Operand, yes: Operand, no: Operand, span: Span): Meaning {
  let condition = expectCondition(context, test, "the condition of `if`");
  if (yes.meaning.kind !== "value") {
    const { graph } = context;
    condition = graph.add({ ...condition }, graph.factsOf(condition).spelling);
    graph.factsOf(condition).isRepeated = true;
  }
  return between(context, condition, yes, no, span);
}
