// To prepare a recursive CTE of n arms, MariaDB takes about n! times the work of all the CTEs that it reads. And each
// recursive CTE of a statement, even one that reads no other, multiplies the memory that preparing it takes. A few
// recursions exhaust the server's memory, and no timeout stops that, so past a bound one is not written as a CTE.
import type { Definition, Relation } from "../../../normalize/ir.js";
import { scan } from "../../../normalize/scalars.js";
import { relationsOf, relationsRead, selectsOf } from "../../../normalize/walk.js";
import { unionAll } from "../../../codegen/sql/recursion/common-table.js";
import type { Workaround } from "../../../codegen/workaround.js";
import { bytesToPrepare } from "../preparation-memory.js";

const mostWork = 50_000;

/** A statement that needs less is left to the server, which may well have that much. */
const mostBytes = 2e9;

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
  allowsRecursion(recursion, { earlier, later, inlined }) {
    const definitions = [...earlier, recursion];
    if (bytesToPrepare([...definitions, ...later], inlined) > mostBytes) return false;
    return definitions.every((one) => recursiveArms(one) <= 1) || workForLast(definitions) <= mostWork;
  },
};

/** The check that a recursion is complete has its arms again, in a further CTE, and reads both: see `completeRecursion`. */
function checkOf(definition: Definition): Definition[] {
  if (definition.kind === "view") return [];
  const again: Relation = { name: "again", columns: [] };
  const counts = [again, ...relationsOf(definition)].map((relation) => scan(relation));
  return [
    { kind: "view", relation: again, body: unionAll(...selectsOf(definition)) },
    { kind: "view", relation: { name: "counts", columns: [] }, body: unionAll(...counts) },
  ];
}

export const roomForChecks: Workaround = {
  allowsRecursion(recursion, { earlier, later, inlined }) {
    const definitions = [...earlier, recursion];
    return bytesToPrepare([...definitions, ...later, ...definitions.flatMap(checkOf)], inlined) <= mostBytes;
  },
};
