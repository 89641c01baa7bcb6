// Values as Datalog terms. Datalog has no null, so a nullable column is two attributes: the value and a flag.
import type { Column, ScalarType, Value } from "../../language/types.js";
import { either, refuse, warn, where, type Cases, type Context } from "./context.js";
import { apply, compare, constant, variable, type Comparison, type Sort, type Term, type Variable } from "./tree.js";

/** A null has `missing` 1 and its sort's blank as `value`, so that two nulls unify. */
export interface Cell {
  readonly value: Term;
  readonly missing: Term;
}

/** The cell that a scalar has in each of the cases. */
export interface Outcome {
  readonly cases: Cases;
  readonly cell: Cell;
}

export const zero = constant(0n);
export const one = constant(1n);

/** The symbols "false" and "true", and a Date's or a Uuid's text, sort as their values do. */
export function sortOf({ base }: ScalarType): Sort {
  return base === "Int" || base === "Null" ? "number" : "symbol";
}

const lacking: Readonly<Partial<Record<ScalarType["base"], string>>> = {
  Float: "Soufflé's floats may have only 32 bits, and would give other numbers",
  Decimal: "Soufflé has no exact fractions",
  Timestamp: "Soufflé has no times",
  List: "Soufflé has no lists",
};

export function requireType({ span }: Context, { base }: ScalarType): void {
  const reason = lacking[base];
  if (reason) refuse(span, `a ${base} cannot be written in Datalog: ${reason}`);
}

export function present(value: Term): Cell {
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

export function literalCell(context: Context, value: Value, type: ScalarType): Cell {
  if (value === null) return nullCell(type);
  if (typeof value !== "bigint") {
    if (/[\0-\x06\x0e-\x1f]/.test(String(value))) refuse(context.span, "Soufflé cannot spell this control character");
    return present(constant(String(value)));
  }
  if (-(2n ** 31n) < value && value < 2n ** 31n) return present(constant(value));
  // As a bare numeral, a 32-bit Soufflé could take it for a float.
  warn(context, `${value} needs a Soufflé that was built with 64-bit numbers; another stops with an error`);
  return present(apply("to_number", constant(String(value))));
}

export function sameCell(a: Cell, b: Cell): Comparison[] {
  return [compare(a.value, "=", b.value), compare(a.missing, "=", b.missing)];
}

export function wherePresent(cases: Cases, ...cells: readonly Cell[]): Cases {
  return where(cases, ...cells.map(({ missing }) => compare(missing, "=", zero)));
}

/** The cases in which any of the cells is null. */
export function whereNull(cases: Cases, ...cells: readonly Cell[]): Cases {
  return cells.flatMap(({ missing }) => where(cases, compare(missing, "=", one)));
}

/** One cell that is each outcome's own in that outcome's cases. */
export function choose(context: Context, type: ScalarType, outcomes: readonly Outcome[]): Outcome {
  const possible = outcomes.filter(({ cases }) => cases.length > 0);
  if (possible.length <= 1) return possible[0] ?? { cases: [], cell: nullCell(type) };
  const cell = freshCell("value", { ...type, nullable: possible.some((outcome) => outcome.cell.missing !== zero) });
  const bound = possible.map((outcome) => where(outcome.cases, ...sameCell(cell, outcome.cell)));
  return { cases: either(context, bound), cell };
}
