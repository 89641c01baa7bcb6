// Tells where finding all the cycles of a graph cannot pay. A wrong guess costs speed, never correctness.
import { at } from "../../../diagnostics/unreachable.js";
import type { Range, Scalar, Select } from "../../../normalize/ir.js";
import { freeAliases } from "../../../normalize/walk.js";
import { columnsMentioned, isOperation } from "../../analysis/conditions.js";
import type { Uses } from "../../analysis/uses.js";
import { filtersOn, isSameFilter } from "../../analysis/whole-closure.js";
import { inlined } from "../../edits/selects.js";
import { covers } from "./links.js";

/** A link that scans a union, as one link for each of its arms. */
function armsOf(uses: Uses, link: Select): Select[] {
  const [range, ...others] = link.ranges;
  const definition = range && others.length === 0 ? uses.definition(range.relation) : undefined;
  if (!range || definition?.kind !== "view" || definition.body.kind !== "union") return [link];
  return definition.body.arms.map((arm) => inlined(link, range, arm));
}

/** Whether the graph is undirected, as `union(edges, reversed(edges))` is. */
export function leadBothWays(uses: Uses, links: readonly Select[]): boolean {
  const arms = links.flatMap((link) => armsOf(uses, link));
  return arms.every((link) => {
    const reverse = { ...link, outputs: [at(link.outputs, 1), at(link.outputs, 0)] };
    return arms.some((other) => covers(other, reverse));
  });
}

/** Whether a base arm narrows its starts by a join or a filter that the steps lack, and so may reach little of the graph. */
export function picksStarts({ ranges, where }: Select, links: readonly Select[]): boolean {
  const isWalked = ({ relation }: Range): boolean =>
    links.some((link) => link.ranges.some((range) => range.relation === relation));
  const isInSteps = (filter: Scalar, own: Range): boolean =>
    links.some((link) =>
      link.ranges.some(
        (range) =>
          range.relation === own.relation &&
          filtersOn(link, range).some((other) => isSameFilter([filter, own], [other, range])),
      ),
    );
  const narrows = (one: Scalar, range: Range): boolean =>
    freeAliases([one]).size === 1 &&
    columnsMentioned([one], range.alias).size === 1 &&
    !isOperation(one, "not") &&
    !isOperation(one, "notEqual") &&
    !isInSteps(one, range);
  return (
    (ranges.some(isWalked) && !ranges.every(isWalked)) ||
    ranges.some((range) => where.some((one) => narrows(one, range)))
  );
}
