// To prepare a recursive CTE of n arms, MariaDB takes about n! times the work of all the CTEs that it reads. And each
// recursive CTE of a statement, even one that reads no other, multiplies the memory that preparing it takes. A few
// recursions exhaust the server's memory, and no timeout stops that, so past a bound one is not written as a CTE.
import type { Definition, Relation } from "../../../normalize/ir.js";
import { relationsOf, relationsRead, selectsOf, weightOfSelect } from "../../../normalize/walk.js";
import type { Workaround } from "../../../codegen/workaround.js";

const mostWork = 50_000;

/** A statement that needs less is left to the server, which may well have that much. */
const mostBytes = 2e9;

// Both are fitted to the peak memory of MariaDB 10.11.
const bytesPerSlot = 160;
const baseWeight = 1.5;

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

/**
 * MariaDB reserves memory for each select, in slots. A select that joins a view's CTE gets the view's slots as well. One
 * that joins a recursion, even its own, gets those of all the CTEs up to that one, but for the views already read.
 */
function slotsFor(definitions: readonly Definition[], inlined: ReadonlySet<Relation>): number {
  const tables = definitions.filter((one) => one.kind !== "view" || !inlined.has(one.relation));
  const definers = new Map(tables.flatMap((one) => relationsOf(one).map((relation) => [relation, one] as const)));
  const slots = new Map<Definition, number>();
  const readViews = new Set<Definition>();
  const slotsOf = (definition: Definition): number => slots.get(definition) ?? 0;
  const upTo = (last: Definition): number =>
    tables.slice(0, tables.indexOf(last) + 1).reduce((sum, one) => sum + (readViews.has(one) ? 0 : slotsOf(one)), 0);
  for (const definition of definitions) {
    const selects = selectsOf(definition);
    const bases = definition.kind === "view" ? [] : definition.equations.flatMap(({ base }) => base);
    slots.set(
      definition,
      selects.reduce((sum, select) => sum + weightOfSelect(select), 0),
    );
    for (const select of selects) {
      for (const read of select.ranges.flatMap(({ relation }) => definers.get(relation) ?? [])) {
        const gained = read.kind === "view" ? slotsOf(read) : upTo(read);
        slots.set(definition, slotsOf(definition) + gained * (bases.includes(select) ? baseWeight : 1));
        if (read.kind === "view") readViews.add(read);
      }
    }
  }
  return definitions.reduce((sum, one) => sum + slotsOf(one), 0);
}

export const factorialPreparation: Workaround = {
  allowsRecursion(recursion, earlier, inlined) {
    const definitions = [...earlier, recursion];
    if (slotsFor(definitions, inlined) * bytesPerSlot > mostBytes) return false;
    return definitions.every((one) => recursiveArms(one) <= 1) || workForLast(definitions) <= mostWork;
  },
};

/** The check that a recursion is complete has its arms again, in a further CTE, and reads both: see `completeRecursion`. */
export const roomForChecks: Workaround = {
  allowsRecursion(recursion, earlier, inlined) {
    const definitions = [...earlier, recursion];
    const repeats = definitions.flatMap((one): Definition[] => {
      if (one.kind === "view") return [];
      const relation = { name: "again", columns: [] };
      return [{ kind: "view", relation, body: { kind: "union", arms: selectsOf(one), distinct: false } }];
    });
    return slotsFor([...definitions, ...repeats], inlined) * bytesPerSlot <= mostBytes;
  },
};
