// Which rows of a table one select can use. In
//
//   for t in trips, r in roads where r.a == t.place yield (r.b, …)
//
// only the roads whose `a` is among the values of `trips.place` matter, and `r.b` is the `b` of one of those.
// Every answer here errs on the side of more rows. No condition that can fail, or that holds a subquery, is used.
import { at } from "../../../diagnostics/unreachable.js";
import { isFallible } from "../../../normalize/hazards.js";
import type { Alias, Range, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { conjuncts, equalitySides, test } from "../../../normalize/scalars.js";
import { freeAliases, mapSubqueries, scalarsOf, some, withFreshAliases } from "../../../normalize/walk.js";
import { indexedTypes } from "../../../optimize/analysis/ties.js";
import { sameBase } from "../../../language/types.js";

/** Selects of one output, among whose rows is every value other than null that a scalar can have. */
export type Values = readonly Select[];

/** The rows whose column equals one of these values. */
export interface Key {
  readonly index: number;
  readonly values: Select;
}

/** Each row of the range that matters has one of the keys. Where there are none, it passes the filters. */
export interface Access {
  readonly range: Range;
  readonly keys: readonly Key[];
  readonly filters: readonly Scalar[];
  /** Joins, without outputs, that end in the range and between them give those rows. */
  readonly paths: readonly Select[];
}

/** What is known of the relations that definitions give. */
export interface Domains {
  /** Null where the column's values cannot be told in advance. */
  of(relation: Relation, index: number): Values | null;
  /** Whether the rounds of a recursion only pass the column on. It then has few values, each of which matches many rows. */
  isCarried(relation: Relation, index: number): boolean;
}

/** Alternatives multiply along a join, so more than these count as unknown. */
const mostAlternatives = 4;

function isHarmless(scalar: Scalar): boolean {
  return !some(scalar, (inner) => isFallible(inner) || "select" in inner);
}

export function isConstant(scalar: Scalar): boolean {
  return isHarmless(scalar) && freeAliases([scalar]).size === 0;
}

function within(condition: Scalar, ranges: readonly Range[]): boolean {
  return [...freeAliases([condition])].every((alias) => ranges.some((range) => range.alias === alias));
}

function allOrNothing<T>(parts: readonly (readonly T[] | null)[]): T[] | null {
  const all = parts.flatMap((part) => part ?? []);
  return parts.includes(null) || all.length > mostAlternatives ? null : all;
}

/** The access to each table of one select, given the rows of the selects around it. */
export class SelectAccess {
  readonly #select: Select;
  readonly #domains: Domains;
  readonly #derived: Map<Alias, Range>;
  readonly #tables: Map<Alias, Access>;
  readonly #own: Access[] = [];

  constructor(select: Select, domains: Domains, outer?: SelectAccess) {
    this.#select = select;
    this.#domains = domains;
    this.#derived = new Map(outer ? outer.#derived : []);
    this.#tables = new Map(outer ? outer.#tables : []);
    for (const range of select.ranges) if (!range.relation.table) this.#derived.set(range.alias, range);
    // A table's keys come only from those that were settled before it, so no two justify each other.
    for (let waiting = select.ranges.filter(({ relation }) => relation.table); waiting.length > 0;) {
      const options = waiting.map((range) => this.#accessTo(range));
      const next =
        options.find(({ keys }) => keys.length > 0) ??
        options.find(({ filters, range }) => filters.length > 0 && !range.on) ??
        at(options, 0);
      this.#tables.set(next.range.alias, next);
      this.#own.push(next);
      waiting = waiting.filter((range) => range !== next.range);
    }
  }

  /** Those of the select and of its subqueries. */
  all(): Access[] {
    const inner: Access[] = [];
    const enter = (subquery: Select): Select => {
      inner.push(...new SelectAccess(subquery, this.#domains, this).all());
      return subquery;
    };
    for (const scalar of scalarsOf(this.#select)) mapSubqueries(scalar, enter);
    return [...this.#own, ...inner];
  }

  valuesOf(scalar: Scalar): Values | null {
    if (scalar.type.base === "List") return null;
    if (scalar.kind === "literal" && scalar.value === null) return [];
    if (scalar.kind === "column") {
      const range = this.#derived.get(scalar.alias);
      if (range?.source?.kind === "elements" && isConstant(range.source.list)) {
        return [{ ranges: [range], where: [], outputs: [scalar] }];
      }
      if (range) return this.#domains.of(range.relation, scalar.index);
      return this.#tables.get(scalar.alias)?.paths.map((path) => ({ ...path, outputs: [scalar] })) ?? null;
    }
    if (scalar.kind === "operation" && ["if", "coalesce", "least", "greatest"].includes(scalar.operator)) {
      const branches = scalar.operands.slice(scalar.operator === "if" ? 1 : 0);
      return allOrNothing(branches.map((one) => (sameBase(one.type, scalar.type) ? this.valuesOf(one) : null)));
    }
    return isConstant(scalar) ? [{ ranges: [], where: [], outputs: [scalar] }] : null;
  }

  #accessTo(range: Range): Access {
    // A row that fails the WHERE of a left join still keeps the left row from being padded with nulls.
    const conditions = (range.on ?? this.#select.where).flatMap(conjuncts);
    const harmless = conditions.filter(isHarmless);
    const table: Range = { alias: range.alias, relation: range.relation };
    const mentioning = harmless.filter((one) => freeAliases([one]).has(range.alias));
    const filters = mentioning.filter((one) => within(one, [table]));
    const keys = this.#keysIn(conditions, range.alias) ?? [];
    const paths = keys.map(({ index, values }): Select => {
      const ranges = [...values.ranges, table];
      const { type } = at(range.relation.columns, index);
      const link = test("equal", { kind: "column", alias: range.alias, index, type }, at(values.outputs, 0));
      return {
        ranges,
        where: [...values.where, link, ...mentioning.filter((one) => within(one, ranges))],
        outputs: [],
      };
    });
    return {
      range,
      keys,
      filters,
      paths: keys.length > 0 ? paths : [{ ranges: [table], where: filters, outputs: [] }],
    };
  }

  /** The keys of the one among these conditions that is likely to admit the fewest rows. */
  #keysIn(conditions: readonly Scalar[], alias: Alias): Key[] | null {
    const isCarried = (scalar: Scalar): boolean => {
      const relation = scalar.kind === "column" && this.#derived.get(scalar.alias)?.relation;
      return relation ? this.#domains.isCarried(relation, scalar.index) : false;
    };
    const ordered = conditions.toSorted((a, b) => Number(some(a, isCarried)) - Number(some(b, isCarried)));
    for (const condition of ordered) {
      const keys = this.#keysOf(condition, alias);
      if (keys && keys.length > 0) return keys;
    }
    return null;
  }

  #keysOf(condition: Scalar, alias: Alias): Key[] | null {
    const mentioned = freeAliases([condition]);
    if (!mentioned.has(alias) || (mentioned.size === 1 && isHarmless(condition))) return null;
    if (condition.kind === "exists") {
      const inner = new SelectAccess(condition.select, this.#domains, this);
      const keys = inner.#keysIn(condition.select.where.flatMap(conjuncts), alias);
      // The subquery's own tables are in turn reached through this one.
      return keys && keys.map(({ index, values }) => ({ index, values: withFreshAliases(values) }));
    }
    if (condition.kind !== "operation") return null;
    if (condition.operator === "or") {
      return allOrNothing(condition.operands.map((one) => this.#keysIn(conjuncts(one), alias)));
    }
    // `same` also matches nulls, of which `Values` says nothing.
    if (condition.operator !== "equal") return null;
    for (const [side, other] of equalitySides(condition)) {
      if (side.kind !== "column" || side.alias !== alias || !sameBase(side.type, other.type)) continue;
      if (!indexedTypes.has(side.type.base)) continue;
      const keys = this.valuesOf(other)?.map((values) => ({ index: side.index, values }));
      if (keys) return keys;
    }
    return null;
  }
}
