// One flat join, with its subqueries, as SQL.
import type { Span } from "../../../diagnostics/span.js";
import { at, known, unreachable } from "../../../diagnostics/unreachable.js";
import type { Alias, Body, Range, RangeSource, Relation, Scalar, Select, SortKey } from "../../../normalize/ir.js";
import { createNamer } from "../../../normalize/namer.js";
import { freeAliases } from "../../../normalize/walk.js";
import { aggregateTraits, type AggregateFunction } from "../../../language/aggregates.js";
import type { ScalarType } from "../../../language/types.js";
import type { JoinClauses, JoinSite, SubqueryScalar, SubqueryClauses } from "../../workaround.js";
import { innerName } from "../names.js";
import type { JoinParams } from "../params/param-writer.js";
import { Binding, explained, sql, sqlAt, sqlSelect } from "../tree.js";
import type { Fragment, FromItem, SqlQuery, SqlSelect } from "../tree.js";
import { allOf, cases } from "../expressions/fragments.js";
import type { Operand, ValueContext, Sorted } from "../expressions/syntax.js";
import { aggregateArgument } from "./aggregate-argument.js";
import { bareColumn } from "./bare-column.js";
import { indexRows } from "./indexes.js";
import { isDerived } from "./derived.js";
import { orderJoins, type Join } from "./joins.js";
import type { JoinStyle } from "./output.js";
import type { QueryScope } from "./scope.js";

type ColumnReader = (index: number, type: ScalarType) => Operand;
type WriteDerived = (relation: Relation, body: Body) => SqlQuery | Fragment;

/** An item of FROM, and what its select must test for it. */
type Source = Pick<FromItem, "source" | "reads"> & { readonly where?: readonly Fragment[] };

const comparison = sqlAt(Binding.comparison);

export function isMinOrMax(aggregate: AggregateFunction | null): boolean {
  return aggregate !== null && aggregateTraits[aggregate].picks !== null;
}

export function sortKeysOf({ outputs }: Select, order: readonly SortKey[]): Scalar[] {
  return order.map(({ index }) => at(outputs, index));
}

function withPreconditions(preconditions: readonly Fragment[], subquery: Fragment): Fragment {
  return preconditions.length > 0 ? cases([[allOf(preconditions), subquery]]) : subquery;
}

/** Aliases are unique within one writer, so a subquery can never capture a name. */
export class SelectWriter {
  readonly scope: QueryScope;
  readonly #writeDerived: WriteDerived;
  readonly #rows = new Map<Alias, ColumnReader>();
  readonly #names = new Map<Alias, string>();
  readonly #namer = createNamer();

  constructor(scope: QueryScope, writeDerived: WriteDerived) {
    this.scope = scope;
    this.#writeDerived = writeDerived;
  }

