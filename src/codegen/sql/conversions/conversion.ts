// Columns whose cells are not in a form that the engine has for their declared type: `inet` as a String, 16 bytes as a
// Uuid, seconds as a Timestamp. Such a column is read as a computed value, so every operator is exact on it as it is.
// What is here only adds ways for the column's index to serve:
//   t.id == v   becomes   read(t.id) = v AND t.id = encode(v)
import type { AggregateFunction } from "../../../language/aggregates.js";
import type { Operator } from "../../../language/operators.js";
import { storageOf, type Storage } from "../../../language/storage.js";
import type { ScalarType } from "../../../language/types.js";
import type { Equality, TemplateContext } from "../expressions/dialect.js";
import { allOf, anyOf, call, cases, compare } from "../expressions/fragments.js";
import { atom, fromTruth, testOf, typed } from "../expressions/operands.js";
import type { Operand } from "../expressions/syntax.js";
import { explained, sql, type Fragment } from "../tree.js";

export type RangeSymbol = "<" | "<=" | ">" | ">=";

export interface Conversion {
  /** The value of a cell that fits, in the dialect's representation. */
  read(context: TemplateContext, cell: Fragment): Fragment;
  /** Absent where every cell fits. `test` does not hold for null, and `expected` ends "a value that is not …". */
  readonly misfit?: Readonly<{ test: (cell: Fragment) => Fragment; expected: string }>;
  /** Absent where no index can find a value. */
  readonly key?: Key;
}

/** How the column's index finds the cells of a value. */
export interface Key {
  /** Columns of one form hold equal values in equal cells. Absent where a value has several spellings. */
  readonly form?: string;
  /** Whether the cells sort as their values do. */
  readonly ordered: boolean;
  /** A cell that holds the value, if any does. */
  encode(context: TemplateContext, value: Operand): Fragment;
  /** Whether `cell = encode(value)` is exact, and the engine needs no other form to find the rows of either side. */
  suffices?(value: Operand): boolean;
  /** Takes the place of `cell = encoded` where a value has several spellings. */
  matches?(cell: Fragment, encoded: Fragment): Fragment;
  /** A condition that raises an error for a cell that fits, but in a spelling that `matches` does not look for. */
  spellingCheck?(context: TemplateContext, cell: Fragment): Fragment;
  /** Exactly `value of the cell SYMBOL value`, for a cell that fits. */
  range?(context: TemplateContext, cell: Fragment, symbol: RangeSymbol, value: Operand): Fragment;
}

/** Undefined for a column that the dialect's `stored` reads. */
export type Conversions = (storage: Storage, type: ScalarType) => Conversion | undefined;

/** The bare column behind a converted operand. */
export interface Converted {
  readonly cell: Fragment;
  readonly conversion: Conversion;
  readonly label: string | undefined;
}

/** That of the column which the context is reading. */
export function conversionOf({
  dialect,
  storage: text,
  type,
}: Pick<TemplateContext, "dialect" | "storage" | "type">): Conversion | undefined {
  const storage = storageOf(text);
  return storage && dialect.conversions?.(storage, type);
}

/** MariaDB cuts a long message off, and SQLite's is a JSON path. */
export function columnInMessage({ column = "" }: Pick<TemplateContext, "column">): string {
  return `the column \`${column.replace(/[^\p{L}\p{N}_ ]/gu, "_").slice(0, 64)}\``;
}

function unlessMisfit(context: TemplateContext, { misfit }: Conversion, cell: Fragment, value: Fragment): Fragment {
  if (!misfit) return value;
  const message = `rqlc: ${columnInMessage(context)} holds a value that is not ${misfit.expected}`;
  const checked = cases([[misfit.test(cell), context.dialect.fail(context, message, cell)]], value);
  return explained(checked, `fails on a value that is not ${misfit.expected}`);
}

/** A condition that holds, or else raises an error. PostgreSQL takes `<>` to hold for most rows, and `=` for few. */
export function fitCheck(context: TemplateContext, conversion: Conversion, cell: Fragment): Fragment {
  return compare(unlessMisfit({ ...context, type: atom("Int") }, conversion, cell, sql`1`), "<>", "0");
}

export function convertedColumn(context: TemplateContext, conversion: Conversion, cell: Fragment): Operand {
  const { type, column: label, dialect } = context;
  const value = unlessMisfit(context, conversion, cell, conversion.read(context, cell));
  const isChecked = conversion.key && conversion.misfit;
  return {
    type,
    sql: dialect.untypedCells?.withAffinity(value, type) ?? value,
    converted: { cell, conversion, label },
    ...(isChecked && { indexKey: { check: fitCheck(context, conversion, cell), ordered: null } }),
  };
}

