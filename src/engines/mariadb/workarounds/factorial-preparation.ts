// To prepare a recursive CTE of n arms, MariaDB takes about n! times the work of all the CTEs that it reads. A few such
// recursions in a chain exhaust the server's memory, so past a bound the recursion is not written as a CTE.
import type { Definition, Relation } from "../../../normalize/ir.js";
import { relationsOf, relationsRead } from "../../../normalize/walk.js";
import type { Workaround } from "../../../codegen/workaround.js";

const mostWork = 50_000;

function factorial(count: number): number {
  return count > 1 ? count * factorial(count - 1) : 1;
}

function recursiveArms(definition: Definition): number {
  return definition.kind === "recursion" ? definition.equations.flatMap(({ step }) => step).length : 0;
}

/** The work of preparing the last of these definitions. A table takes none. */
function workForLast(definitions: readonly Definition[]): number {
  const works = new Map<Relation, number>();
  let work = 0;
  for (const definition of definitions) {
    const inputs = relationsRead(definition).reduce((sum, read) => sum + (works.get(read) ?? 0), 0);
    const arms = recursiveArms(definition);
    work = arms > 1 ? factorial(arms) * Math.max(inputs, 1) : inputs;
    for (const relation of relationsOf(definition)) works.set(relation, work);
  }
  return work;
}

export const factorialPreparation: Workaround = {
  allowsRecursion(recursion, earlier) {
    const definitions = [...earlier, recursion];
    return definitions.every((one) => recursiveArms(one) <= 1) || workForLast(definitions) <= mostWork;
  },
};
