// For a search from a few starts: finds the nodes that each start reaches and that lead back to it. Both walks stay
// within what the starts reach.
import { at } from "../../../diagnostics/unreachable.js";
import type { ScalarType } from "../../../language/types.js";
import type { Definition, Recursion, Relation, Select } from "../../../normalize/ir.js";
import { columnOf, present, rangeOver } from "../../../normalize/scalars.js";
import { withFreshAliases } from "../../../normalize/walk.js";
import { equal, widestLinks, withLink } from "./links.js";
import { startIn, type CycleSearch } from "./search.js";

/** The set of the pairs `(start, node)` on a cycle, and the definitions that give it. */
export function wayBack(
  recursion: Recursion,
  search: CycleSearch,
  type: ScalarType,
): { relation: Relation; definitions: Definition[] } {
  const { equation, node, closings } = search;
  const links = widestLinks([...search.links.values()]);
  const columns = ["start", "node"].map((label) => ({ label, type }));
  const ahead = rangeOver({ name: `${equation.relation.name}_ahead`, columns }, "ahead");
  const back = rangeOver({ name: `${equation.relation.name}_back`, columns }, "back");
  const [start, reached] = [columnOf(ahead, 0), columnOf(ahead, 1)];
  const [goal, behind] = [columnOf(back, 0), columnOf(back, 1)];
  const set = (relation: Relation, base: readonly Select[], step: readonly Select[]): Recursion => ({
    ...recursion,
    equations: [{ relation, category: "set", base, step }],
  });

  const forwards = set(
    ahead.relation,
    equation.base.map((arm) => {
      const outputs = [startIn(search, arm), at(arm.outputs, node)];
      return withFreshAliases({ ...arm, where: [...arm.where, ...outputs.flatMap(present)], outputs });
    }),
    links.map((link) =>
      withLink([ahead], link, (from, to) => ({ where: [equal(from, reached)], outputs: [start, to] })),
    ),
  );
  const outputs = [start, reached];
  const backwards = set(
    back.relation,
    [
      ...(closings.includes(null) ? [{ ranges: [ahead], where: [equal(reached, start)], outputs }] : []),
      ...widestLinks(closings.filter((one) => one !== null)).map((link) =>
        withLink([ahead], link, (from, to) => ({ where: [equal(from, reached), equal(to, start)], outputs })),
      ),
    ],
    links.map((link) =>
      withLink([back, ahead], link, (from, to) => ({
        where: [equal(to, behind), equal(start, goal), equal(reached, from)],
        outputs,
      })),
    ),
  );
  return { relation: back.relation, definitions: [forwards, backwards] };
}
