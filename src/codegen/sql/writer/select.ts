// One flat join, with its subqueries, as SQL.
import type { Span } from "../../../diagnostics/span.js";
import { at, known, unreachable } from "../../../diagnostics/unreachable.js";
import type { Alias, Body, Range, Relation, Scalar, Select } from "../../../normalize/ir.js";
import { createNamer } from "../../../normalize/namer.js";
import { columnOf, equalitySides } from "../../../normalize/scalars.js";
import { freeAliases, scalarsOf, some, subqueriesIn } from "../../../normalize/walk.js";
import type { ScalarType } from "../../../language/types.js";
import { innerName } from "../names.js";
import { Binding, joined, sql, sqlAt, sqlSelect } from "../tree.js";
import type { Fragment, FromItem, SqlQuery, SqlSelect } from "../tree.js";
import { allOf, cases } from "../expressions/fragments.js";
import type { Operand, ValueContext } from "../expressions/syntax.js";
import { withBranchConditions } from "./branches.js";
import { clockChecks } from "./clock.js";
import { isDerived } from "./derived.js";
import { orderJoins, type Join } from "./joins.js";
import { bareColumn, isExtreme, lookupsIn } from "./lookups.js";
import { longColumnsIn } from "./meter.js";
import type { Scope } from "./scope.js";

export interface JoinStyle {
  /** The first range holds a round's new rows, and the join should start there. */
  readonly fromNewRows?: boolean;
  /** Relations whose sizes the engine cannot tell apart, so that it hashes the right side: the first range goes there. */
  readonly hashesRight?: ReadonlySet<Relation>;
}

type Cells = (index: number, type: ScalarType) => Operand;
type WriteDerived = (relation: Relation, body: Body) => SqlQuery | Fragment;

/** `probes` are conditions that must be evaluated before the select, for each row around it. */
type Clauses = Pick<SqlSelect, "from" | "where"> & Readonly<{ probes: readonly Fragment[] }>;

const comparison = sqlAt(Binding.comparison);

function after(probes: readonly Fragment[], subquery: Fragment): Fragment {
  return probes.length > 0 ? cases([[allOf(probes), subquery]]) : subquery;
}

/** The same inner joins, each with its two sides swapped. */
function mirrored(items: readonly FromItem[]): FromItem[] {
  return items.reduce<FromItem[]>((joined, item) => {
    const [only, ...others] = joined;
    if (!only) return [item];
    const right = others.length === 0 ? only : { source: joined, reads: null };
    return [
      { ...item, on: [] },
      { ...right, join: item.join, on: item.on },
    ];
  }, []);
}

function mentionsOuterText(subquery: Scalar): boolean {
  const outer = freeAliases([subquery]);
  return some(
    subquery,
    (one) => one.kind === "column" && outer.has(one.alias) && ["String", "List"].includes(one.type.base),
  );
}

/** Aliases are unique within one writer, so a subquery can never capture a name. */
export class SelectWriter {
  readonly #scope: Scope;
  readonly #writeDerived: WriteDerived;
  readonly #rows = new Map<Alias, Cells>();
  readonly #namer = createNamer();

  constructor(scope: Scope, writeDerived: WriteDerived) {
    this.#scope = scope;
    this.#writeDerived = writeDerived;
  }

  context(span?: Span): ValueContext {
    return this.#scope.valueContext((hint) => this.#alias(hint), span);
  }

