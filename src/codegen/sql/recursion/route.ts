// A relation may be stored inside another, as some columns of some of its rows. A route says where, and `reroute`
// rewrites a select to read it from there.
import { at } from "../../../diagnostics/unreachable.js";
import type { Alias, Range, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { mapScalars, mapSubqueries, replaceIn } from "../../../normalize/walk.js";

export interface Route {
  readonly relation: Relation;
  /** Where each column is, unless in its own place. */
  readonly columns?: readonly number[];
  readonly conditions?: (range: Range) => Scalar[];
}

export type Router = (range: Range) => Route | undefined;

/** Replaces each range that has a route, in the select and in its subqueries, with a range over the route's relation. */
export function reroute(select: Select, router: Router): Select {
  const inner = mapScalars(select, (scalar) => mapSubqueries(scalar, (subquery) => reroute(subquery, router)));
  const routes = inner.ranges.map(router);
  const moved = new Map<Alias, readonly number[] | undefined>(
    inner.ranges.map(({ alias }, index) => [alias, routes[index]?.columns]),
  );
  const { ranges, where, outputs } = replaceIn(inner, (scalar) => {
    if (scalar.kind !== "column") return undefined;
    const columns = moved.get(scalar.alias);
    return columns ? { ...scalar, index: at(columns, scalar.index) } : scalar;
  });
  const added: Scalar[] = [];
  const routed = ranges.map((range, index): Range => {
    const route = routes[index];
    if (!route) return range;
    const plain = { alias: range.alias, relation: route.relation };
    const conditions = route.conditions?.(plain) ?? [];
    if (range.on) return { ...plain, on: [...conditions, ...range.on] };
    added.push(...conditions);
    return plain;
  });
  return { ranges: routed, where: [...added, ...where], outputs };
}

/** The same route, for only those rows that pass a further test. */
export function filteredRoute(route: Route, condition: (range: Range) => Scalar): Route {
  return { ...route, conditions: (range) => [...(route.conditions?.(range) ?? []), condition(range)] };
}
