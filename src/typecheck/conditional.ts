import type { Span } from "../diagnostics/span.js";
import { at } from "../diagnostics/unreachable.js";
import { boolType } from "../language/types.js";
import { not } from "./comparison.js";
import type { Context } from "./context.js";
import { describe } from "./describe.js";
import { apply, expectCondition } from "./expect.js";
import { literal, operation, unify } from "./expressions.js";
import type { Expression, Query } from "./ir.js";
import { asQuery, asValue, type Meaning, type Operand } from "./meaning.js";
import { type Arm, commonColumns } from "./queries.js";
import { openAgg, openAggAsValue } from "./rows.js";

const what = "the branches of `if`";

/** The picked branch's rows as they are. The other gives none, so two sets give a set with no need for `union`. */
function betweenQueries(context: Context, condition: Expression, yes: Arm, no: Arm, span: Span): Meaning {
  const columns = commonColumns(context, [yes, no], what);
  const isTrue = condition.type.nullable
    ? operation(context, "coalesce", [condition, literal(context, false, boolType, span)], boolType, span)
    : condition;
  const branch = ({ meaning: { query: source } }: Arm, test: Expression): Query =>
    context.graph.add({
      kind: "filter",
      source,
      row: { name: "row" },
      condition: test,
      isBranch: true,
      columns: source.columns,
      category: source.category,
      span,
    });
  const arms = [branch(yes, condition), branch(no, not(context, isTrue, span))];
  const category = arms.every((arm) => arm.category === "set") ? "set" : "bag";
  const query = context.graph.add({ kind: "unionAll", arms, columns, category, span }, "if");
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
