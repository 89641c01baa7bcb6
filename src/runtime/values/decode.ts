// From a driver's cells to canonical values.
import { isUtf8 } from "node:buffer";
import type { EngineName } from "../../codegen/plan/plan.js";
import { quote } from "../../diagnostics/wording.js";
import { fitsInt, parseValue } from "../../language/parse.js";
import { showType, type AtomType, type Column, type Row, type ScalarType, type Value } from "../../language/types.js";
import { DatabaseFailure, type Cells } from "../connection/connection.js";

/** Undefined where the cell does not fit the type. */
type Decoder = (cell: unknown) => Value | undefined;

/** The drivers of servers give numbers as text, and MariaDB's some text as bytes. Elsewhere either is a misfit. */
const looseCells: Readonly<Record<EngineName, boolean>> = {
  postgres: true,
  mariadb: true,
  mysql: true,
  duckdb: true,
  sqlite: false,
};

const bits: ReadonlyMap<unknown, boolean> = new Map<unknown, boolean>([
  [true, true],
  [1, true],
  [1n, true],
  [false, false],
  [0, false],
  [0n, false],
]);

function textOf(cell: unknown, loose: boolean): string | undefined {
  if (typeof cell === "string") return cell;
  return loose && cell instanceof Buffer && isUtf8(cell) ? cell.toString() : undefined;
}

function atomDecoder(type: AtomType, loose: boolean): Decoder {
  const parsed = (text: string | undefined): Value | undefined => (text === undefined ? text : parseValue(text, type));
  switch (type.base) {
    case "Int":
      return (cell) => {
        if (typeof cell === "bigint") return fitsInt(cell) ? cell : undefined;
        if (typeof cell === "number") return Number.isSafeInteger(cell) ? BigInt(cell) : undefined;
        return loose && typeof cell === "string" ? (parsed(cell) ?? parsed(cell.replace(/\.0*$/, ""))) : undefined;
      };
    case "Float":
      return (cell) => {
        // Adding zero turns -0 into 0.
        if (typeof cell === "number" || typeof cell === "bigint")
          return Number.isFinite(Number(cell)) ? Number(cell) + 0 : undefined;
        return loose && typeof cell === "string" ? parsed(cell) : undefined;
      };
    case "Decimal":
      return (cell) =>
        parsed(typeof cell === "number" || typeof cell === "bigint" ? String(cell) : textOf(cell, loose));
    case "Bool":
      return (cell) => bits.get(loose && (cell === "0" || cell === "1") ? Number(cell) : cell);
    case "String":
      return (cell) => textOf(cell, loose);
    case "Date":
    case "Timestamp":
    case "Uuid":
    case "Null":
      return (cell) => parsed(textOf(cell, loose));
  }
}

function listDecoder(type: ScalarType, element: AtomType, loose: boolean): Decoder {
  const decodeElement = decoderOf(element, loose);
  return (cell) => {
    if (Array.isArray(cell)) {
      const elements = cell.map(decodeElement);
      return elements.every((value) => value !== undefined) ? elements : undefined;
    }
    const json = textOf(cell, loose);
    // An engine without booleans writes them as digits.
    const spelled = element.base === "Bool" ? json?.replace(/\b[01]\b/g, (bit) => String(bit === "1")) : json;
    return spelled === undefined ? undefined : parseValue(spelled, type);
  };
}

function decoderOf(type: ScalarType, loose: boolean): Decoder {
  const decode = type.base === "List" ? listDecoder(type, type.element, loose) : atomDecoder(type, loose);
  const forNull = type.nullable || type.base === "Null" ? null : undefined;
  return (cell) => (cell === null ? forNull : decode(cell));
}

function describeCell(cell: unknown): string {
  if (cell === null) return "a null";
  if (cell instanceof Uint8Array) return "binary data";
  if (Array.isArray(cell)) return `the list ${quote(`[${cell.map(String).join(", ")}]`)}`;
  return `the value ${quote(String(cell as string))}`;
}

function misfit({ label, type }: Column, cell: unknown): DatabaseFailure {
  const problem = `the column ${quote(label)} holds ${describeCell(cell)}, which does not fit its type ${showType(type)}`;
  return new DatabaseFailure("misfit", problem);
}

/** Converts a batch in place. */
export function batchDecoder(columns: readonly Column[], dialect: EngineName): (batch: Cells[]) => Row[] {
  const decoders = columns.map(({ type }) => decoderOf(type, looseCells[dialect]));
  return (batch) => {
    decoders.forEach((decode, index) => {
      for (const row of batch) {
        const value = decode(row[index]);
        if (value === undefined) throw misfit(columns[index] as Column, row[index]);
        row[index] = value;
      }
    });
    return batch as Row[];
  };
}
