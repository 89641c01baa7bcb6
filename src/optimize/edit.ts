// Building the definitions that rewrites put in a recursion's place.
import type {
  Definition,
  Equation,
  Program,
  Range,
  Recursion,
  Relation,
  Scalar,
  Select,
  View,
} from "../normalize/ir.js";
import { isRuleForm } from "../normalize/shape.js";
import { relationsOf, replace, replaceIn, withFreshAliases } from "../normalize/walk.js";
import { canFailAmong, conditionsOf, rowFor } from "./analysis/conditions.js";
import { contentsOf, resultUses, type Use } from "./analysis/uses.js";

export function ruleRecursions(program: Program): Recursion[] {
  return program.definitions.filter((one): one is Recursion => one.kind === "recursion" && isRuleForm(one));
}

/** Replaces a definition, and restores dependency order. Those that nothing reads go; the others stay the same objects. */
export function withDefinitions(program: Program, old: Definition, replacements: readonly Definition[]): Program {
  const givers = new Map<Relation, Definition>();
  for (const definition of [...program.definitions.filter((one) => one !== old), ...replacements]) {
    for (const relation of relationsOf(definition)) givers.set(relation, definition);
  }
  const seen = new Set<Definition>();
  const definitions: Definition[] = [];
  function visit({ range }: Use): void {
    const definition = givers.get(range.relation);
    if (!definition || seen.has(definition)) return;
    seen.add(definition);
    for (const use of contentsOf(definition).uses) visit(use);
    definitions.push(definition);
  }
  resultUses(program.result).forEach(visit);
  return { ...program, definitions };
}

/**
 * Offers each recursion in rule form to `change`, readers before what they read, so that what a rewrite moves into one
 * base can move on into the recursion that this base reads. Each call sees the program as the earlier ones left it.
 */
export function rewriteRecursions(
  program: Program,
  change: (recursion: Recursion, program: Program) => readonly Definition[] | undefined,
): Program {
  for (const recursion of ruleRecursions(program).reverse()) {
    const replacements = program.definitions.includes(recursion) ? change(recursion, program) : undefined;
    if (replacements) program = withDefinitions(program, recursion, replacements);
  }
  return program;
}

export function soleEquation({ equations }: Recursion): Equation | undefined {
  return equations.length === 1 ? equations[0] : undefined;
}

export function unionView(relation: Relation, arms: readonly Select[], distinct: boolean): View {
  return { kind: "view", relation, body: { kind: "union", arms, distinct } };
}

export function restricted(select: Select, where: readonly Scalar[], ranges: readonly Range[] = []): Select {
  return { ...select, ranges: [...ranges, ...select.ranges], where: [...select.where, ...where] };
}

/** Puts a copy of `source` in place of a range that is not left-joined. */
export function inlined(select: Select, range: Range, source: Select): Select {
  const { ranges, where, outputs } = withFreshAliases(source);
  const replaced = replaceIn(select, rowFor(range.alias, outputs));
  return {
    ranges: replaced.ranges.flatMap((one) => (one.alias === range.alias ? ranges : [one])),
    where: [...replaced.where, ...where],
    outputs: replaced.outputs,
  };
}

/** Whether `inlined` would let a condition of the select meet a row that `source` excludes, and fail there. */
export function inliningCanFail(select: Select, { alias }: Range, source: Select): boolean {
  return conditionsOf(select).some((one) => canFailAmong(source, replace(one, rowFor(alias, source.outputs))));
}

/** Names columns in a note. */
export function labelsOf(relation: Relation, indexes: Iterable<number>): string {
  return [...indexes].map((index) => `\`${relation.columns[index]?.label}\``).join(", ");
}
