// The order and the equality of values and rows. Each value has one spelling, so equality needs no type.
import { unreachable } from "../diagnostics/unreachable.js";
import { compareDecimals } from "../language/decimal.js";
import type { Row, ScalarType, Value } from "../language/types.js";

export function isList(value: Value): value is readonly Value[] {
  return typeof value === "object" && value !== null;
}

/** Equality as sets and groups see it: nulls are equal. A row is compared as a list. */
export function same(a: Value, b: Value): boolean {
  if (a === b) return true;
  return isList(a) && isList(b) && a.length === b.length && a.every((item, index) => same(item, b[index] ?? null));
}

/** JavaScript's own order is by UTF-16 unit, which puts emoji before U+E000. */
function compareCodePoints(a: string, b: string): number {
  let index = 0;
  while (index < a.length && a.charCodeAt(index) === b.charCodeAt(index)) index++;
  return (a.codePointAt(index) ?? -1) - (b.codePointAt(index) ?? -1);
}

function compareLists(a: readonly Value[], b: readonly Value[], element: ScalarType): number {
  for (let index = 0; index < a.length && index < b.length; index++) {
    const order = compare(a[index] ?? null, b[index] ?? null, element);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}

/** Negative, zero or positive. Null comes after all else. */
export function compare(a: Value, b: Value, type: ScalarType): number {
  if (a === b) return 0;
  if (a === null) return 1;
  if (b === null) return -1;
  switch (type.base) {
    case "List":
      return compareLists(a as readonly Value[], b as readonly Value[], type.element);
    case "Decimal":
      return compareDecimals(a as string, b as string);
    case "String":
      return compareCodePoints(a as string, b as string);
    case "Timestamp":
      // Without the Z, a whole second is a prefix of its fractions.
      return compareCodePoints((a as string).slice(0, -1), (b as string).slice(0, -1));
    case "Int":
    case "Float":
    case "Bool":
    case "Date":
    case "Uuid":
    case "Null":
      return a < b ? -1 : 1;
    default:
      return unreachable(type);
  }
}

function mix(hash: number, part: number): number {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
}

const bits = new DataView(new ArrayBuffer(8));

function hashOf(value: Value): number {
  if (value === null || typeof value === "boolean") return Number(value);
  let hash = 1;
  if (typeof value === "object") {
    for (const item of value) hash = mix(hash, hashOf(item));
  } else if (typeof value === "string") {
    for (let index = 0; index < value.length; index++) hash = mix(hash, value.charCodeAt(index));
  } else {
    if (typeof value === "bigint") bits.setBigInt64(0, value);
    else bits.setFloat64(0, value);
    hash = mix(mix(hash, bits.getInt32(0)), bits.getInt32(4));
  }
  return hash;
}

/** A hash set that numbers its rows from 0, in the order in which they came. */
export class RowSet {
  readonly rows: Row[] = [];
  /** Open addressing: a row's number plus one, or 0 where free. At most half are taken. */
  #places: Int32Array;

  constructor(expected: number = 0) {
    this.#places = new Int32Array(2 ** Math.ceil(Math.log2(2 * expected + 8)));
  }

  /** The row's number, or -1. */
  find(row: Row): number {
    return (this.#places[this.#placeOf(row)] ?? 0) - 1;
  }

  /** The row's number, whether or not it is new. */
  add(row: Row): number {
    const place = this.#placeOf(row);
    const number = (this.#places[place] ||= this.rows.push(row)) - 1;
    if (2 * this.rows.length > this.#places.length) {
      this.#places = new Int32Array(4 * this.#places.length);
      this.rows.forEach((known, index) => (this.#places[this.#placeOf(known)] = index + 1));
    }
    return number;
  }

  #placeOf(row: Row): number {
    const mask = this.#places.length - 1;
    for (let place = hashOf(row) & mask; ; place = (place + 1) & mask) {
      const taken = this.#places[place] ?? 0;
      if (taken === 0 || same(row, this.rows[taken - 1] ?? null)) return place;
    }
  }
}

/** Rows sorted into groups by a key. Groups, and the rows within each, keep their order. */
export class Groups {
  readonly keys: RowSet = new RowSet();
  readonly members: Row[][] = [];

  add(key: Row, row: Row): void {
    (this.members[this.keys.add(key)] ??= []).push(row);
  }

  get(key: Row): readonly Row[] {
    const number = this.keys.find(key);
    return number < 0 ? [] : (this.members[number] ?? []);
  }
}

export function sameBag(a: readonly Row[], b: readonly Row[]): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  const groups = new Groups();
  for (const row of a) groups.add(row, row);
  return b.every((row) => groups.members[groups.keys.find(row)]?.pop() !== undefined);
}
