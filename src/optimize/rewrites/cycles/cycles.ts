// σ[start = node](R) with R = B ∪ R∘E becomes σ[start = node](R) with R = (B ⋉ C) ∪ R∘(E ⋉ C), where C is the set of
// the links of B and E that lie on a cycle. The reader may also close the walk by one more link.
// Side condition: R is linear, `start` is carried, each step takes `node` along a link, and every reader wants only
// walks that come back. Such a walk is a cycle, so all its links are in C. C is found without the conditions that can
// fail or that mention the walk, which only makes it larger, and is a set, so joining it repeats no row of a bag.
import { at } from "../../../diagnostics/unreachable.js";
import { withNullability, type ScalarType } from "../../../language/types.js";
import type { Definition, Program, Recursion, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { alike, columnOf, rangeOver } from "../../../normalize/scalars.js";
import { relationsRead } from "../../../normalize/walk.js";
import { canFailPerRow, hasSubquery } from "../../analysis/conditions.js";
import { readersOf } from "../../analysis/demand.js";
import { endlessBeside } from "../../analysis/endless.js";
import { computedColumns } from "../../analysis/lineage.js";
import { estimatesFor } from "../../analysis/selectivity.js";
import { usesIn } from "../../analysis/uses.js";
import { rewriteRecursions } from "../../edits/program.js";
import { restricted } from "../../edits/selects.js";
import type { Rewrite, RewriteTarget } from "../../rewrite.js";
import { cyclicLinks } from "./cyclic-links.js";
import { equal, linkIn } from "./links.js";
import { leadBothWays, picksStarts } from "./payoff.js";
import { cycleSearchIn, startIn, type CycleSearch } from "./search.js";
import { wayBack } from "./way-back.js";

interface Pruned {
  readonly definitions: readonly Definition[];
  readonly detail: string;
}

/** The arm, for the rows whose `values` are a row of `relation`. */
function within(arm: Select, relation: Relation, values: readonly Scalar[]): Select {
  const range = rangeOver(relation, "cyclic");
  return restricted(
    arm,
    values.map((value, place) => equal(value, columnOf(range, place))),
    [range],
  );
}

function nodeType({ equation, node }: CycleSearch): ScalarType {
  return withNullability(at(equation.relation.columns, node).type, false);
}

function fromFewStarts(recursion: Recursion, search: CycleSearch): Pruned | undefined {
  const { equation, node } = search;
  // Such a recursion is itself one walk over what the starts reach.
  if (equation.category === "set" && computedColumns(recursion, equation.relation).size === 0) return undefined;
  const { relation, definitions } = wayBack(recursion, search, nodeType(search));
  const prune = (arm: Select): Select => within(arm, relation, [startIn(search, arm), at(arm.outputs, node)]);
  const pruned = { ...equation, base: equation.base.map(prune), step: equation.step.map(prune) };
  return {
    definitions: [...definitions, { ...recursion, equations: [pruned] }],
    detail: "walks only the links that lead back to its starts",
  };
}

function fromEveryStart(recursion: Recursion, search: CycleSearch): Pruned | string {
  const { equation, node } = search;
  const links = new Map(search.links);
  for (const arm of equation.base) {
    const [from, to] = [startIn(search, arm), at(arm.outputs, node)];
    if (alike(from, to)) continue;
    const link = linkIn(arm, from, to);
    if (!link) return "the base does not join its two ends, or does so by a left join";
    links.set(arm, link);
  }
  const all = [...links.values(), ...search.closings.filter((one) => one !== null)];
  const { relation, definitions } = cyclicLinks(recursion, all, nodeType(search));
  const prune = (arm: Select): Select => {
    const link = links.get(arm);
    return link ? within(arm, relation, link.outputs) : arm;
  };
  const pruned = { ...equation, base: equation.base.map(prune), step: equation.step.map(prune) };
  return {
    definitions: [...definitions, { ...recursion, equations: [pruned] }],
    detail: "walks only the links that lie on a cycle",
  };
}

function prunedToCycles(program: Program, recursion: Recursion, target: RewriteTarget): Pruned | string | undefined {
  const search = cycleSearchIn(
    recursion,
    readersOf(program, recursion).flatMap((reader) => reader.demands),
  );
  if (typeof search !== "object") return search;
  if (search.links.size === 0) return undefined;
  if (!target.setRecursion) return "finding the cycles needs a recursion that drops duplicates";
  const ends = search.equation.base.flatMap((arm) => [startIn(search, arm), at(arm.outputs, search.node)]);
  if (ends.some((one) => canFailPerRow(one) || hasSubquery(one)))
    return "the base computes an end by arithmetic or a subquery";
  // The links are read without the conditions on the walk, and an earlier recursion may need those to end.
  const endless = endlessBeside(program, recursion);
  if (relationsRead(recursion).some((read) => endless.has(read)))
    return "the links come from a `fix` that may never end";
  const uses = usesIn(program);
  const links = [...search.links.values()];
  if (leadBothWays(uses, links)) return "each link has its reverse, so all of them lie on a cycle";
  const startsFromFew =
    typeof search.start !== "number" ||
    estimatesFor(uses, recursion).startsFromFew ||
    search.equation.base.every((arm) => picksStarts(arm, links));
  return startsFromFew ? fromFewStarts(recursion, search) : fromEveryStart(recursion, search);
}

export const cycles: Rewrite = {
  name: "cycles",
  apply: (original, { target, note, decline }) =>
    rewriteRecursions(original, (recursion, program) => {
      const pruned = prunedToCycles(program, recursion, target);
      if (typeof pruned === "string") decline(recursion.origin, pruned);
      if (typeof pruned !== "object") return undefined;
      note(recursion.origin, pruned.detail);
      return pruned.definitions;
    }),
};