  context(span?: Span): ValueContext {
    return this.scope.valueContext((hint) => this.#alias(hint), span);
  }

  #alias(hint: string): string {
    return this.scope.quote(this.#namer(innerName(hint)));
  }

  /** What FROM calls the row of a range. */
  nameOf(alias: Alias): string {
    return known(this.#names.get(alias));
  }

  /** Lets an alias stand for values that are already written. */
  bind(alias: Alias, row: readonly Operand[]): void {
    this.#rows.set(alias, (index) => at(row, index));
  }

  /** Writes FROM and WHERE, and brings the select's ranges into scope. For `sortKeys`, see `JoinSite`. */
  join(select: Select, style: JoinStyle = {}, sortKeys: readonly Scalar[] = []): JoinClauses {
    const { from, where } = this.#clauses({ select, style, sortKeys, inSubquery: false });
    return { from, where };
  }

  /** A constant decides nothing, and SQL would take a number for a column's position. */
  orderTerms(select: Select, order: readonly SortKey[], sorted: Sorted = "rows"): Fragment[] {
    return order.flatMap(({ index, descending }) => {
      const key = at(select.outputs, index);
      if (freeAliases([key]).size === 0) return [];
      return this.scope.dialect.values.orderBy(this.operand(key), descending, this.context(), sorted);
    });
  }

  #clauses(request: Omit<JoinSite, "writer" | "ranges">): SubqueryClauses {
    const { select } = request;
    const { title, limits, dummyTable, workarounds } = this.scope.dialect;
    if (select.ranges.length > limits.joinedTables) {
      this.scope.refuse(`${title} joins at most ${limits.joinedTables} tables, not ${select.ranges.length}`);
    }
    const { joins, where: rest } = orderJoins(select);
    const params = this.scope.params.joinFor(select, (hint) => this.#alias(hint));
    const { items, where: ofSources } = this.#fromItems(select, joins, params.join);
    const style = joins[0]?.range.leads ? { ...request.style, fromNewRows: true } : request.style;
    const site: JoinSite = { ...request, style, writer: this, ranges: joins.map(({ range }) => range) };
    const added = workarounds.flatMap(({ addConditions }) => addConditions?.(site) ?? []);
    const conditions = [
      ...ofSources,
      ...rest.map((condition) => this.condition(condition, params.join)),
      // A sort key is written without its check, so that an index can give the order.
      ...request.sortKeys.flatMap(bareColumn).flatMap((key) => this.operand(key).indexKey?.check ?? []),
      ...added.flatMap(({ where }) => where),
    ];
    const { from, where } = workarounds.reduce<JoinClauses>(
      (clauses, { rewriteJoin }) => rewriteJoin?.(clauses, site) ?? clauses,
      { from: items, where: conditions },
    );
    const preconditions = added.flatMap((one) => one.preconditions ?? []);
    // An outer join needs a left side.
    if (joins[0]?.range.on) return { from: params.before([this.#oneRow(), ...from]), where, preconditions };
    if (from.length === 0 && dummyTable && (dummyTable.needed === "always" || where.length > 0)) {
      return { from: [{ join: "", source: sql`${dummyTable.name}`, reads: null, on: [] }], where, preconditions };
    }
    return { from: params.before(from), where, preconditions };
  }

  #fromItems(
    select: Select,
    joins: readonly Join[],
    join: JoinParams | null,
  ): { items: FromItem[]; where: Fragment[] } {
    const { dialect, onLookup } = this.scope;
    const renamed = new Map(dialect.workarounds.flatMap(({ renameAliases }) => [...(renameAliases?.(select) ?? [])]));
    const sources = joins.map(({ range }) => this.#source(range, renamed.get(range.alias) ?? range.alias.name));
    for (const { range, lookup } of joins) if (lookup.length > 0) onLookup?.(range.relation, lookup);
    const items = joins.map(({ range, on: conditions }, index): FromItem => {
      const { source, reads } = at(sources, index);
      const on = conditions.map((condition) => this.condition(condition, join));
      if (range.on) return { source, reads, join: "LEFT JOIN", on: on.length > 0 ? on : [comparison`1 = 1`] };
      return { source, reads, join: on.length > 0 ? "JOIN" : "CROSS JOIN", on };
    });
    return { items, where: sources.flatMap(({ where }) => where ?? []) };
  }

  #oneRow(): FromItem {
    const row = sqlSelect({ columns: [sql`1 AS one`], ...this.join({ ranges: [], where: [], outputs: [] }) });
    const source = sql`${row}${this.scope.dialect.naming.tableAlias}${this.#alias("unit")}`;
    return { join: "", source, reads: null, on: [] };
  }

  /** For a range that has a source of its own. */
  #computedSource({ alias, relation }: Range, rows: RangeSource, name: string): Source {
    const { values, naming, slice } = this.scope.dialect;
    if (rows.kind === "elements") {
      const wanted = rows.distinct ? "distinct" : relation.columns.length > 1 ? "positions" : "values";
      const { value, position, ...item } = values.elements(this.operand(rows.list), name, wanted, this.context());
      this.#rows.set(alias, (index, type) => values.computed(index === 0 ? value : known(position), type));
      return { ...item, reads: null };
    }
    const names = this.scope.columnNames(relation);
    this.#rows.set(alias, (index, type) => values.computed(sql`${name}.${at(names, index)}`, type));
    if (rows.kind === "indexes")
      return { source: sql`${indexRows(this, rows)}${naming.tableAlias}${name}`, reads: null };
    const { select, order, offset, limit } = rows;
    const clauses = this.join(select, {}, sortKeysOf(select, order));
    const columns = names.map(
      (column, index) =>
        sql`${values.output(this.operand(at(select.outputs, index)), "inner", this.context())} AS ${column}`,
    );
    const query = sqlSelect({
      ...clauses,
      columns,
      orderBy: this.orderTerms(select, order),
      slice: slice(offset, limit),
    });
    return { source: sql`LATERAL ${query}${naming.tableAlias}${name}`, reads: null };
  }

  #source(range: Range, hint: string): Source {
    const { alias, relation } = range;
    const { scope } = this;
    const { values, naming, workarounds } = scope.dialect;
    const name = this.#alias(hint);
    this.#names.set(alias, name);
    if (range.source) return this.#computedSource(range, range.source, name);
    const body = isDerived(relation) ? relation.body : scope.inlined.get(relation);
    const named = body
      ? undefined
      : workarounds.reduce(
          (source, { rewriteSource }) => rewriteSource?.(source, relation, scope) ?? source,
          scope.source(relation),
        );
    const from = named ? (named.from ?? named.name) : this.#writeDerived(relation, known(body));
    const columns = named?.columns ?? scope.columnNames(relation);
    this.#rows.set(alias, (index, type) => {
      const column = sql`${name}.${at(columns, index)}`;
      const storage = named?.storage?.[index];
      const isNarrow = type.base === "Int" && named?.narrow?.has(index);
      if (!named || !(named.stored || isNarrow || storage)) return values.computed(column, type);
      const { label } = at(relation.columns, index);
      const cell = { table: named.name, column: at(columns, index) };
      const operand = values.stored(column, type, { ...this.context(), column: label, cell, storage });
      // A recursion holds a String as it is stored only where that is ordinary.
      return named.stored || isNarrow || operand.ordinary ? operand : values.computed(column, type);
    });
    const source = from === name ? sql`${name}` : sql`${from}${naming.tableAlias}${name}`;
    return { source: named?.comment ? explained(source, named.comment) : source, reads: named?.name ?? null };
  }

