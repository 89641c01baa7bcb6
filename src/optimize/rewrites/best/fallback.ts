// Where pruning is right only for some data, R becomes σ[checks pass](pruned R) ⊎ σ[a check fails](R). Each side's
// base has the condition, so the other side has no rows to start from.
import { at } from "../../../diagnostics/unreachable.js";
import type { Definition, Equation, Program, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { boolType } from "../../../language/types.js";
import { exists, literal, not, scan } from "../../../normalize/scalars.js";
import { mapRanges, mapSelects, relationsRead, withFreshAliases } from "../../../normalize/walk.js";
import type { RuntimeChecks } from "../../analysis/signs.js";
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

/** `prune` gets the recursion's one equation, with a base that is empty unless the checks pass. */
export function withFallback(
  program: Program,
  recursion: Recursion,
  checks: RuntimeChecks,
  prune: (equation: Equation) => Definition[] | undefined,
): Definition[] | undefined {
  const equation = at(recursion.equations, 0);
  if (checks.length === 0) return prune(equation);
  const { relation, base } = equation;
  const walk = walkFor(program, recursion);
  const outputs = [literal(true, boolType)];
  const violations = checks.map(({ failed, site }): Select => {
    if (!walk || !site) return withFreshAliases({ ranges: [], where: [failed], outputs });
    const found = walk.project(site.arm, [site.violation]);
    return { ...restricted(found, found.outputs), outputs };
  });
  const failures: Relation = { name: `${relation.name}_failures`, columns: [{ label: "failed", type: boolType }] };
  const failed = (): Scalar => exists(scan(failures));
  const pruned = prune({ ...equation, base: base.map((arm) => restricted(arm, [not(failed())])) });
  if (!pruned) return undefined;
  const whole = { ...recursion, equations: [{ ...equation, base: base.map((arm) => restricted(arm, [failed()])) }] };
  const [best, all] = [
    { ...relation, name: `${relation.name}_best` },
    { ...relation, name: `${relation.name}_all` },
  ];
  return [
    ...(walk ? [walk.recursion] : []),
    unionView(failures, violations, true),
    ...pruned.map((one) => renamed(one, relation, best)),
    renamed(whole, relation, all),
    unionView(relation, [scan(best), scan(all)], false),
  ];
}
