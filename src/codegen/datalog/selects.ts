// A flat join as a rule body: an atom for each range, and literals for its conditions.
import { at, known } from "../../diagnostics/unreachable.js";
import type { Range, Scalar, Select } from "../../normalize/ir.js";
import { freeAliases, weightOf } from "../../normalize/walk.js";
import { withNullability } from "../../language/types.js";
import { freshCell, nullCell, sameCell, termsOf, type Cell } from "./cells.js";
import { either, where, type Cases, type Context } from "./context.js";
import { whereIs } from "./scalars.js";
import { whereNone } from "./subqueries.js";
import { atom } from "./tree.js";

/** The context has the select's rows in scope. */
export interface Joined {
  readonly context: Context;
  readonly cases: Cases;
}

function withRow(context: Context, { alias }: Range, cells: readonly Cell[]): Context {
  return { ...context, rows: new Map(context.rows).set(alias, cells) };
}

function innerJoin({ context, cases }: Joined, range: Range): Joined {
  const { columns } = range.relation;
  const cells = columns.map(({ label, type }) => freshCell(label, type));
  const row = atom(context.predicateOf(range.relation), termsOf(cells, columns));
  return { context: withRow(context, range, cells), cases: where(cases, row) };
}

function leftJoin({ context, cases }: Joined, range: Range): Joined {
  const { alias, relation, on = [] } = range;
  const matches: Select = { ranges: [{ alias, relation }], where: on, outputs: [] };
  const cells = relation.columns.map(({ label, type }) => freshCell(label, withNullability(type, true)));
  const bind = (some: Cases, row: readonly Cell[]): Cases =>
    where(some, ...cells.flatMap((cell, index) => sameCell(cell, at(row, index))));

  const found = join(context, cases, matches);
  const nulls = relation.columns.map(({ type }) => nullCell(type));
  const matched = bind(found.cases, known(found.context.rows.get(alias)));
  const unmatched = bind(whereNone(context, cases, matches), nulls);
  return { context: withRow(context, range, cells), cases: either(context, [matched, unmatched]) };
}

function restrict({ context, cases }: Joined, condition: Scalar): Joined {
  return { context, cases: whereIs(context, cases, condition, true, false) };
}

/** Light conditions come first, so that helpers and overflow checks see only the rows that pass them. */
export function join(context: Context, cases: Cases, { ranges, where: conditions }: Select): Joined {
  const optional = ranges.filter(({ on }) => on);
  const waits = (condition: Scalar): boolean => optional.some(({ alias }) => freeAliases([condition]).has(alias));
  const ordered = conditions.toSorted((a, b) => weightOf(a) - weightOf(b));

  let joined = ranges.filter(({ on }) => !on).reduce(innerJoin, { context, cases });
  joined = ordered.filter((condition) => !waits(condition)).reduce(restrict, joined);
  joined = optional.reduce(leftJoin, joined);
  return ordered.filter(waits).reduce(restrict, joined);
}