  #subquery(subquery: SubqueryScalar): SubqueryClauses {
    const write = this.scope.dialect.workarounds.reduce(
      (inner, { writeSubquery }) => (writeSubquery ? (one: SubqueryScalar) => writeSubquery(one, inner, this) : inner),
      (one: SubqueryScalar) => this.#plainSubquery(one),
    );
    return write(subquery);
  }

  #plainSubquery(subquery: SubqueryScalar): SubqueryClauses {
    const { select } = subquery;
    const { aggregate = null, order = [], pick } = subquery.kind === "subquery" ? subquery : {};
    const sortKeys = isMinOrMax(aggregate) ? select.outputs : sortKeysOf(select, pick?.order ?? order);
    const clauses = this.#clauses({ select, style: {}, sortKeys, inSubquery: true });
    // Without a table, an engine may compute an aggregate once for all outer rows. Every engine takes this form.
    const needsTable = subquery.kind === "subquery" && select.ranges.length === 0;
    return needsTable ? { ...clauses, from: [this.#oneRow()] } : clauses;
  }

  /** A `toList` as an aggregate over a sorted subquery. */
  #listOfSorted(value: Operand, clauses: Partial<SqlSelect>, type: ScalarType): Fragment {
    const { values, naming } = this.scope.dialect;
    const name = this.#alias("sorted");
    const rows = sqlSelect({ ...clauses, columns: [sql`${values.output(value, "inner", this.context())} AS v`] });
    const list = values.aggregate("toList", values.computed(sql`${name}.v`, value.type), type, this.context());
    const source = sql`${rows}${naming.tableAlias}${name}`;
    return sql`${sqlSelect({ columns: [list.sql], from: [{ join: "", source, reads: null, on: [] }] })}`;
  }

  /** `join` is for a condition of the select whose FROM is being written: see `ParamsJoin`. */
  condition(scalar: Scalar, join: JoinParams | null = null): Fragment {
    const test = this.scope.dialect.values.condition(this.operand(scalar, join), this.context());
    return scalar.comment === undefined ? test : explained(test, scalar.comment);
  }

  operand(scalar: Scalar, join: JoinParams | null = null): Operand {
    const { workarounds } = this.scope.dialect;
    return this.#operand(
      workarounds.reduce((one, { rewriteScalar }) => rewriteScalar?.(one) ?? one, scalar),
      join,
    );
  }

  #operand(scalar: Scalar, join: JoinParams | null): Operand {
    const operand = this.#spelled(scalar, join);
    return scalar.comment === undefined ? operand : { ...operand, sql: explained(operand.sql, scalar.comment) };
  }

  #spelled(scalar: Scalar, join: JoinParams | null): Operand {
    const { values } = this.scope.dialect;
    const { type } = scalar;
    switch (scalar.kind) {
      case "literal":
        return values.literal(scalar.value, type, this.context());
      case "param":
        return this.scope.params.operand(scalar, this.context(scalar.param.span), join);
      case "column":
        return known(this.#rows.get(scalar.alias))(scalar.index, type);
      case "outer":
        throw new Error("an outer value is left after decorrelation");
      case "operation": {
        const operands = scalar.operands.map((operand) => this.#operand(operand, join));
        return values.apply(scalar.operator, operands, type, this.context(scalar.span));
      }
      case "exists": {
        const { preconditions, ...clauses } = this.#subquery(scalar);
        return values.predicate(
          withPreconditions(preconditions, sql`EXISTS ${sqlSelect({ columns: [sql`1`], ...clauses })}`),
        );
      }
      case "subquery": {
        const { preconditions, ...clauses } = this.#subquery(scalar);
        const { select, pick } = scalar;
        const [output] = select.outputs
          .slice(0, 1)
          .map((one) => (scalar.aggregate ? aggregateArgument(this, select, one) : this.operand(one)));
        const context = this.context();
        const order = this.orderTerms(select, scalar.order ?? [], "aggregate");
        if (order.length > 0 && !this.scope.dialect.supports.orderedAggregates) {
          const list = this.#listOfSorted(known(output), { ...clauses, orderBy: order }, type);
          return values.computed(withPreconditions(preconditions, list), type);
        }
        const value = scalar.aggregate
          ? values.aggregate(scalar.aggregate, output ?? null, type, context, order)
          : output;
        const columns = [values.output(known(value), "inner", context)];
        const picking = pick && {
          orderBy: this.orderTerms(select, pick.order),
          slice: this.scope.dialect.slice(pick.offset, 1n),
        };
        return values.computed(
          withPreconditions(preconditions, sql`${sqlSelect({ columns, ...clauses, ...picking })}`),
          type,
        );
      }
      default:
        return unreachable(scalar);
    }
  }
}
