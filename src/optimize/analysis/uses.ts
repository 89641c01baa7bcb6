// Who defines each relation of a program, and who reads it.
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
} from "../../normalize/ir.js";
import { isRuleForm } from "../../normalize/shape.js";
import { relationsOf, scalarsOf, selectsOfBody, withLocals } from "../../normalize/walk.js";

/** Where a select's rows go. `opaque` is the result, or a recursion whose exact rounds matter. */
export type Sink =
  | View
  | Readonly<{ kind: "equation"; recursion: Recursion; equation: Equation }>
  | Readonly<{ kind: "opaque" }>
  | Readonly<{ kind: "subquery"; scalar: Extract<Scalar, { select: Select }>; around: Site }>;

/** A select, and where its rows go. */
export interface Site {
  readonly select: Select;
  readonly sink: Sink;
}

/** One range over a relation, in its select. */
export interface Use extends Site {
  readonly range: Range;
}

export interface Uses {
  /** Every range over a relation, in subqueries too. */
  readonly of: (relation: Relation) => readonly Use[];
  /** Undefined for a table. */
  readonly definition: (relation: Relation) => Definition | undefined;
}

export function armsIn({ base, step }: Equation): Select[] {
  return [...base, ...step];
}

/** A rewrite leaves most definitions as they are, so each is examined only once. */
function memoized<Key extends object, Result>(compute: (key: Key) => Result): (key: Key) => Result {
  const results = new WeakMap<Key, Result>();
  return (key) => {
    const result = results.get(key) ?? compute(key);
    results.set(key, result);
    return result;
  };
}

function usesAt(site: Site): Use[] {
  const found = site.select.ranges.map((range): Use => ({ ...site, range }));
  const visit = (scalar: Scalar): void => {
    if (scalar.kind === "operation") scalar.operands.forEach(visit);
    else if ("select" in scalar)
      found.push(...usesAt({ select: scalar.select, sink: { kind: "subquery", scalar, around: site } }));
  };
  scalarsOf(site.select).forEach(visit);
  return found;
}

function sitesOf(definition: Definition): Site[] {
  if (definition.kind === "view") return selectsOfBody(definition.body).map((select) => ({ select, sink: definition }));
  const rules = isRuleForm(definition);
  return definition.equations.flatMap((equation) => {
    const sink: Sink = rules ? { kind: "equation", recursion: definition, equation } : { kind: "opaque" };
    return armsIn(equation).map((select) => ({ select, sink }));
  });
}

/** The relations that a definition and its locals define, and their uses of relations. */
export const contentsOf = memoized((definition: Definition) => {
  const all = withLocals([definition]);
  return {
    defines: all.flatMap((one) => relationsOf(one).map((relation) => [relation, one] as const)),
    uses: all.flatMap(sitesOf).flatMap(usesAt),
  };
});

export const resultUses = memoized((select: Select) => usesAt({ select, sink: { kind: "opaque" } }));

export const usesIn = memoized((program: Program): Uses => {
  const uses = new Map<Relation, Use[]>();
  const definitions = new Map<Relation, Definition>();
  const record = (use: Use): unknown => uses.get(use.range.relation)?.push(use) ?? uses.set(use.range.relation, [use]);
  for (const definition of program.definitions) {
    const contents = contentsOf(definition);
    for (const [relation, owner] of contents.defines) definitions.set(relation, owner);
    contents.uses.forEach(record);
  }
  resultUses(program.result).forEach(record);
  return { of: (relation) => uses.get(relation) ?? [], definition: (relation) => definitions.get(relation) };
});

/** The outermost select around a site, which is the site itself unless it is a subquery. */
export function outermost(site: Site): Site {
  return site.sink.kind === "subquery" ? outermost(site.sink.around) : site;
}

/** The uses of one of a recursion's relations outside its own steps. */
export function consumersOf(uses: Uses, recursion: Recursion, relation: Relation): Use[] {
  return uses.of(relation).filter(({ sink }) => sink.kind !== "equation" || sink.recursion !== recursion);
}

/** The relations of these definitions, and all that are computed from them. */
export function dependentsOf(program: Program, sources: readonly Definition[]): Set<Relation> {
  const dependents = new Set(sources.flatMap(relationsOf));
  for (const definition of program.definitions) {
    const { defines, uses } = contentsOf(definition);
    if (uses.some(({ range }) => dependents.has(range.relation)))
      for (const [relation] of defines) dependents.add(relation);
  }
  return dependents;
}

/** The selects whose outputs are a relation's rows, where it is a union or an equation. */
export function armsOf(uses: Uses, relation: Relation): readonly Select[] | undefined {
  const definition = uses.definition(relation);
  if (definition?.kind === "view") return definition.body.kind === "union" ? definition.body.arms : undefined;
  const equation = definition?.equations.find((one) => one.relation === relation);
  return equation && armsIn(equation);
}

export function soleEquation({ equations }: Recursion): Equation | undefined {
  return equations.length === 1 ? equations[0] : undefined;
}
