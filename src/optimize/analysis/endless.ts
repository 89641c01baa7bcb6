// An infinite relation ends only where `bounds` or `best` finds a limit in each of its readers. A rewrite that adds a
// reader without that limit makes the program run forever.
import { mayNeverEnd } from "../../normalize/hazards.js";
import type { Definition, Program, Recursion, Relation } from "../../normalize/ir.js";
import { relationsOf } from "../../normalize/walk.js";
import { computedColumns } from "./lineage.js";
import { dependentsOf } from "./uses.js";

export function mayGrowForever(definition: Definition): boolean {
  if (definition.kind !== "recursion" || !mayNeverEnd(definition.origin.violations)) return false;
  return definition.equations.some(
    ({ category, relation }) => category === "bag" || computedColumns(definition, relation).size > 0,
  );
}

/** The relations outside a recursion that may be infinite. */
export function endlessBeside(program: Program, recursion: Recursion): ReadonlySet<Relation> {
  const growing = program.definitions.filter((one) => one !== recursion && mayGrowForever(one));
  const own = relationsOf(recursion);
  return new Set([...dependentsOf(program, growing)].filter((relation) => !own.includes(relation)));
}
