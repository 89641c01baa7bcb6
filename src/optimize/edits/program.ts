// Puts the definitions that a rewrite has built in a recursion's place.
import type { Definition, Program, Recursion, Relation } from "../../normalize/ir.js";
import { isRuleForm } from "../../normalize/shape.js";
import { relationsOf } from "../../normalize/walk.js";
import { contentsOf, resultUses, type Use } from "../analysis/uses.js";

export function ruleRecursions(program: Program): Recursion[] {
  return program.definitions.filter((one): one is Recursion => one.kind === "recursion" && isRuleForm(one));
}

/**
 * Replaces a definition, restores dependency order, and drops the definitions that nothing reads. Unlike `arrange`, it
 * keeps the others as the same objects, which `rewriteRecursions` and the caches in uses.ts rely on.
 */
export function replaceDefinition(program: Program, old: Definition, replacements: readonly Definition[]): Program {
  const definitionOf = new Map<Relation, Definition>();
  for (const definition of [...program.definitions.filter((one) => one !== old), ...replacements]) {
    for (const relation of relationsOf(definition)) definitionOf.set(relation, definition);
  }
  const seen = new Set<Definition>();
  const definitions: Definition[] = [];
  function visit({ range }: Use): void {
    const definition = definitionOf.get(range.relation);
    if (!definition || seen.has(definition)) return;
    seen.add(definition);
    for (const use of contentsOf(definition).uses) visit(use);
    definitions.push(definition);
  }
  resultUses(program.result).forEach(visit);
  return { ...program, definitions };
}

/**
 * Calls `change` on each recursion in rule form, the last one first. A filter that is moved into one recursion's base
 * can then move on into the recursion that this base reads. Each call sees the program as the earlier ones left it.
 */
export function rewriteRecursions(
  program: Program,
  change: (recursion: Recursion, program: Program) => readonly Definition[] | undefined,
): Program {
  for (const recursion of ruleRecursions(program).reverse()) {
    const replacements = program.definitions.includes(recursion) ? change(recursion, program) : undefined;
    if (replacements) program = replaceDefinition(program, recursion, replacements);
  }
  return program;
}
