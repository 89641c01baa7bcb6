// Makes a relation of a join between a recursive row and a table that several non-linear rules repeat. Each rule is run
// once for each of its recursive rows, so a round would otherwise redo that join many times, over all rows so far.
// Side condition: the rules are those of sets, so it does no harm that the new relation drops duplicates.
import { at } from "../../diagnostics/unreachable.js";
import type { Equation, Relation, Select } from "../../normalize/ir.js";
import { columnsOf } from "../../normalize/scalars.js";
import { rangesOver } from "../../normalize/shape.js";
import { freeAliases, relationsOf, replace } from "../../normalize/walk.js";
import { canFail, isOperation, rowFor, sameCondition, type Component } from "../analysis/conditions.js";
import { rewriteRecursions } from "../edit.js";
import type { Rewrite } from "../rewrite.js";
import { portsOf, reading, subjoinOf, type Port, type Subjoin } from "../analysis/subjoin.js";

/** A recursive range and then a finished one that is joined with nothing else, in an arm. */
interface Pair extends Component {
  readonly arm: Select;
}

function pairsIn(arm: Select, own: ReadonlySet<Relation>): Pair[] {
  const atoms = new Set(rangesOver(arm, own));
  if (atoms.size < 2) return [];
  return arm.ranges.flatMap((table) => {
    if (table.on || own.has(table.relation)) return [];
    const where = arm.where.filter((one) => freeAliases([one]).has(table.alias));
    const joined = freeAliases(where);
    const atom = [...atoms].find(({ alias }) => joined.has(alias));
    const isKeyed = where.some((one) => isOperation(one, "equal") && freeAliases([one]).size === 2);
    if (!atom || joined.size > 2 || !isKeyed || where.some(canFail)) return [];
    atoms.delete(atom);
    return [{ arm, ranges: [atom, table], where }];
  });
}

function areAlike(a: Pair, b: Pair): boolean {
  if (
    a.where.length !== b.where.length ||
    a.ranges.some(({ relation }, place) => relation !== b.ranges[place]?.relation)
  )
    return false;
  const renamers = b.ranges.map(({ alias }, place) => rowFor(alias, columnsOf(at(a.ranges, place))));
  const renamed = b.where.map((one) => replace(one, (inner) => renamers.map((rename) => rename(inner)).find(Boolean)));
  return a.where.every((one, place) => sameCondition(one, at(renamed, place)));
}

export const sharedJoins: Rewrite = {
  name: "shared-joins",
  apply: (program, { target, note }) =>
    rewriteRecursions(program, (recursion) => {
      const { equations, origin } = recursion;
      if (!target.generalRecursion || equations.some(({ category, best }) => category === "bag" || best))
        return undefined;
      const own = new Set(relationsOf(recursion));
      const groups: Pair[][] = [];
      for (const pair of [...new Set(equations.flatMap(({ step }) => step))].flatMap((arm) => pairsIn(arm, own))) {
        const group = groups.find((one) => areAlike(at(one, 0), pair));
        if (group) group.push(pair);
        else groups.push([pair]);
      }

      const added: Equation[] = [];
      const shared: [Pair, Subjoin][] = [];
      for (const group of groups.filter(({ length }) => length > 1)) {
        const ports = new Map(
          group.flatMap((pair) => portsOf(pair.arm, pair)).map((port): [string, Port] => [port.join(), port]),
        );
        if (ports.size === 0) continue;
        const names = at(group, 0).ranges.map(({ relation }) => relation.name);
        const subjoin = subjoinOf(names.join("_"), at(group, 0), [...ports.values()]);
        added.push({ relation: subjoin.relation, category: "set", base: [], step: [subjoin.select] });
        shared.push(...group.map((pair): [Pair, Subjoin] => [pair, subjoin]));
        note(origin, `joins \`${names.join("` with `")}\` once for ${group.length} uses`);
      }
      if (added.length === 0) return undefined;
      const rewritten = (arm: Select): Select =>
        reading(
          arm,
          shared.filter(([pair]) => pair.arm === arm),
        );
      return [
        { ...recursion, equations: [...equations.map((one) => ({ ...one, step: one.step.map(rewritten) })), ...added] },
      ];
    }),
};
