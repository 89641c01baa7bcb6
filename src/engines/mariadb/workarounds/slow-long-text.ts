// A recursive CTE takes its columns' widths from its anchor, so a String is widened to LONGTEXT there. Such rows are kept
// on disk, at several times the cost. Where the step only copies one column of a table, that column's width is enough:
//   SELECT 'a'   becomes   SELECT COALESCE('a', (SELECT t.s FROM t WHERE FALSE))
import { at } from "../../../diagnostics/unreachable.js";
import type { Scalar, Select } from "../../../normalize/ir.js";
import { columnOf, literal, operation, rangeOver } from "../../../normalize/scalars.js";
import { boolType, withNullability } from "../../../language/types.js";
import { copiedFrom } from "../../../codegen/sql/recursion/columns.js";
import type { Workaround } from "../../../codegen/workaround.js";

/** A null of the type of the table's column that the step copies to this output, if it copies one. */
function nullLike({ ranges, outputs }: Select, index: number): Scalar | undefined {
  const output = at(outputs, index);
  if (output.kind !== "column" || output.type.base !== "String") return undefined;
  const relation = ranges.find(({ alias }) => alias === output.alias)?.relation;
  if (!relation?.table) return undefined;
  const range = rangeOver(relation, "width");
  const select = { ranges: [range], where: [literal(false, boolType)], outputs: [columnOf(range, output.index)] };
  const comment = "always null, and makes the column wide enough for the later rounds";
  return { kind: "subquery", aggregate: null, select, type: withNullability(output.type, true), comment };
}

export const slowLongText: Workaround = {
  rewriteRecursion(recursion) {
    const [equation, ...others] = recursion.equations;
    if (!equation || others.length > 0 || equation.base.length !== 1 || equation.step.length !== 1) return recursion;
    const { relation } = equation;
    const [base, step] = [at(equation.base, 0), at(equation.step, 0)];
    const outputs = base.outputs.map((output, index) => {
      // The width that MariaDB reckons for a computed text may be too small.
      const isPlain = output.kind !== "operation" && !("select" in output);
      const differs = copiedFrom(base, index, relation) !== copiedFrom(step, index, relation);
      const width = isPlain && differs && nullLike(step, index);
      return width ? operation("coalesce", [output, width], output.type) : output;
    });
    return { ...recursion, equations: [{ ...equation, base: [{ ...base, outputs }] }] };
  },
};
