// P1, the paper's FIX-D. Without it a fix has no type, so it is checked as the fix is built, not derived afterwards.
import type { Span } from "../../diagnostics/span.js";
import { counted } from "../../diagnostics/wording.js";
import type { Column } from "../../language/types.js";
import type { CheckContext } from "../context.js";
import { describeElement } from "../describe.js";
import { type Arm, columnsHint, joinColumns } from "../queries.js";

export function requireOneStepEach(
  context: CheckContext,
  bases: readonly Arm[],
  steps: readonly Arm[],
  span: Span,
): void {
  if (bases.length === steps.length) return;
  const counts = `${counted(steps.length, "query", "queries")} for ${counted(bases.length, "base")}`;
  context.fail(span, `this step gives ${counts}, which breaks range-restriction`, {
    code: "P1",
    hints: ["give one query for each base, in the same order"],
  });
}

/** The columns of a relation. Where base and step differ they are the base's, so that the rest can be checked. */
export function rangeOf(context: CheckContext, base: Arm, step: Arm): readonly Column[] {
  const [wanted, found] = [base.denotation.query.columns, step.denotation.query.columns];
  const columns = joinColumns(wanted, found);
  if (columns) return columns;
  context.report(step.span, "this step's rows differ from its base's, which breaks range-restriction", {
    code: "P1",
    label: `the step gives ${describeElement(step.denotation)}`,
    related: [{ span: base.span, text: `the base gives ${describeElement(base.denotation)}` }],
    notes: [
      "SQL matches the columns by position and takes their types from the base: PostgreSQL refuses another type, DuckDB and MariaDB round to it, and every engine mixes up swapped columns without an error",
    ],
    hints: [columnsHint(wanted, found)],
  });
  return wanted;
}

export function divergingColumnTypes(context: CheckContext, span: Span): never {
  return context.fail(span, "the types of this step's columns change every round, which breaks range-restriction", {
    code: "P1",
    hints: ["give the base's null columns a type, as in `{ let none: Int? = null; none }`"],
  });
}
