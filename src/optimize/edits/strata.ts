// Splits a recursion into strata: its strongly connected components, each after those that it reads.
import { known } from "../../diagnostics/unreachable.js";
import type { Definition, Equation, Recursion, Relation } from "../../normalize/ir.js";
import { rangesOver } from "../../normalize/shape.js";
import { armsIn } from "../analysis/uses.js";
import { unionView } from "./selects.js";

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

/**
 * A definition for each stratum. An arm goes into the step if it reads its own stratum, and otherwise into the base.
 */
export function strataOf(recursion: Recursion, roots: readonly Equation[] = recursion.equations): Definition[] {
  return stronglyConnected(recursion.equations, roots).map((part) => definitionOf(part, recursion));
}
