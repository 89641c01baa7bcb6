// The order in which a select's ranges are written, and the conditions that go with each.
import type { Alias, Range, Scalar, Select } from "../../../normalize/ir.js";
import { equalitySides } from "../../../normalize/scalars.js";
import { freeAliases, scalarsOfSource, subqueriesIn } from "../../../normalize/walk.js";

export interface Join {
  readonly range: Range;
  readonly on: readonly Scalar[];
  /** The range's columns that are equated with something known before it: what an index on it could serve. */
  readonly lookup: readonly number[];
}

/** Starts from the first range, and goes on with the one that has the most equations with those before it. */
export function orderJoins({ ranges, where }: Select): { joins: Join[]; where: Scalar[] } {
  const waiting = new Set<Alias>(ranges.map(({ alias }) => alias));
  const own = new Set(waiting);
  const equations = [...where, ...ranges.flatMap(({ on }) => on ?? [])].flatMap((condition) =>
    equalitySides(condition).flatMap(([side, other]) =>
      side.kind === "column" ? [{ side, needs: [...freeAliases([other])] }] : [],
    ),
  );
  const usable = ({ alias }: Range): typeof equations =>
    equations.filter(({ side, needs }) => side.alias === alias && !needs.some((other) => waiting.has(other)));
  const isComputable = ({ source, on = [], alias }: Range): boolean =>
    [...freeAliases([...scalarsOfSource(source), ...on])].every((other) => other === alias || !waiting.has(other));
  const ties = (range: Range): number => usable(range).filter(({ needs }) => needs.length > 0).length;

  let conditions = where.map((condition) => {
    const aliases = [...freeAliases([condition])];
    const joinable = aliases.length > 1 && aliases.every((alias) => own.has(alias));
    return { condition, aliases, joinable: joinable && subqueriesIn([condition]).length === 0 };
  });
  const joins: Join[] = [];
  while (waiting.size > 0) {
    const left = ranges.filter((range) => waiting.has(range.alias) && isComputable(range));
    const inner = left.filter(({ on }) => !on);
    const tied = joins.length > 0 ? inner.filter((one) => ties(one) > 0).sort((a, b) => ties(b) - ties(a)) : [];
    const range = tied[0] ?? inner.find(({ source }) => source && joins.length > 0) ?? inner[0] ?? left[0];
    if (!range) break;
    const lookup = [...new Set(usable(range).map(({ side }) => side.index))];
    waiting.delete(range.alias);
    const ready = conditions.filter((one) => !range.on && one.joinable && !one.aliases.some((a) => waiting.has(a)));
    conditions = conditions.filter((one) => !ready.includes(one));
    joins.push({ range, on: range.on ?? ready.map(({ condition }) => condition), lookup });
  }
  return { joins, where: conditions.map(({ condition }) => condition) };
}
