// In a step the keys are not known beforehand, and no engine numbers the rows of one round. So the first rows come from
// a LATERAL join, or each of their columns from a subquery.
import { at } from "../../../diagnostics/unreachable.js";
import { inSafeOrder } from "../../../normalize/guards.js";
import { canFail } from "../../../normalize/hazards.js";
import type { Range, Scalar, Select } from "../../../normalize/ir.js";
import { restrict } from "../../../normalize/rows.js";
import { columnOf, exists, literal, present, same } from "../../../normalize/scalars.js";
import { replaceIn, rowSubstitution, scalarsOfSource, withFreshAliases } from "../../../normalize/walk.js";
import { intType } from "../../../language/types.js";
import { mentions, tying, type Tie } from "../../analysis/ties.js";
import type { Views } from "../../edits/top-selects.js";
import { keyAfter, lateralRange, lookupOf, mostSubqueries, picked, turns, type Lookup } from "./lookup.js";
import type { Ranking } from "./ranking.js";

/** The ranking's rows for the keys that the ties give, if it numbers the rows of one table. */
export function stepLookup({ rank }: Ranking, ties: readonly Tie[]): Lookup | null {
  const select = withFreshAliases(rank.select);
  const [table, ...others] = select.ranges;
  if (!table?.relation.table || table.on || others.length > 0) return null;
  const conditions = ties.map((tie, place) => tying(tie, at(select.outputs, at(rank.partition, place)), tie.other));
  return lookupOf(restrict(select, ...conditions), rank.order);
}

export interface StepUse {
  readonly range: Range;
  readonly ranking: Ranking & { readonly last: bigint };
  readonly ties: readonly Tie[];
  readonly lookup: Lookup;
}

function untied(conditions: readonly Scalar[], ties: readonly Tie[]): Scalar[] {
  return conditions.filter((condition) => !ties.some((tie) => tie.condition === condition));
}

export function byLateralJoin(reader: Select, { range, ranking, ties, lookup }: StepUse): Select {
  const { offset, last, picks } = ranking;
  const rows = { ...lateralRange(lookup, offset, last - offset), ...(range.on && { on: untied(range.on, ties) }) };
  const ranges = reader.ranges.map((one) => (one === range ? rows : one));
  const row = picks.map((pick) => columnOf(rows, pick));
  return replaceIn({ ...reader, ranges, where: untied(reader.where, ties) }, rowSubstitution(range.alias, row));
}

/** Why subqueries cannot stand for the range's columns, if so. */
export function obstacleToSubqueries(reader: Select, { range, ranking, ties }: StepUse): string | null {
  const count = ranking.last - ranking.offset;
  if (count > mostSubqueries) return `it takes more than ${mostSubqueries} rows in a step`;
  if (range.on && (count > 1n || untied(range.on, ties).length > 0))
    return "it is left-joined in a step with a further condition, or for several rows";
  const joining = reader.ranges.flatMap((one) =>
    one === range ? [] : [...(one.on ?? []), ...scalarsOfSource(one.source)],
  );
  return joining.some((one) => mentions(one, new Set([range.alias])))
    ? "a later join in the step depends on its rows"
    : null;
}

export function bySubqueries(views: Views, reader: Select, { range, ranking, ties, lookup }: StepUse): Select {
  const { select, order } = lookup;
  const [first, ...later] = order;
  const { ranges, each } = turns(views, ranking.offset, ranking.last);
  const valueAt = (value: Scalar, offset: bigint): Scalar => {
    if (!first) return picked(lookup, value, offset);
    const key = at(select.outputs, first.index);
    if (value === key) return keyAfter(select, first, offset);
    if (offset > 0n) return picked(lookup, value, offset);
    // MariaDB sorts all the matches unless one index has every sort key, so only the ties for first place are sorted.
    return picked({ select: restrict(select, same(key, keyAfter(select, first, 0n))), order: later }, value, 0n);
  };
  const row = ranking.picks.map((pick, index) => {
    const value = each((offset) => valueAt(at(select.outputs, pick), offset));
    return { ...value, type: columnOf(range, index).type };
  });
  const isThere = (offset: bigint): Scalar =>
    offset === 0n
      ? exists(withFreshAliases(select))
      : at(present(picked({ select, order: [] }, literal(1n, intType), offset)), 0);
  const conditions = untied(reader.where, ties);
  const rest = {
    ...reader,
    ranges: reader.ranges.flatMap((one) => (one === range ? ranges : [one])),
    where: conditions,
  };
  const replaced = replaceIn(rest, rowSubstitution(range.alias, row));
  if (range.on) return replaced;
  // A condition that can fail must not see the nulls of a row that is not there.
  const fallible = replaced.where.filter((_, index) => {
    const condition = at(conditions, index);
    return canFail(condition) && mentions(condition, new Set([range.alias]));
  });
  const others = replaced.where.filter((condition) => !fallible.includes(condition));
  return { ...replaced, where: [...others, ...inSafeOrder([each(isThere), ...fallible], fallible)] };
}
