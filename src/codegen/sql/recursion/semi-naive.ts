// Semi-naive evaluation: a round of a recursion in rule form derives rows only from those that the last round added.
import { at } from "../../../diagnostics/unreachable.js";
import { criteriaOf, keysOf } from "../../../normalize/best.js";
import type { Body, Equation, Range, Recursion, Relation, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { columnOf, columnsOf, exists, not, present, rangeOver, same, scan } from "../../../normalize/scalars.js";
import { rangesOver } from "../../../normalize/shape.js";
import { freeAliases } from "../../../normalize/walk.js";
import { asOneSelect } from "../writer/derived.js";
import { acrossRounds, bestAmong, covers, isConjunctive, soleCriterion, withinRound } from "./best-rows.js";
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
  recursion: Recursion,
  { relation, category, best }: Equation,
  arms: readonly Select[],
  held: Route | null,
): Body & { kind: "union" } {
  if (!best && (category === "bag" || !held)) return { kind: "union", arms, distinct: category === "set" };
  const across = best && acrossRounds(recursion, best);
  const thinned = (rows: readonly Select[]): Select =>
    best
      ? bestAmong(relation, rows, withinRound(recursion, best))
      : asOneSelect("candidate", relation.columns, rows, true);
  const uncovered = (offered: Select): Select => {
    if (!held) return offered;
    const existing = scan(relation, "known");
    const conditions = across
      ? covers(relation, across, existing.outputs, offered.outputs)
      : existing.outputs.map((cell, index) => same(cell, at(offered.outputs, index)));
    return restrict(offered, not(exists(reroute(restrict(existing, ...conditions), () => held))));
  };
  // A key is cheaper to look up than rows are to rank. A computed key could overflow on a pair that the arm rejects.
  const looksUpFirst =
    across &&
    !soleCriterion(best) &&
    criteriaOf(across).length === 0 &&
    arms.every(({ outputs }) => keysOf(relation, across).every((key) => at(outputs, key).kind === "column"));
  const rows = looksUpFirst ? thinned(arms.map(uncovered)) : uncovered(thinned(arms));
  return { kind: "union", arms: [rows], distinct: false };
}

/**
 * The arms of `newRowsOf` for an engine that hashes. That takes an outer join on comparisons in one pass, but first
 * collects the distinct outer values for a subquery with an inequality. Any other ON would be a nested loop.
 */
export function newRowsByHashing(
  recursion: Recursion,
  equation: Equation,
  arms: readonly Select[],
  held: Route,
): readonly Select[] {
  const { relation, best } = equation;
  const across = best && acrossRounds(recursion, best);
  const [criterion] = across ? criteriaOf(across) : [];
  if (!across || !criterion || !isConjunctive(relation, across) || keysOf(relation, across).length === 0)
    return newRowsOf(recursion, equation, arms, held).arms;
  const candidate = bestAmong(relation, arms, withinRound(recursion, best));
  const existing = rangeOver(relation, "known");
  const cover = { ...existing, on: covers(relation, across, columnsOf(existing), candidate.outputs) };
  const uncovered = restrict(candidate, ...present(columnOf(cover, criterion.index)).map(not));
  const joined = { ...uncovered, ranges: [...uncovered.ranges, cover] };
  return [reroute(joined, (range) => (range.alias === cover.alias ? held : undefined))];
}
