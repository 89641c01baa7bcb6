// Values as Datalog terms. Datalog has no null, so a nullable column is two attributes: the value and a flag.
import type { Column, ScalarType } from "../../language/types.js";
import { compare, constant, variable, type Comparison, type Sort, type Term, type Variable } from "./tree.js";

/** A null has `missing` 1, and 0 or "" as `value`, so that two nulls unify. */
export interface Cell {
  readonly value: Term;
  readonly missing: Term;
}

export const zero = constant(0n);
export const one = constant(1n);

/** The symbols "false" and "true", and a Date's or a Uuid's text, sort as their values do. */
export function sortOf({ base }: ScalarType): Sort {
  return base === "Int" || base === "Null" ? "number" : "symbol";
}

export function nonNullCell(value: Term): Cell {
  return { value, missing: zero };
}

export function nullCell(type: ScalarType): Cell {
  return { value: sortOf(type) === "number" ? zero : constant(""), missing: one };
}

export function freshCell(name: string, type: ScalarType): Cell {
  return { value: variable(name, sortOf(type)), missing: type.nullable ? variable(`${name}_null`, "number") : zero };
}

export function attributesOf(columns: readonly Column[]): Variable[] {
  return columns
    .map(({ label, type }) => freshCell(label, type))
    .flatMap(({ value, missing }) => [value, missing].filter((term) => term.kind === "variable"));
}

export function termsOf(cells: readonly Cell[], columns: readonly Column[]): Term[] {
  return columns.flatMap(({ type }, index) => {
    const given = cells[index];
    const { value, missing } = !given || given.missing === one ? nullCell(type) : given;
    return type.nullable ? [value, missing] : [value];
  });
}

export function sameCell(a: Cell, b: Cell): Comparison[] {
  return [compare(a.value, "=", b.value), compare(a.missing, "=", b.missing)];
}
