// Gives some readers of a relation a copy of its definition, which later rewrites can narrow for them alone.
import type { Definition, Program, Range, Relation, Select } from "../../normalize/ir.js";
import { mapRanges, mapSelects, relationsOf, selectsOf, withFreshAliases } from "../../normalize/walk.js";
import { outermost, type Use } from "../analysis/uses.js";

/** A definition of new relations with the same rows. A recursion must have no locals. */
export function copyOf<Kind extends Definition>(definition: Kind): Kind {
  const copies = new Map(relationsOf(definition).map((relation) => [relation, { ...relation }]));
  const copied = (relation: Relation): Relation => copies.get(relation) ?? relation;
  const copy = mapSelects(definition, (select) =>
    mapRanges(withFreshAliases(select), (range) => ({ ...range, relation: copied(range.relation) })),
  );
  return (
    copy.kind === "view"
      ? { ...copy, relation: copied(copy.relation) }
      : { ...copy, equations: copy.equations.map((one) => ({ ...one, relation: copied(one.relation) })) }
  ) as Kind;
}

/**
 * Points these uses at `relation`, which `copy` defines. The copy comes straight after the original, so selection
 * narrows it first, and may do so by the original's rows.
 */
export function withCopyFor(program: Program, original: Relation, copy: Definition, uses: readonly Use[]): Program {
  const [relation = original] = relationsOf(copy);
  const movedIn = (select: Select): Use[] => uses.filter((use) => outermost(use).select === select);
  const change = (select: Select): Select => {
    const moved = movedIn(select).map(({ range }) => range.alias);
    const redirect = (range: Range): Range => (moved.includes(range.alias) ? { ...range, relation } : range);
    return moved.length === 0 ? select : mapRanges(select, redirect);
  };
  const isChanged = (one: Definition): boolean =>
    (one.kind === "recursion" && one.locals.length > 0) || selectsOf(one).some((select) => movedIn(select).length > 0);
  const definitions = program.definitions.flatMap((one) => {
    if (relationsOf(one).includes(original)) return [one, copy];
    return isChanged(one) ? mapSelects(one, change) : one;
  });
  return { ...program, definitions, result: change(program.result) };
}