  #alias(hint: string): string {
    return this.#scope.quote(this.#namer(innerName(hint)));
  }

  /** Lets an alias stand for values that are already written. */
  bind(alias: Alias, row: readonly Operand[]): void {
    this.#rows.set(alias, (index) => at(row, index));
  }

  /** Writes FROM and WHERE, and brings the select's ranges into scope. `ordered` is as for `lookupsIn`. */
  join(select: Select, style: JoinStyle = {}, ordered: readonly Scalar[] = []): Pick<SqlSelect, "from" | "where"> {
    const { from, where: conditions, probes } = this.#clauses(select, style, ordered);
    const where = [...conditions, ...probes];
    const { armFunction } = this.#scope.dialect.guards;
    if (!this.#scope.guarded || !armFunction || select.ranges.length === 0) return { from, where };
    // A column of each range makes the call wait for the innermost loop.
    const cell = (column: Scalar): Fragment => {
      const { stored, sql: value } = this.operand(column);
      return stored ?? value;
    };
    const lengths = longColumnsIn(select).map((column) => sql`coalesce(length(${cell(column)}), 0)`);
    const size = lengths.length > 0 ? joined(lengths, " + ") : sql`0`;
    const cells = select.ranges.map((range) => cell(columnOf(range, 0)));
    return { from, where: [...where, sql`${armFunction}(${joined([size, ...cells], ", ")})`] };
  }

  #clauses(select: Select, style: JoinStyle = {}, ordered: readonly Scalar[] = []): Clauses {
    const { dialect } = this.#scope;
    if (select.ranges.length > dialect.limits.joinedTables) {
      this.#scope.refuse(
        `${dialect.title} joins at most ${dialect.limits.joinedTables} tables, not ${select.ranges.length}`,
      );
    }
    const { joins, where: rest } = orderJoins(select);
    const inSubqueries = freeAliases(subqueriesIn(scalarsOf(select)).flatMap(scalarsOf));
    const sources = joins.map(({ range }) => this.#source(range, inSubqueries.has(range.alias)));
    for (const { range, lookup } of joins) if (lookup.length > 0) this.#scope.onLookup?.(range.relation, lookup);
    const clocks = (range: Range): Fragment[] => clockChecks(this.#scope, select, range, (one) => this.operand(one));
    const items = joins.map((join, index): FromItem => {
      const { source, reads } = at(sources, index);
      const link = this.#link(join, style);
      return { ...link, on: join.range.on ? [...clocks(join.range), ...link.on] : link.on, source, reads };
    });
    const mirrors =
      style.hashesRight && joins.every(({ range }) => !range.on && style.hashesRight?.has(range.relation));
    const from = mirrors ? mirrored(items) : items;
    const { own, outer } = this.#probes(select, ordered);
    const where = [
      ...select.ranges.flatMap((range) => (range.on ? [] : clocks(range))),
      ...rest.map((condition) => this.condition(condition)),
      ...ordered.flatMap(bareColumn).flatMap((key) => this.operand(key).indexKey?.check ?? []),
      ...own,
    ];
    const { dual } = dialect.supports;
    if (joins[0]?.range.on) from.unshift(this.#unit());
    else if (from.length === 0 && (dual === "always" || (dual === "with-where" && where.length > 0))) {
      from.push({ join: "", source: sql`DUAL`, reads: null, on: [] });
    }
    return { from, where, probes: outer };
  }

  /**
   * Gives each probe to the outermost place that knows its values: the statement, the select around a subquery, or the
   * select itself. Further in, it would not run where the index finds no row.
   */
  #probes(select: Select, ordered: readonly Scalar[]): Record<"own" | "outer", Fragment[]> {
    const { probes } = this.#scope.dialect.values;
    const placed: Record<"own" | "outer", Fragment[]> = { own: [], outer: [] };
    if (!probes) return placed;
    for (const { relation, column, values, prefix } of lookupsIn(select, ordered)) {
      if (!this.operand(column).indexKey) continue;
      const { name: table, columns } = this.#scope.source(relation);
      const lookup = {
        table,
        column: at(columns, column.index),
        values: values.map((value) => this.operand(value)),
        prefix: prefix.map(({ index, value }) => ({ column: at(columns, index), value: this.operand(value) })),
      };
      const context = { ...this.context(), column: at(relation.columns, column.index).label };
      const probe = probes.write(lookup, column.type, context);
      if (!probe) continue;
      const inputs = [...values, ...prefix.map(({ value }) => value)];
      const needs = freeAliases(inputs);
      const key = inputs.length === 0 ? `${table}.${lookup.column} ${column.type.base}` : probe;
      if (needs.size === 0) this.#scope.probes.set(key, probe);
      else placed[select.ranges.some(({ alias }) => needs.has(alias)) ? "own" : "outer"].push(probe);
    }
    return placed;
  }

  /** A table of one row. */
  #unit(): FromItem {
    const unit = sqlSelect({ columns: [sql`1 AS one`], ...this.join({ ranges: [], where: [], outputs: [] }) });
    const source = sql`${unit}${this.#scope.dialect.naming.tableAlias}${this.#alias("unit")}`;
    return { join: "", source, reads: null, on: [] };
  }

  #source({ alias, relation }: Range, inSubquery: boolean): Pick<FromItem, "source" | "reads"> {
    const { values, naming } = this.#scope.dialect;
    const name = this.#alias(alias.name + (inSubquery ? naming.outerAliasSuffix : ""));
    const body = isDerived(relation) ? relation.body : this.#scope.inlined.get(relation);
    const named = body ? undefined : this.#scope.source(relation);
    const from = named ? (named.from ?? named.name) : this.#writeDerived(relation, known(body));
    const columns = named?.columns ?? this.#scope.columnNames(relation);
    this.#rows.set(alias, (index, type) => {
      const column = sql`${name}.${at(columns, index)}`;
      const stored = named?.stored || (type.base === "Int" && named?.narrow?.has(index));
      if (!stored) return values.computed(column, type);
      return values.stored(column, type, { ...this.context(), column: at(relation.columns, index).label });
    });
    const source = from === name ? sql`${name}` : sql`${from}${naming.tableAlias}${name}`;
    return { source, reads: named?.name ?? null };
  }

  #link({ range, on: conditions }: Join, { fromNewRows }: JoinStyle): Pick<FromItem, "join" | "on"> {
    const on = conditions.map((condition) => this.condition(condition));
    if (range.on) return { join: "LEFT JOIN", on: on.length > 0 ? on : [comparison`1 = 1`] };
    const { orderedJoin = null } = this.#scope.dialect.iteration ?? {};
    if (fromNewRows && orderedJoin) return { join: orderedJoin, on };
    if (on.length > 0) return { join: "JOIN", on };
    // Where CROSS JOIN would fix the order, a JOIN needs no ON.
    return { join: orderedJoin === "CROSS JOIN" ? "JOIN" : "CROSS JOIN", on };
  }

  #subquery(scalar: Extract<Scalar, { select: Select }>): Clauses {
    const { dialect, options, settings } = this.#scope;
    const { select } = scalar;
    const apart = dialect.supports.subqueryInCorrelation
      ? []
      : select.where.filter((one) => subqueriesIn([one]).length > 0 && equalitySides(one).length > 0);
    const ordered = scalar.kind === "subquery" && isExtreme(scalar.aggregate) ? select.outputs : [];
    const rest = select.where.filter((one) => !apart.includes(one));
    const { from, where, probes } = this.#clauses({ ...select, where: rest }, {}, ordered);
    const clauses = {
      probes,
      // MariaDB answers an aggregate without a table once, for all outer rows.
      from: scalar.kind === "subquery" && select.ranges.length === 0 ? [this.#unit()] : from,
      where: [...where, ...apart.map((one) => comparison`(${this.condition(one)}) IS TRUE`)],
    };
    if (!dialect.subqueryCache || !mentionsOuterText(scalar)) return clauses;
    if (options.inView)
      return { ...clauses, where: [...clauses.where, comparison`${dialect.subqueryCache.condition}`] };
    settings.add(dialect.subqueryCache.setting);
    return clauses;
  }

  condition(scalar: Scalar): Fragment {
    return this.#scope.dialect.values.condition(this.operand(scalar), this.context());
  }

  operand(scalar: Scalar): Operand {
    return this.#operand(this.#scope.dialect.supports.lazySubqueries ? scalar : withBranchConditions(scalar));
  }

  #operand(scalar: Scalar): Operand {
    const { values } = this.#scope.dialect;
    const { type } = scalar;
    switch (scalar.kind) {
      case "literal":
        return values.literal(scalar.value, type, this.context());
      case "param": {
        const { name, span } = scalar.param;
        const value = this.#scope.options.literals.get(name);
        if (value !== undefined) return values.literal(value, type, this.context(span));
        return values.placeholder(sql`${{ kind: "placeholder", param: name }}`, type, this.context(span));
      }
      case "column":
        return known(this.#rows.get(scalar.alias))(scalar.index, type);
      case "outer":
        throw new Error("an outer value is left after decorrelation");
      case "operation": {
        const operands = scalar.operands.map((operand) => this.#operand(operand));
        return values.apply(scalar.operator, operands, type, this.context(scalar.span));
      }
      case "exists": {
        const { probes, ...clauses } = this.#subquery(scalar);
        return values.predicate(after(probes, sql`EXISTS ${sqlSelect({ columns: [sql`1`], ...clauses })}`));
      }
      case "subquery": {
        const { probes, ...clauses } = this.#subquery(scalar);
        const [output] = scalar.select.outputs.map((one) => this.operand(one));
        const context = this.context();
        const value = scalar.aggregate ? values.aggregate(scalar.aggregate, output ?? null, type, context) : output;
        const columns = [values.output(known(value), "inner", context)];
        return values.computed(after(probes, sql`${sqlSelect({ columns, ...clauses })}`), type);
      }
      default:
        return unreachable(scalar);
    }
  }
}
