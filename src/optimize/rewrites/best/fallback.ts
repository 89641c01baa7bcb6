// Where pruning is right only for some data, R becomes σ[checks pass](pruned R) ⊎ σ[a check fails](R). Each side's
// base has the condition, so the other side has no rows to start from. A pruned R that ends on any data runs
// unconditionally instead, and the checks then read its rows, which saves a walk.
import { at } from "../../../diagnostics/unreachable.js";
import type {
  Definition,
  Equation,
  Program,
  Recursion,
  Relation,
  Scalar,
  Select,
  View,
} from "../../../normalize/ir.js";
import { boolType } from "../../../language/types.js";
import { alike, exists, literal, not, scan } from "../../../normalize/scalars.js";
import { mapRanges, mapSelects, relationsRead, withFreshAliases } from "../../../normalize/walk.js";
import { canFailPerRow, columnsMentioned } from "../../analysis/conditions.js";
import type { RuntimeCheck, RuntimeChecks } from "../../analysis/signs.js";
import { dependentsOf } from "../../analysis/uses.js";
import { projectOnKeys, type KeyProjection } from "../../edits/key-projection.js";
import { restricted, unionView } from "../../edits/selects.js";

/** A walk over the keys alone, which lets a check read only the rows that the starts reach. */
function walkFor(program: Program, recursion: Recursion): KeyProjection | undefined {
  const startsEverywhere = ({ ranges, where }: Select): boolean =>
    ranges.some(({ relation }) => relation.table) && where.length === 0;
  if (recursion.equations.some(({ base }) => base.some(startsEverywhere))) return undefined;
  // The walk would be a reader without a bound, and an earlier recursion may need one to end.
  const earlier = dependentsOf(
    program,
    program.definitions.filter((one) => one.kind === "recursion" && one !== recursion),
  );
  return relationsRead(recursion).some((read) => earlier.has(read)) ? undefined : projectOnKeys(recursion);
}

function renamed(definition: Definition, old: Relation, relation: Relation): Definition {
  const reading = mapSelects(definition, (select) =>
    withFreshAliases(mapRanges(select, (range) => (range.relation === old ? { ...range, relation } : range))),
  );
  if (reading.kind === "view") return reading;
  return { ...reading, equations: reading.equations.map((one) => (one.relation === old ? { ...one, relation } : one)) };
}

const failureOutputs = [literal(true, boolType)];

/** The relation that has a row if a check fails. `find` gives the rows that break a check in an arm, if it can. */
function failuresOf(
  { name }: Relation,
  checks: RuntimeChecks,
  find: (arm: Select, violation: Scalar) => Select | undefined,
): View {
  const isFirst = (check: RuntimeCheck, place: number): boolean =>
    !checks
      .slice(0, place)
      .some(({ site }) => site && site.arm === check.site?.arm && alike(site.violation, check.site.violation));
  const violations = checks.filter(isFirst).map(({ failed, site }): Select => {
    const found = (site && find(site.arm, site.violation)) ?? { ranges: [], where: [failed], outputs: [] };
    return withFreshAliases({ ...found, outputs: failureOutputs });
  });
  return unionView({ name: `${name}_failures`, columns: [{ label: "failed", type: boolType }] }, violations, true);
}

const hasRows = ({ relation }: View): Scalar => exists(scan(relation));

function startingIf(equation: Equation, condition: () => Scalar): Equation {
  return { ...equation, base: equation.base.map((arm) => restricted(arm, [condition()])) };
}

/** R, as the `pruned` rows, or else all its rows if there are `failures`. */
function orAllRows(recursion: Recursion, pruned: Select, failures: View): Definition[] {
  const equation = at(recursion.equations, 0);
  const { relation } = equation;
  const all = { ...relation, name: `${relation.name}_all` };
  const whole = { ...recursion, equations: [startingIf(equation, () => hasRows(failures))] };
  return [renamed(whole, relation, all), unionView(relation, [pruned, scan(all)], false)];
}

/** `prune` gets the recursion's first equation, with a base that is empty unless the checks pass. */
export function checkedFirst(
  program: Program,
  recursion: Recursion,
  checks: RuntimeChecks,
  prune: (equation: Equation) => Definition[] | undefined,
): Definition[] | undefined {
  const equation = at(recursion.equations, 0);
  if (checks.length === 0) return prune(equation);
  const { relation } = equation;
  const walk = walkFor(program, recursion);
  const failures = failuresOf(relation, checks, (arm, violation) => {
    const found = walk?.project(arm, [violation]);
    return found && restricted(found, found.outputs);
  });
  const pruned = prune(startingIf(equation, () => not(hasRows(failures))));
  const best = { ...relation, name: `${relation.name}_best` };
  return (
    pruned && [
      ...(walk ? [walk.recursion] : []),
      failures,
      ...pruned.map((one) => renamed(one, relation, best)),
      ...orAllRows(recursion, scan(best), failures),
    ]
  );
}

/**
 * For a `pruned` recursion with a guard on the column at `path`. Take the first step of a derivation that breaks a
 * check: a kept row covers its source, and but for the guard joins the same rows. So the checks need only the kept rows.
 */
export function checkedAfterwards(
  recursion: Recursion,
  pruned: Recursion,
  checks: RuntimeChecks,
  path: number,
): Definition[] {
  const { relation } = at(recursion.equations, 0);
  const best = { ...relation, name: `${relation.name}_best` };
  const failures = failuresOf(relation, checks, (arm, violation) => {
    const own = arm.ranges.filter((range) => range.relation === relation);
    const readsPath = (one: Scalar): boolean => own.some(({ alias }) => columnsMentioned([one], alias).has(path));
    return { ...arm, where: [...arm.where.filter((one) => !readsPath(one) && !canFailPerRow(one)), violation] };
  });
  return [
    ...[pruned, failures].map((one) => renamed(one, relation, best)),
    ...orAllRows(recursion, restricted(scan(best), [not(hasRows(failures))]), failures),
  ];
}
