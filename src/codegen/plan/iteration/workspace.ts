// The temporary tables of one plan, and the statements that fill them.
import { at, known } from "../../../diagnostics/unreachable.js";
import type { Body, Definition, Relation, Select } from "../../../normalize/ir.js";
import { rangesIn, relationsOf, relationsRead, selectsOfBody } from "../../../normalize/walk.js";
import type { Iteration } from "../../dialect.js";
import type { Statement, Step, WorkTable } from "../plan.js";
import { mapResults, type Fragment, type SqlQuery } from "../../sql/tree.js";
import { finish, withDefinitions } from "../../sql/statement.js";
import { writeBody } from "../../sql/writer/body.js";
import { isDerived } from "../../sql/writer/derived.js";
import { longColumnsOf } from "../../sql/writer/meter.js";
import type { Scope } from "../../sql/writer/scope.js";
import type { JoinStyle } from "../../sql/writer/select.js";
import { indexesFor } from "./indexes.js";

export interface Filling extends JoinStyle {
  /** A last column that all rows get. */
  readonly stamp?: Fragment;
}

export function plain(sql: string): Statement {
  return { sql, params: [] };
}

export function executing(statements: readonly Statement[]): Step[] {
  return statements.map((statement) => ({ kind: "execute", statement }));
}

export class Workspace {
  readonly scope: Scope;
  readonly syntax: Iteration;
  /** Each table, with the sets of columns that its rows are looked up by. */
  readonly #tables = new Map<Relation, (readonly number[])[]>();
  readonly #guarded = new Set<Relation>();
  readonly #aliases = new Map<Relation, Relation>();
  /** The definitions that no table holds. A statement that needs one has it in its WITH clause. */
  readonly #unstored = new Map<Relation, Definition>();

  constructor(scope: Scope) {
    this.scope = scope;
    this.syntax = known(scope.dialect.iteration);
    scope.onLookup = (relation, columns) =>
      void this.#tables.get(this.#aliases.get(relation) ?? relation)?.push(columns);
  }

  /** A new table. Its name starts with `rqlc_t_`, so it needs no quotes and is not that of a loaded table. */
  table(name: string, columns: Relation["columns"]): Relation {
    const table = { name, columns };
    this.scope.declare(table, "rqlc_t_");
    this.#tables.set(table, []);
    return table;
  }

  /** From here on the relation is read from a table, whose first columns are its own. */
  keepIn(relation: Relation, table: Relation): void {
    this.scope.bind(relation, this.scope.source(table));
    this.#aliases.set(relation, table);
    this.#unstored.delete(relation);
  }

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

  query(body: Body, columns: Relation["columns"], style: JoinStyle = {}): SqlQuery {
    const write = (): SqlQuery => writeBody(this.scope, body, { ...style, columns, role: "inner" });
    const definitions = this.needs(selectsOfBody(body));
    return definitions.length > 0 ? withDefinitions(this.scope, definitions, [], write) : write();
  }

  insert(table: Relation, body: Body, { stamp, ...style }: Filling = {}): Statement {
    const { guards, slice } = this.scope.dialect;
    const { rowLimit } = this.scope.options;
    if (this.scope.guarded) this.#guarded.add(table);
    const rows = this.query(body, stamp ? table.columns.slice(0, -1) : table.columns, style);
    const stamped = stamp ? mapResults(rows, (select) => ({ ...select, columns: [...select.columns, stamp] })) : rows;
    // The rows past the limit are never read: a round that reaches it stops the run.
    const limits = this.scope.guarded && guards.limitsInserts && body.kind !== "slice";
    const limit = limits && rowLimit !== undefined ? `\n${slice(0n, BigInt(rowLimit + 1))}` : "";
    return finish(this.scope, stamped, (text) => `INSERT INTO ${this.nameOf(table)}\n${text}${limit}`);
  }

  clear(table: Relation): Statement {
    return plain(this.syntax.clear(this.nameOf(table)));
  }

  analyze(table: Relation): Statement[] {
    return this.syntax.analyze ? [plain(this.syntax.analyze(this.nameOf(table)))] : [];
  }

  /** To be called last, when every look-up is known. */
  creation(): Step[] {
    const { values } = this.scope.dialect;
    const statements = [...this.#tables].flatMap(([table, lookups]) => {
      const { name: from, columns: names } = this.scope.source(table);
      const columns = table.columns.map(({ type }, index) => ({ name: at(names, index), type }));
      return this.syntax.create({
        name: from,
        columns: columns.map(
          ({ name, type }) => `${name} ${values.storageType(type)}${type.nullable ? "" : " NOT NULL"}`,
        ),
        indexes: indexesFor(lookups, table.columns).map((index) => index.map((column) => at(columns, column))),
        rowLimit: this.#guarded.has(table) ? this.scope.options.rowLimit : undefined,
      });
    });
    return executing(statements.map(plain));
  }

  tables(): WorkTable[] {
    return [...this.#tables.keys()].map((table) => ({
      name: this.nameOf(table),
      long: longColumnsOf(this.scope, table).map(({ name }) => name),
    }));
  }

  cleanup(): string[] {
    return [...this.#tables.keys()].map((table) => this.syntax.drop(this.nameOf(table)));
  }
}
