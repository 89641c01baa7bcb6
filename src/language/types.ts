/** `Null` is the type of a bare `null` that nothing has given another type. Its only value is null. */
export type AtomName = "Int" | "Float" | "Decimal" | "Bool" | "String" | "Date" | "Timestamp" | "Uuid" | "Null";

export type AtomType = Readonly<{ base: AtomName; nullable: boolean }>;

/** The type of one cell. Lists do not nest, since PostgreSQL has no ragged arrays. */
export type ScalarType = AtomType | Readonly<{ base: "List"; element: AtomType; nullable: boolean }>;

/** A type apart from its nullability and its elements. `type-traits.ts` describes each. */
export type BaseType = ScalarType["base"];

export interface Column {
  readonly label: string;
  readonly type: ScalarType;
}

/**
 * One cell, in the one spelling that each value has:
 * Int a bigint; Float a finite number, never -0; Bool a boolean; String well-formed text;
 * Decimal `-12.5`, with no exponent and no trailing zeros; Date `2026-01-31`, years 0001 to 9999;
 * Timestamp `2026-01-31T12:00:00.25Z`, with a fraction only where it has one; Uuid in lower case with hyphens.
 */
export type Value = bigint | number | boolean | string | null | readonly Value[];

export type Row = readonly Value[];

export const intType: AtomType = { base: "Int", nullable: false };
export const boolType: AtomType = { base: "Bool", nullable: false };

export function withNullability<T extends ScalarType>(type: T, nullable: boolean): T {
  return type.nullable === nullable ? type : { ...type, nullable };
}

/** Whether two types differ at most in nullability. */
export function sameBase(a: ScalarType, b: ScalarType): boolean {
  return a.base === "List" && b.base === "List" ? a.element.base === b.element.base : a.base === b.base;
}

export function showType(type: ScalarType): string {
  if (type.base === "Null") return "null";
  return (type.base === "List" ? `List[${showType(type.element)}]` : type.base) + (type.nullable ? "?" : "");
}
