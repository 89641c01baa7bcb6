// Semi-naive evaluation: a round of a recursion in rule form derives rows only from those that the last round added.
import { at } from "../../../diagnostics/unreachable.js";
import type { Body, Equation, Range, Relation, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { columnOf, columnsOf, exists, not, present, rangeOver, same, scan } from "../../../normalize/scalars.js";
import { rangesOver } from "../../../normalize/shape.js";
import { freeAliases } from "../../../normalize/walk.js";
import { asOneSelect } from "../writer/derived.js";
import { bestAmong, covers, soleCriterion } from "./best-rows.js";
import { reroute, type Route } from "./route.js";

/** The rows that the last round added, those that were there before it, and both. */
export type RowAge = "new" | "old" | "all";

/** Where to read a relation's rows of one age. */
export type RouteByAge = (relation: Relation, age: RowAge) => Route;

function areJoined({ where }: Select, a: Range, b: Range): boolean {
  return where
    .map((condition) => freeAliases([condition]))
    .some((aliases) => aliases.has(a.alias) && aliases.has(b.alias));
}

/**
 * The derivations that use a new row, each exactly once: an arm is taken once for each of its recursive ranges, with
 * new rows there, old rows in the ranges before it and all rows in those after. The new rows come first in each join.
 * With `tablesFirst` they come last instead, unless a condition joins them to a table. That suits an engine that
 * hashes all rows in each round anyway.
 */
export function newDerivations(
  step: readonly Select[],
  own: ReadonlySet<Relation>,
  store: RouteByAge,
  tablesFirst = false,
): Select[] {
  return step.flatMap((arm) => {
    const recursive = rangesOver(arm, own);
    return recursive.map((pivot, position) => {
      const others = arm.ranges.filter((range) => range !== pivot);
      const tables = others.filter((range) => !own.has(range.relation) && !range.on);
      const last = tablesFirst && tables.length > 0 && !tables.some((table) => areJoined(arm, pivot, table));
      const ranges = last ? [...new Set([...tables, ...others]), pivot] : [pivot, ...others];
      return reroute({ ...arm, ranges }, ({ alias, relation }) => {
        const index = recursive.findIndex((range) => range.alias === alias);
        return index < 0 ? undefined : store(relation, index === position ? "new" : index < position ? "old" : "all");
      });
    });
  });
}

/**
 * The rows of these arms to add to the relation: for a set, those that it lacks, and under `best`, those that improve
 * on its own. `held` is where its rows so far are, if it has any.
 */
export function newRowsOf(
  { relation, category, best }: Equation,
  arms: readonly Select[],
  held: Route | null,
): Body & { kind: "union" } {
  if (!best && (category === "bag" || !held)) return { kind: "union", arms, distinct: category === "set" };
  const candidate = best ? bestAmong(relation, arms, best) : asOneSelect("candidate", relation.columns, arms, true);
  if (!held) return { kind: "union", arms: [candidate], distinct: false };
  const existing = scan(relation, "known");
  const conditions = best
    ? covers(relation, best, existing.outputs, candidate.outputs)
    : existing.outputs.map((cell, index) => same(cell, at(candidate.outputs, index)));
  const covered = exists(reroute(restrict(existing, ...conditions), () => held));
  return { kind: "union", arms: [restrict(candidate, not(covered))], distinct: false };
}

/**
 * The arms of `newRowsOf` for an engine that hashes. That takes an outer join on comparisons in one pass, but first
 * collects the distinct outer values for a subquery with an inequality. Any other ON would be a nested loop.
 */
export function newRowsByHashing(equation: Equation, arms: readonly Select[], held: Route): readonly Select[] {
  const { relation, best } = equation;
  const criterion = best && soleCriterion(best);
  if (!best || !criterion || relation.columns.length === 1) return newRowsOf(equation, arms, held).arms;
  const candidate = bestAmong(relation, arms, best);
  const existing = rangeOver(relation, "known");
  const cover = { ...existing, on: covers(relation, best, columnsOf(existing), candidate.outputs) };
  const uncovered = restrict(candidate, ...present(columnOf(cover, criterion.index)).map(not));
  const joined = { ...uncovered, ranges: [...uncovered.ranges, cover] };
  return [reroute(joined, (range) => (range.alias === cover.alias ? held : undefined))];
}
