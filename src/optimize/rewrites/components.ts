// Splits a recursion into its strongly connected parts, and drops the relations that nothing reads.
// Side condition: the recursion is in rule form. Its least fixed point is then that of its parts, taken in order.
import { known } from "../../diagnostics/unreachable.js";
import type { Definition, Equation, Recursion, Relation } from "../../normalize/ir.js";
import { rangesOver } from "../../normalize/shape.js";
import { rewriteRecursions, unionView } from "../edit.js";
import type { Rewrite } from "../rewrite.js";
import { armsIn, consumersOf, usesIn } from "../analysis/uses.js";

/** Tarjan's algorithm, over the equations that `roots` need. Each part comes after those that it reads. */
function stronglyConnected(equations: readonly Equation[], roots: readonly Equation[]): Equation[][] {
  const byRelation = new Map(equations.map((equation) => [equation.relation, equation]));
  const parts: Equation[][] = [];
  const stack: Equation[] = [];
  const depths = new Map<Equation, number>();

  function visit(equation: Equation): number {
    const seen = depths.get(equation);
    if (seen !== undefined) return seen;
    const depth = stack.push(equation) - 1;
    depths.set(equation, depth);
    let lowest = depth;
    for (const { relation } of armsIn(equation).flatMap(({ ranges }) => ranges)) {
      const read = byRelation.get(relation);
      if (read) lowest = Math.min(lowest, visit(read));
    }
    if (lowest < depth) return lowest;
    const part = new Set(stack.splice(depth));
    for (const member of part) depths.set(member, Infinity);
    parts.push(equations.filter((one) => part.has(one)));
    return Infinity;
  }

  roots.forEach(visit);
  return parts;
}

function definitionOf(part: readonly Equation[], recursion: Recursion): Definition {
  const own = new Set<Relation>(part.map(({ relation }) => relation));
  const equations = part.map((equation) => ({
    ...equation,
    base: armsIn(equation).filter((arm) => rangesOver(arm, own).length === 0),
    step: armsIn(equation).filter((arm) => rangesOver(arm, own).length > 0),
  }));
  const { relation, base, step, category } = known(equations[0]);
  return step.length === 0 ? unionView(relation, base, category === "set") : { ...recursion, equations };
}

/** Also sorts each arm anew into base or step, by whether it reads its own part. */
export function partsOf(recursion: Recursion, roots: readonly Equation[] = recursion.equations): Definition[] {
  return stronglyConnected(recursion.equations, roots).map((part) => definitionOf(part, recursion));
}

export const components: Rewrite = {
  name: "components",
  apply: (original, { note }) =>
    rewriteRecursions(original, (recursion, program) => {
      const { equations, origin } = recursion;
      const uses = usesIn(program);
      const roots = equations.filter(({ relation }) => consumersOf(uses, recursion, relation).length > 0);
      const parts = partsOf(recursion, roots);
      const names = parts.map((part) =>
        (part.kind === "view" ? [part] : part.equations).map((one) => one.relation.name),
      );
      if (parts[0]?.kind === "recursion" && names[0]?.length === equations.length) return undefined;
      const unused = equations.length - names.flat().length;
      const order = names.map((part) => part.map((name) => `\`${name}\``).join(" with ")).join(", then ");
      note(origin, `computes ${order}${unused > 0 ? `, and drops ${unused} that nothing reads` : ""}`);
      return parts;
    }),
};
