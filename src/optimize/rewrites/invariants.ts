// Computes once, before the rounds, the joins in a step that do not depend on the recursion. (Normalization has
// already made views of its groups, limits and other such parts.)
// Side condition: the join mentions no recursive row, and cannot fail on the rows that no step reaches. It is taken out
// only if the base reads all of its tables in full anyway: otherwise the step may need a few of its rows, which it can
// reach through the tables' indexes.
import type { Recursion, Relation, Scalar, Select, View } from "../../normalize/ir.js";
import { freeAliases, relationsOf } from "../../normalize/walk.js";
import { canFail, componentsOf, isOperation, type Component } from "../analysis/conditions.js";
import { rewriteRecursions, unionView } from "../edit.js";
import type { Rewrite } from "../rewrite.js";
import { portsOf, reading, subjoinOf } from "../analysis/subjoin.js";

/**
 * The joins of an arm among finished relations alone, which the rest of the arm enters at one range. Where it enters at
 * two, the conditions between them are mere filters, and their join by itself may be as large as a product.
 */
function finishedJoins({ ranges, where }: Select, own: ReadonlySet<Relation>): Component[] {
  const finished = ranges.filter(({ relation, on }) => !on && !own.has(relation));
  const aliases = new Set(finished.map(({ alias }) => alias));
  const closed = where.filter((one) => [...freeAliases([one])].every((alias) => aliases.has(alias)));
  const entered = freeAliases(where.filter((one) => isOperation(one, "equal") && !closed.includes(one)));
  const isKeyed = (one: Scalar): boolean => isOperation(one, "equal") || freeAliases([one]).size === 1;
  const movable = closed.filter((one) => isKeyed(one) && !canFail(one));
  return componentsOf(finished, movable).filter(
    (join) => join.ranges.length > 1 && join.ranges.filter(({ alias }) => entered.has(alias)).length === 1,
  );
}

/** Whether a base arm joins these same relations, with no other relation and no other filter to narrow them. */
function isReadInFull(join: Component, { equations }: Recursion): boolean {
  const filters = ({ where }: Component): number => where.filter((one) => freeAliases([one]).size < 2).length;
  const within = (a: Component, b: Component): boolean =>
    a.ranges.every(({ relation }) => b.ranges.some((range) => range.relation === relation));
  const unfiltered = (arm: Select): boolean => filters(arm) === 0 && arm.ranges.length === 1;
  const bases = equations.flatMap(({ base }) => base);
  const scanned = { ranges: bases.filter(unfiltered).flatMap(({ ranges }) => ranges), where: [] };
  return (
    within(join, scanned) ||
    bases.some((arm) => filters(arm) <= filters(join) && within(arm, join) && within(join, arm))
  );
}

export const invariants: Rewrite = {
  name: "invariants",
  apply: (original, { note }) =>
    rewriteRecursions(original, (recursion) => {
      const own = new Set(relationsOf(recursion));
      const views: View[] = [];
      const equations = recursion.equations.map((equation) => {
        const { name } = equation.relation;
        const step = equation.step.map((arm) => {
          const joins = finishedJoins(arm, own)
            .filter((join) => isReadInFull(join, recursion))
            .map((join) => [join, subjoinOf(`${name}_links`, join, portsOf(arm, join))] as const);
          views.push(...joins.map(([, { relation, select }]) => unionView(relation, [select], false)));
          return joins.length > 0 ? reading(arm, joins) : arm;
        });
        return { ...equation, step };
      });
      if (views.length === 0) return undefined;
      note(
        recursion.origin,
        `computes ${views.length === 1 ? "one join" : `${views.length} joins`} of the step only once`,
      );
      return [...views, { ...recursion, equations }];
    }),
};
