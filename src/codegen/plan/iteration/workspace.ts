// The work tables of one plan, and the queries that fill them.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Body, Definition, Relation, Select } from "../../../normalize/ir.js";
import { rangesIn, relationsOf, relationsRead, selectsOfBody } from "../../../normalize/walk.js";
import type { Iteration } from "../../dialect.js";
import type { Fill, Operation, PlanQuery, WorkTable } from "../plan.js";
import { mapResults, type Fragment, type SqlQuery } from "../../sql/tree.js";
import { printQuery, underWithClause } from "../../sql/statement.js";
import { writeBody } from "../../sql/writer/body.js";
import { isDerived } from "../../sql/writer/derived.js";
import { longColumnsOf } from "../../sql/writer/long-columns.js";
import type { QueryScope } from "../../sql/writer/scope.js";
import type { JoinStyle, QueryOutput } from "../../sql/writer/output.js";
import { indexesFor } from "./indexes.js";

type QueryStyle = JoinStyle & Pick<QueryOutput, "names">;

interface FillOptions extends JoinStyle {
  /** The value of the table's last column, the number of the round, which the body does not compute. */
  readonly round?: Fragment;
}

export class Workspace {
  readonly scope: QueryScope;
  readonly iteration: Iteration;
  /** Each table, with the sets of columns that its rows are looked up by. */
  readonly #tables = new Map<Relation, (readonly number[])[]>();
  /** The tables that the rounds of a `fix` that may never end fill. */
  readonly #guarded = new Set<Relation>();
  /** The table that holds each relation of the program. */
  readonly #aliases = new Map<Relation, Relation>();
  /** The definitions that no table holds. A statement that needs one has it in its WITH clause. */
  readonly #unstored = new Map<Relation, Definition>();

  constructor(scope: QueryScope) {
    this.scope = scope;
    this.iteration = known(scope.dialect.iteration);
    scope.onLookup = (relation, columns) =>
      void this.#tables.get(this.#aliases.get(relation) ?? relation)?.push(columns);
  }

  /** A new table. Its name starts with `rqlc_t_`, so it needs no quotes and is not that of a loaded table. */
  table(name: string, columns: Relation["columns"]): Relation {
    const table = { name, columns };
    this.scope.workTables.add(this.scope.declare(table, "rqlc_t_").name);
    this.#tables.set(table, []);
    return table;
  }

  /** From here on the relation is read from a table, whose first columns are its own. */
  keepIn(relation: Relation, table: Relation): void {
    this.scope.bind(relation, this.scope.source(table));
    this.#aliases.set(relation, table);
    this.#unstored.delete(relation);
  }

  /** From here on each query that reads the definition computes it in its own WITH clause. */
  keepUnstored(definition: Definition): void {
    for (const relation of relationsOf(definition)) this.#unstored.set(relation, definition);
  }

  /** The definitions that these selects need in their WITH clause, in dependency order. */
  needs(selects: readonly Select[]): Definition[] {
    const needed = new Set<Definition>();
    const entered = new Set<Definition>();
    const read = (relation: Relation): void => {
      if (isDerived(relation)) return readAll(selectsOfBody(relation.body));
      const definition = this.#unstored.get(relation);
      if (!definition || entered.has(definition)) return;
      entered.add(definition);
      relationsRead(definition).forEach(read);
      needed.add(definition);
    };
    const readAll = (all: readonly Select[]): void => all.flatMap(rangesIn).forEach(({ relation }) => read(relation));
    readAll(selects);
    return [...needed];
  }

  nameOf(table: Relation): string {
    return this.scope.source(table).name;
  }

  query(body: Body, columns: Relation["columns"], style: QueryStyle = {}): PlanQuery {
    return printQuery(this.scope, this.#write(body, columns, style));
  }

  /** The body's rows, as a query whose columns are the table's. */
  fill(table: Relation, body: Body, { round, ...style }: FillOptions = {}): Fill {
    const { slice } = this.scope.dialect;
    const { rowLimit } = this.scope.options;
    if (this.scope.guarded) this.#guarded.add(table);
    const rows = this.#write(body, round ? table.columns.slice(0, -1) : table.columns, style);
    const whole = round ? mapResults(rows, (select) => ({ ...select, columns: [...select.columns, round] })) : rows;
    // The rows past the limit are never read: a round that reaches it stops the run.
    const limits = this.scope.guarded && this.iteration.limitsFills && body.kind !== "slice";
    const limit = limits && rowLimit !== undefined ? `\n${slice(0n, BigInt(rowLimit + 1))}` : "";
    return { table: this.nameOf(table), query: printQuery(this.scope, whole, limit) };
  }

  materialize(table: Relation, body: Body): Operation {
    return { kind: "materialize", ...this.fill(table, body) };
  }

  analyze(table: Relation): Operation {
    return { kind: "analyze", table: this.nameOf(table) };
  }

  /** To be called last, when every look-up is known. */
  declarations(): WorkTable[] {
    const { dialect, options } = this.scope;
    return [...this.#tables].map(([table, lookups]) => {
      const { name, columns: names } = this.scope.source(table);
      const long = new Set(longColumnsOf(this.scope, table).map((column) => column.name));
      return {
        name,
        columns: table.columns.map(({ type }, index) => ({
          name: at(names, index),
          sqlType: dialect.values.storageType(type),
          nullable: type.nullable,
          long: long.has(at(names, index)),
        })),
        indexes: indexesFor(lookups, table.columns).map((index) => index.map((column) => at(names, column))),
        rowLimit: this.#guarded.has(table) ? (options.rowLimit ?? null) : null,
      };
    });
  }

  #write(body: Body, columns: Relation["columns"], style: QueryStyle): SqlQuery {
    const write = (): SqlQuery => writeBody(this.scope, body, { ...style, columns, role: "inner" });
    const definitions = this.needs(selectsOfBody(body));
    return definitions.length > 0 ? underWithClause(this.scope, definitions, [], write) : write();
  }
}
