// A demand says which rows of a recursion can matter to the result, judging by one reader's filters and joins.
import { componentsOf, type Join } from "../../normalize/components.js";
import type { Program, Range, Recursion, Relation, Scalar, Select, View } from "../../normalize/ir.js";
import { allOf, anyOf, columnsOf, conjuncts, exists, rangeOver, test } from "../../normalize/scalars.js";
import {
  freeAliases,
  relationsIn,
  replace,
  rowSubstitution,
  weightOf,
  withFreshAliases,
} from "../../normalize/walk.js";
import { canFailPerRow, columnsMentioned, equalsOf, hasSubquery, withoutRepeats } from "./conditions.js";
import { consumersOf, dependentsOf, outermost, usesIn, type Site, type Use } from "./uses.js";

/** A row `self` can matter to one reader only if there are rows of `ranges` that make all of `where` true. */
export interface Demand extends Join {
  readonly self: Range;
}

// Dropping a range or a condition from a demand only asks for more rows, so these limits cost no correctness.
const mostInherited = 16;
const mostRanges = 8;
const mostWeight = 400;

const unconditional: Join = { ranges: [], where: [] };

/** The ranges and conditions that hold wherever a site's row counts: its own, and those of the selects around it. */
function contextOf({ select, sink }: Site): Join {
  const around = sink.kind === "subquery" ? contextOf(sink.around) : unconditional;
  return { ranges: [...select.ranges, ...around.ranges], where: [...select.where, ...around.where] };
}

/** The select's outputs for those columns of a view on which a filter can be pushed through the view. */
function separableColumns({ body }: View, { outputs }: Select): (Scalar | undefined)[] {
  const separates = (index: number): boolean =>
    body.kind === "union" ||
    (body.kind === "group" && index < body.keys) ||
    (body.kind === "rank" && body.partition.includes(index));
  return outputs.map((output, index) => (separates(index) && !hasSubquery(output) ? output : undefined));
}

/** A demand's ranges and conditions under fresh aliases, for a row of which some columns are known. */
export function demandFor(demand: Demand, row: readonly (Scalar | undefined)[]): Join {
  const where = demand.where.filter((one) =>
    [...columnsMentioned([one], demand.self.alias)].every((index) => row[index]),
  );
  const fresh = withFreshAliases({ ranges: demand.ranges, where, outputs: [] });
  return {
    ranges: fresh.ranges,
    where: fresh.where.flatMap((one) => conjuncts(replace(one, rowSubstitution(demand.self.alias, row)))),
  };
}

/** Turns each `exists` into a join: to a demand, the two are the same. */
function flattened({ ranges, where }: Join): Join {
  const inner = where.flatMap((one) => (one.kind === "exists" ? [flattened(withFreshAliases(one.select))] : []));
  return {
    ranges: [...ranges, ...inner.flatMap((one) => one.ranges)],
    where: [...where.filter(({ kind }) => kind !== "exists"), ...inner.flatMap((one) => one.where)],
  };
}

/** The part of a join that restricts `range` and can be computed before the relations in `later`. */
function demandOn(range: Range, context: Join, later: ReadonlySet<Relation>): Demand {
  const isEarly = (one: Scalar): boolean =>
    weightOf(one) <= mostWeight && !relationsIn(one).some((read) => later.has(read));
  const ranges = context.ranges.filter((one) => !one.on && !later.has(one.relation)).slice(0, mostRanges);
  const available = new Set([range, ...ranges].map(({ alias }) => alias));
  const isAvailable = (one: Scalar): boolean =>
    [...freeAliases([one])].every((alias) => available.has(alias)) && isEarly(one);

  // A condition on the null-padded side of a left join is not one on the rows that are joined.
  const own = range.on ?? [];
  const where = [...own, ...context.where.filter((one) => !range.on || !freeAliases([one]).has(range.alias))];
  const equalities = columnsOf(range).flatMap((column) =>
    equalsOf(column, where)
      .slice(1)
      .map((other) => test("equal", column, other)),
  );
  const usable = withoutRepeats([...where, ...equalities].filter(isAvailable));
  const self = rangeOver(range.relation);
  const onSelf = usable.map((one) => replace(one, rowSubstitution(range.alias, columnsOf(self))));
  return weakened({ self, ranges, where: onSelf }, onSelf);
}

export interface Reader {
  readonly use: Use;
  /** A row matters to this reader only if it meets one of them. */
  readonly demands: readonly Demand[];
}

/** The readers of a recursion's relations, with the demands that reach each of them through the views above it. */
export function readersOf(program: Program, recursion: Recursion): Reader[] {
  const uses = usesIn(program);
  const later = dependentsOf(program, [recursion]);
  const ofViews = new Map<View, readonly Demand[]>();

  function inheritedAt({ select, sink }: Site): readonly Join[] {
    if (sink.kind !== "view") return [unconditional];
    const row = separableColumns(sink, select);
    if (!row.some(Boolean)) return [unconditional];
    const demands = ofViews.get(sink) ?? uses.of(sink.relation).flatMap(demandsAt);
    ofViews.set(sink, demands);
    const helps = demands.length <= mostInherited && demands.every(({ where }) => where.length > 0);
    return helps ? demands.map((demand) => demandFor(demand, row)) : [unconditional];
  }

  function demandsAt(use: Use): Demand[] {
    const { ranges, where } = contextOf(use);
    const outside = where.filter((one) => !relationsIn(one).some((read) => later.has(read)));
    return inheritedAt(outermost(use)).map((inherited) => {
      const context = flattened({ ranges: [...ranges, ...inherited.ranges], where: [...outside, ...inherited.where] });
      return demandOn(use.range, context, later);
    });
  }

  return recursion.equations
    .flatMap(({ relation }) => consumersOf(uses, recursion, relation))
    .map((use) => ({ use, demands: demandsAt(use) }));
}

/** A demand with only some of its conditions, and the ranges that these still link to its row. */
export function weakened({ self, ranges }: Demand, where: readonly Scalar[]): Demand {
  const linked =
    componentsOf({ ranges: [self, ...ranges], where }).find((one) => one.ranges.includes(self)) ?? unconditional;
  return { self, ranges: linked.ranges.filter((one) => one !== self), where: linked.where };
}

function conditionsFor(demand: Demand, row: readonly (Scalar | undefined)[]): Scalar[] {
  return componentsOf(demandFor(demand, row)).flatMap((part) => (part.ranges.length > 0 ? exists(part) : part.where));
}

/**
 * The conditions under which a row meets one of several demands, each given with the columns of that row that it knows.
 */
export function meetsAny(demands: readonly (readonly [Demand, readonly (Scalar | undefined)[]])[]): Scalar[] {
  const choices = demands.map(([demand, row]) => conditionsFor(demand, row));
  return conjuncts(anyOf(withoutRepeats(choices.map(allOf))));
}

/** A demand with only its conditions that mention no other column of its row than these, and cannot fail. */
export function onColumns(demand: Demand, columns: ReadonlySet<number>): Demand {
  const fits = (one: Scalar): boolean =>
    [...columnsMentioned([one], demand.self.alias)].every((index) => columns.has(index));
  return weakened(
    demand,
    demand.where.filter((one) => fits(one) && !canFailPerRow(one)),
  );
}
