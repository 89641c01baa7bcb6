// Which of the language's types an engine's column holds.
import type { EngineName } from "../../codegen/plan/plan.js";
import type { AtomName, ScalarType } from "../../language/types.js";

type Base = ScalarType["base"];

/** An engine's spelling, the type that `schema` gives it, if any, and the others that are commonly stored in it. */
type Rule = readonly [pattern: RegExp, type: AtomName | null, ...others: Base[]];

const whole = /^(numeric|decimal)\(\d+(, ?0)?\)/;

const postgres: readonly Rule[] = [
  [/^(smallint|integer|bigint)$/, "Int"],
  [/^(real|double precision)$/, "Float"],
  [whole, "Decimal", "Int"],
  [/^numeric\b/, "Decimal"],
  [/^boolean$/, "Bool"],
  [/^(text|character\b.*|bpchar|name|enum|(.*\.)?citext)$/, "String"],
  [/^date$/, "Date"],
  [/^timestamp\b/, "Timestamp"],
  [/^uuid$/, "Uuid"],
];

const duckdb: readonly Rule[] = [
  [/^(u?(tiny|small|big|huge)int|u?integer)$/, "Int"],
  [/^(float|double)$/, "Float"],
  [whole, "Decimal", "Int"],
  [/^decimal\b/, "Decimal"],
  [/^boolean$/, "Bool"],
  [/^(varchar\b|enum\b)/, "String"],
  [/^date$/, "Date"],
  [/^timestamp/, "Timestamp"],
  [/^uuid$/, "Uuid"],
];

const mysql: readonly Rule[] = [
  [/^tinyint\(1\)/, "Bool", "Int"],
  [/^((tiny|small|medium|big)?int|year)\b/, "Int", "Bool"],
  [/^bit\(1\)/, null, "Bool"],
  [/^(float|double)\b/, "Float"],
  [whole, "Decimal", "Int"],
  [/^decimal\b/, "Decimal"],
  [/^(enum|set)\(/, "String"],
  [/^((var)?char|(tiny|medium|long)?text)\b/, "String", "Uuid", "List"],
  [/^json$/, null, "List"],
  [/^date$/, "Date"],
  [/^(datetime|timestamp)\b/, "Timestamp"],
  [/^uuid$/, "Uuid"],
];

const inText: readonly Base[] = ["Decimal", "Date", "Timestamp", "Uuid", "List"];

/** SQLite takes any words for a type, and reads its affinity from pieces of them. */
const sqlite: readonly Rule[] = [
  [/^bool/, "Bool", "Int"],
  [/^(uuid|guid)/, "Uuid", "String"],
  [/^(datetime|timestamp)/, "Timestamp", "Date", "String"],
  [/^date$/, "Date", "String"],
  [/int/, "Int", "Bool"],
  [/char|clob|text|string/, "String", ...inText],
  [/real|floa|doub/, "Float", "Decimal"],
  [/^(dec|num)/, "Decimal", "Int", "Float", "Bool"],
  [/blob/, null],
  [/^json/, null, "String", "List"],
  [/^/, null, "Int", "Float", "Bool", "String", ...inText],
];

const rules: Readonly<Record<EngineName, readonly Rule[]>> = { postgres, duckdb, mariadb: mysql, mysql, sqlite };

const unknown: Rule = [/^/, null];

export interface ColumnType {
  /** Null where the language has no such type. Its nullability means nothing. */
  readonly type: ScalarType | null;
  /** Whether a column that is declared so is declared rightly. */
  holds(declared: ScalarType): boolean;
}

export function columnType(dialect: EngineName, sqlType: string): ColumnType {
  const array = /^(.*)\[\d*\]$/s.exec(sqlType);
  if (array) {
    const element = columnType(dialect, array[1] ?? "");
    if (!element.type || element.type.base === "List") return { type: null, holds: () => false };
    return {
      type: { base: "List", element: element.type, nullable: false },
      holds: (declared) => declared.base === "List" && element.holds(declared.element),
    };
  }
  const [, base, ...others] = rules[dialect].find(([pattern]) => pattern.test(sqlType.toLowerCase())) ?? unknown;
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
