// Semi-naive evaluation: a round of a recursion in rule form derives rows only from those that the last round added.
import { at } from "../../../diagnostics/unreachable.js";
import type { Best, Body, Equation, Range, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { exists, not, same, scan, test } from "../../../normalize/scalars.js";
import { rangesOver } from "../../../normalize/shape.js";
import { freeAliases } from "../../../normalize/walk.js";
import { asOneSelect, derived } from "../writer/derived.js";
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

/** The best of these rows for each key. */
function bestPerKey({ name, columns }: Relation, arms: readonly Select[], best: Best): Select {
  const keysFirst = <T>(items: readonly T[]): T[] => [...items.toSpliced(best.index, 1), at(items, best.index)];
  const select = asOneSelect("candidate", columns, arms);
  const keys = columns.length - 1;
  const aggregates = [{ function: best.direction, index: keys }];
  const body: Body = { kind: "group", select: { ...select, outputs: keysFirst(select.outputs) }, keys, aggregates };
  const grouped = scan(derived(`best_${name}`, keysFirst(columns), body));
  const value = at(grouped.outputs, keys);
  const outputs = grouped.outputs.slice(0, keys).toSpliced(best.index, 0, value);
  // Without keys, a grouping has a row even where there are none to group.
  const found = not({ kind: "operation", operator: "isNull", operands: [value], type: test("isNull").type });
  return { ...grouped, where: keys > 0 ? [] : [found], outputs };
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
  const candidate = best ? bestPerKey(relation, arms, best) : asOneSelect("candidate", relation.columns, arms, true);
  if (!held) return { kind: "union", arms: [candidate], distinct: false };
  const existing = scan(relation, "known");
  const covers = existing.outputs.map((cell, index): Scalar => {
    const offered = at(candidate.outputs, index);
    if (index !== best?.index) return same(cell, offered);
    return test(best.direction === "min" ? "lessOrEqual" : "greaterOrEqual", cell, offered);
  });
  const covered = exists(reroute(restrict(existing, ...covers), () => held));
  return { kind: "union", arms: [restrict(candidate, not(covered))], distinct: false };
}
