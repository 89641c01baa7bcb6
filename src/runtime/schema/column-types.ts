// Which of the language's types an engine's column holds.
import type { AtomName, ScalarType } from "../../language/types.js";

type Base = ScalarType["base"];

/** A pattern for an engine's type in lower case, the type that `schema` gives it, and others that it commonly stores. */
export type ColumnTypeRule = readonly [pattern: RegExp, type: AtomName | null, ...others: Base[]];

/** A decimal type with no digits after the point, as standard SQL spells it. */
export const wholeDecimal = /^(numeric|decimal)\(\d+(, ?0)?\)/;

const unknown: ColumnTypeRule = [/^/, null];

export interface ColumnType {
  /** Null where the language has no such type. Its nullability means nothing. */
  readonly type: ScalarType | null;
  /** Whether a column of this type may be declared with that one. */
  holds(declared: ScalarType): boolean;
}

export function columnType(rules: readonly ColumnTypeRule[], sqlType: string): ColumnType {
  const array = /^(.*)\[\d*\]$/s.exec(sqlType);
  if (array) {
    const element = columnType(rules, array[1] ?? "");
    if (!element.type || element.type.base === "List") return { type: null, holds: () => false };
    return {
      type: { base: "List", element: element.type, nullable: false },
      holds: (declared) => declared.base === "List" && element.holds(declared.element),
    };
  }
  const [, base, ...others] = rules.find(([pattern]) => pattern.test(sqlType.toLowerCase())) ?? unknown;
  return {
    type: base && { base, nullable: false },
    holds: (declared) => declared.base === base || others.includes(declared.base),
  };
}

/** Whether reading a column as another type loses nothing, or is the only way to read it at all. */
export function readsSafely(actual: ScalarType | null, declared: ScalarType): boolean {
  if (actual === null) return declared.base === "String";
  if (actual.base === "List" && declared.base === "List") return readsSafely(actual.element, declared.element);
  const wider: Partial<Record<Base, readonly Base[]>> = {
    Int: ["Float", "Decimal"],
    Decimal: ["Float"],
    Uuid: ["String"],
  };
  return wider[actual.base]?.includes(declared.base) ?? false;
}