/** The bare column, where it sorts as the operand does. Whoever sorts by it adds its `indexKey`'s check. */
export function orderedCell({ converted }: Operand): Fragment | undefined {
  return converted?.conversion.key?.ordered ? converted.cell : undefined;
}

/** The `min` or `max` of a count of time, taken before it is converted, so that an index can find it. */
export function convertedExtreme(
  context: TemplateContext,
  name: AggregateFunction,
  operand: Operand,
): Operand | undefined {
  const { converted } = operand;
  if (!converted?.conversion.key?.range || (name !== "min" && name !== "max")) return undefined;
  const best = convertedColumn(
    { ...context, column: converted.label },
    converted.conversion,
    call(name, converted.cell),
  );
  return { type: context.type, sql: best.sql };
}

function checksOf(...operands: Operand[]): Fragment[] {
  return operands.flatMap(({ indexKey }) => indexKey?.check ?? []);
}

function isNull(value: Fragment): Fragment {
  return compare(value, "IS", "NULL");
}

/** A condition on the bare column of `own` that holds at least where it equals `other`. */
function lookup(context: TemplateContext, equality: Equality, own: Operand, other: Operand): Fragment[] {
  const key = own.converted?.conversion.key;
  if (!own.converted || !key) return [];
  const { cell } = own.converted;
  const twin = key.form !== undefined && key.form === other.converted?.conversion.key?.form && other.converted.cell;
  const encoded = twin || key.encode(context, other);
  const match = key.matches?.(cell, encoded) ?? compare(cell, "=", encoded);
  const found = equality === "equal" ? match : anyOf([match, allOf([isNull(cell), isNull(twin || other.sql)])]);
  const check = key.spellingCheck?.({ ...context, type: atom("Int"), column: own.converted.label }, cell);
  return [...(check ? [check] : []), explained(found, "lets an index on the column find the rows")];
}

/** `exact` compares the values that are read. It also serves an index or a hash table on the other side. */
function equalityTest(
  context: TemplateContext,
  equality: Equality,
  [own, other]: readonly [Operand, Operand],
  exact: Fragment,
): Fragment {
  const [key, otherKey] = [own, other].map(({ converted }) => converted?.conversion.key);
  const found = lookup(context, equality, own, other);
  const isEnough = otherKey ? key?.form !== undefined && key.form === otherKey.form : key?.suffices?.(other);
  if (!isEnough) return allOf([exact, ...found, ...lookup(context, equality, other, own)]);
  // No engine hashes the OR that takes nulls as equal.
  return allOf([...(equality === "equal" ? checksOf(own, other) : [exact]), ...found]);
}

const rangeSymbols: ReadonlyMap<Operator, readonly [own: RangeSymbol, mirrored: RangeSymbol]> = new Map([
  ["less", ["<", ">"]],
  ["lessOrEqual", ["<=", ">="]],
  ["greater", [">", "<"]],
  ["greaterOrEqual", [">=", "<="]],
] as const);

function rangeTest(context: TemplateContext, own: Operand, symbol: RangeSymbol, other: Operand): Fragment | undefined {
  const key = own.converted?.conversion.key;
  if (!own.converted || !key?.range || other.stored) return undefined;
  const { cell } = own.converted;
  const twin = key.form === other.converted?.conversion.key?.form && other.converted?.cell;
  return allOf([...checksOf(own, other), twin ? compare(cell, symbol, twin) : key.range(context, cell, symbol, other)]);
}

/** An operation as the dialect has spelled it, with a form that the index of a converted operand can serve. */
export function servedByIndex(
  context: TemplateContext,
  operator: Operator,
  [left, right]: readonly Operand[],
  spelled: Operand,
): Operand {
  if (operator === "isNull" && left?.converted?.conversion.key)
    return typed(fromTruth(context, isNull(left.converted.cell)), context.type);
  if (!left || !right || ![left, right].some(({ converted }) => converted?.conversion.key)) return spelled;
  if (operator === "equal" || operator === "same") {
    const equality = operator === "same" && left.type.nullable && right.type.nullable ? "same" : "equal";
    const sides = left.converted?.conversion.key ? ([left, right] as const) : ([right, left] as const);
    return { ...spelled, test: equalityTest(context, equality, sides, testOf(context, spelled)) };
  }
  const symbols = rangeSymbols.get(operator);
  const test = symbols && (rangeTest(context, left, symbols[0], right) ?? rangeTest(context, right, symbols[1], left));
  return test ? { ...spelled, test } : spelled;
}
