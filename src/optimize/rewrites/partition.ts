// R = B ∪ step(R) becomes R = R₁ ⊎ R₂ with R₁ = σ(B) ∪ step(R₁) and R₂ = σ'(B) ∪ step(R₂), where σ and σ' divide the
// values of one column between them. An engine that finds a recursion's duplicates on one thread can then use two.
// Side condition: R is a linear set and every step hands that column on unchanged, so a row and all that follows from
// it lie in one part. The column is an Int that is never null, and the base only copies it, so the test cannot fail.
// R makes no values, so neither part can run for ever while the other would have stopped the run with an error.
// It is done only for a closure of all links, since each part reads the links again in every round.
import { at, known } from "../../diagnostics/unreachable.js";
import { intType } from "../../language/types.js";
import type { Definition, Equation, Recursion, Scalar, Select } from "../../normalize/ir.js";
import { literal, operation, scan, test } from "../../normalize/scalars.js";
import { mapRanges, withFreshAliases } from "../../normalize/walk.js";
import { usesIn, type Uses } from "../analysis/uses.js";
import { asWholeClosure } from "../analysis/whole-closure.js";
import { rewriteRecursions } from "../edits/program.js";
import { restricted, unionView } from "../edits/selects.js";
import { labelsOf, type Rewrite } from "../rewrite.js";

type Side = "equal" | "notEqual";

/** The remainder by a prime comes first, so that ids which are all even are divided too. */
function isOnSide(value: Scalar, side: Side): Scalar {
  const remainder = (dividend: Scalar, divisor: bigint): Scalar =>
    operation("remainder", [dividend, literal(divisor, intType)], intType);
  return test(side, remainder(remainder(value, 31n), 2n), literal(0n, intType));
}

function partOf(equation: Equation, index: number, side: Side): Equation {
  const relation = { ...equation.relation, name: `${equation.relation.name}_part` };
  const copy = (arm: Select): Select =>
    mapRanges(withFreshAliases(arm), (range) =>
      range.relation === equation.relation ? { ...range, relation } : range,
    );
  const base = equation.base.map(copy).map((arm) => restricted(arm, [isOnSide(at(arm.outputs, index), side)]));
  return { ...equation, relation, base, step: equation.step.map(copy) };
}

function partitioned(recursion: Recursion, equation: Equation, index: number): Definition[] {
  const parts = [partOf(equation, index, "equal"), partOf(equation, index, "notEqual")];
  const scans = parts.map(({ relation }) => scan(relation));
  return [
    ...parts.map((part) => ({ ...recursion, equations: [part], concurrent: true }) as const),
    unionView(equation.relation, scans, false),
  ];
}

/** An engine may move the test down into a view, and compute the value there for rows that the view excludes. */
function isSafeToTest(uses: Uses, { ranges, outputs }: Select, index: number): boolean {
  const output = at(outputs, index);
  if (output.kind !== "column") return output.kind === "literal" || output.kind === "param";
  const definition = uses.definition(known(ranges.find(({ alias }) => alias === output.alias)).relation);
  if (definition?.kind !== "view") return true;
  const { body } = definition;
  if (body.kind === "union") return body.arms.every((arm) => isSafeToTest(uses, arm, output.index));
  const copied = body.kind === "group" ? body.keys : body.select.outputs.length;
  return output.index >= copied || isSafeToTest(uses, body.select, output.index);
}

function canDivideBy(uses: Uses, { relation, base }: Equation, index: number): boolean {
  const { type } = at(relation.columns, index);
  return type.base === "Int" && !type.nullable && base.every((arm) => isSafeToTest(uses, arm, index));
}

export const partition: Rewrite = {
  name: "partition",
  apply: (original, { target, note }) =>
    rewriteRecursions(original, (recursion, program) => {
      if (!target.partitionsClosures || recursion.origin.violations.some(({ code }) => code === "P6")) return undefined;
      const uses = usesIn(program);
      const closure = asWholeClosure(uses, recursion);
      const index = closure?.carried.find((one) => canDivideBy(uses, closure.equation, one));
      if (!closure || index === undefined) return undefined;
      note(recursion.origin, `runs as two recursions, divided by ${labelsOf(closure.equation.relation, [index])}`);
      return partitioned(recursion, closure.equation, index);
    }),
};
