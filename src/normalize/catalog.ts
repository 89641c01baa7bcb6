// The definitions that flattening makes, before they are closed.
import { at } from "../diagnostics/unreachable.js";
import type { RowVariable, Table } from "../typecheck/ir.js";
import type { ScalarType } from "../language/types.js";
import type { Definition, OuterValue, Range, Relation, Scalar } from "./ir.js";
import { rangeOver } from "./scalars.js";
import { relationsOf, scalarsOf, selectsOf, visit } from "./walk.js";

/** A definition that may mention enclosing rows. */
export interface OpenDefinition {
  readonly definition: Definition;
  readonly outer: readonly OuterValue[];
  /** The relations of enclosing recursions whose current round it reads. */
  readonly rounds: readonly Relation[];
}

export type Bindings = ReadonlyMap<RowVariable, readonly Scalar[]>;

interface Cell {
  readonly row: RowVariable;
  readonly index: number;
}

export class Catalog {
  readonly definitions = new Map<Relation, OpenDefinition>();
  readonly #tables = new Map<Table, Relation>();
  readonly #values = new Map<RowVariable, OuterValue[]>();
  readonly #cells = new Map<OuterValue, Cell>();

  table(table: Table): Relation {
    const relation = this.#tables.get(table) ?? { name: table.name, columns: table.columns, table };
    this.#tables.set(table, relation);
    return relation;
  }

  /** A cell of a row: what it is bound to, or else an outer value of the definition being built. */
  cell(bindings: Bindings, { row, index }: Cell, type: ScalarType): Scalar {
    const bound = bindings.get(row);
    if (bound) return at(bound, index);
    const values = this.#values.get(row) ?? [];
    this.#values.set(row, values);
    const value = (values[index] ??= { name: `${row.name}_key`, type });
    this.#cells.set(value, { row, index });
    return { kind: "outer", value, type: value.type };
  }

  define(definition: Definition, rounds: readonly Relation[]): void {
    const outer = new Set<OuterValue>();
    for (const scalar of selectsOf(definition).flatMap(scalarsOf)) {
      visit(scalar, (inner) => inner.kind === "outer" && outer.add(inner.value));
    }
    const open = { definition, outer: [...outer], rounds };
    for (const relation of relationsOf(definition)) this.definitions.set(relation, open);
  }

  /** A range over a finished definition, given what its outer values are here. */
  call(relation: Relation, bindings: Bindings, name: string | undefined): Range {
    const given = (this.definitions.get(relation)?.outer ?? []).flatMap((value): [OuterValue, Scalar][] => {
      const cell = this.#cells.get(value);
      return cell ? [[value, this.cell(bindings, cell, value.type)]] : [];
    });
    return { ...rangeOver(relation, name), ...(given.length > 0 && { arguments: new Map(given) }) };
  }
}
