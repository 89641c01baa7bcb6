// An engine moves `key = ?` into a grouping or a union, where an index can serve it, but not a test of a value that it
// reads from the CTE of params. So such a test is moved here:
//
//   σ[key == p] group(R)   becomes   group(σ[key == p] R)
//
// Side conditions: nothing else reads the view, and it is not the right side of a left join. The test reads only keys of
// a grouping or of a numbering, or columns of a union. With their values put in, it cannot fail and has no subquery.
import { at } from "../../../diagnostics/unreachable.js";
import { isFallible } from "../../../normalize/hazards.js";
import type { Body, Definition, Program, Range, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { freeAliases, mapBody, mapSelects, rangesIn, relationsRead, replace } from "../../../normalize/walk.js";
import { rowSubstitution, selectsOfBody, some } from "../../../normalize/walk.js";

/** Whether the body treats rows that differ in this column apart from each other. */
function separatesBy(body: Body, index: number): boolean {
  if (body.kind === "group") return index < body.keys;
  return body.kind === "rank" ? body.partition.includes(index) : body.kind === "union";
}

/** The body with the test in each of its selects, if that gives the same rows. */
function filtered(body: Body, { alias }: Range, test: Scalar): Body | undefined {
  if (some(test, (one) => one.kind === "column" && !separatesBy(body, one.index))) return undefined;
  const within = ({ outputs }: Select): Scalar => replace(test, rowSubstitution(alias, outputs));
  const isUnsafe = (one: Scalar): boolean => isFallible(one) || "select" in one;
  if (selectsOfBody(body).some((select) => some(within(select), isUnsafe))) return undefined;
  return mapBody(body, (select) => ({ ...select, where: [...select.where, within(select)] }));
}

export function withEarlyFilters(program: Program, params: ReadonlySet<string>): Program {
  const reads = [...program.definitions.flatMap(relationsRead), ...rangesIn(program.result).map((one) => one.relation)];
  const bodies = new Map<Relation, Body>();
  for (const one of program.definitions) {
    const isReadOnce = one.kind === "view" && reads.indexOf(one.relation) === reads.lastIndexOf(one.relation);
    if (isReadOnce) bodies.set(one.relation, one.body);
  }

  function move(test: Scalar, { ranges }: Select): boolean {
    const [alias, ...others] = freeAliases([test]);
    const range = ranges.find((one) => one.alias === alias && !one.on && !one.source);
    const body = range && others.length === 0 ? bodies.get(range.relation) : undefined;
    if (!range || !body || !some(test, (one) => one.kind === "param" && params.has(one.param.name))) return false;
    const changed = filtered(body, range, test);
    if (changed) bodies.set(range.relation, changed);
    return changed !== undefined;
  }

  const without = (select: Select): Select => ({ ...select, where: select.where.filter((one) => !move(one, select)) });
  const result = without(program.result);
  // Readers come first, so that a test goes on through a chain of views.
  const definitions: Definition[] = [];
  for (let place = program.definitions.length - 1; place >= 0; place--) {
    const one = at(program.definitions, place);
    const current = one.kind === "view" ? { ...one, body: bodies.get(one.relation) ?? one.body } : one;
    definitions.unshift(mapSelects(current, without));
  }
  return { ...program, definitions, result };
}
