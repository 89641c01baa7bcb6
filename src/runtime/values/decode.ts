// From a driver's cells to canonical values.
import { quote } from "../../diagnostics/wording.js";
import { fitsInt, type ValueParser } from "../../language/parse-basic.js";
import { showType, type AtomType, type Column, type Row, type ScalarType, type Value } from "../../language/types.js";
import { DatabaseFailure, type Cells } from "../connection/connection.js";

/** Undefined where the cell does not fit the type. */
type Decoder = (cell: unknown) => Value | undefined;

/** How an engine's cells differ from the language's values. */
export interface CellFormat {
  /** Whether numbers may come as text, and text as bytes. Where each cell has a type of its own, either is a misfit. */
  readonly textual: boolean;
  /** The elements of a native array that came as text, and undefined for any other text. */
  readonly parseArray: ((text: string) => unknown[] | undefined) | null;
}

interface Decoding extends CellFormat {
  /** Whether a number in a Decimal column may be one that the driver has rounded. */
  readonly mayRound: boolean;
  readonly parse: ValueParser;
}

const bits: ReadonlyMap<unknown, boolean> = new Map<unknown, boolean>([
  [true, true],
  [1, true],
  [1n, true],
  [false, false],
  [0, false],
  [0n, false],
]);

const textBits: ReadonlyMap<unknown, boolean> = new Map([
  ["1", true],
  ["t", true],
  ["true", true],
  ["0", false],
  ["f", false],
  ["false", false],
]);

const shortInteger = /^-?\d{1,18}$/;

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function textOf(cell: unknown, textual: boolean): string | undefined {
  if (typeof cell === "string") return cell;
  try {
    return textual && cell instanceof Uint8Array ? utf8.decode(cell) : undefined;
  } catch {
    return undefined; // The bytes are not UTF-8.
  }
}

/** A cell of the catalog, or of another statement of rqlc's own, as text. */
export function cellText(cell: unknown): string {
  return textOf(cell, true) ?? String(cell);
}

/** The same for a cell that holds a boolean. */
export function isTrue(cell: unknown): boolean {
  return bits.get(cell) ?? textBits.get(cellText(cell)) ?? false;
}

/** Whether the driver may have rounded the value in making this cell. */
function mayBeRounded(cell: unknown, type: ScalarType, decoding: Decoding): boolean {
  if (Array.isArray(cell))
    return type.base === "List" && cell.some((item) => mayBeRounded(item, type.element, decoding));
  if (!decoding.mayRound || typeof cell !== "number") return cell instanceof Date;
  if (type.base === "Decimal") return decoding.textual || !Number.isSafeInteger(cell);
  return type.base === "Int" && Math.abs(cell) > Number.MAX_SAFE_INTEGER;
}

function atomDecoder(type: AtomType, decoding: Decoding): Decoder {
  const { textual, parse } = decoding;
  const parsed = (text: string | undefined): Value | undefined => (text === undefined ? text : parse(text, type));
  switch (type.base) {
    case "Int":
      return (cell) => {
        if (typeof cell === "bigint") return fitsInt(cell) ? cell : undefined;
        if (typeof cell === "number") return Number.isSafeInteger(cell) ? BigInt(cell) : undefined;
        if (textual && typeof cell === "string" && shortInteger.test(cell)) return BigInt(cell);
        const text = textual ? textOf(cell, textual) : undefined;
        return parsed(text) ?? parsed(text?.replace(/\.0*$/, ""));
      };
    case "Float":
      return (cell) => {
        // Adding zero turns -0 into 0.
        if (typeof cell === "number" || typeof cell === "bigint")
          return Number.isFinite(Number(cell)) ? Number(cell) + 0 : undefined;
        return textual ? parsed(textOf(cell, textual)) : undefined;
      };
    case "Decimal":
      return (cell) => {
        if (typeof cell !== "number" && typeof cell !== "bigint") return parsed(textOf(cell, textual));
        return mayBeRounded(cell, type, decoding) ? undefined : parsed(String(cell));
      };
    case "Bool":
      return (cell) => bits.get(cell) ?? (textual ? textBits.get(textOf(cell, textual)) : undefined);
    case "String":
      return (cell) => (typeof cell === "string" ? cell : textOf(cell, textual));
    case "Date":
    case "Timestamp":
    case "Uuid":
    case "Null":
      return (cell) => parsed(textOf(cell, textual));
  }
}

function listDecoder(type: ScalarType, element: AtomType, decoding: Decoding): Decoder {
  const decodeElement = decoderOf(element, decoding);
  return (cell) => {
    const text = textOf(cell, decoding.textual);
    const items: unknown = text === undefined ? cell : decoding.parseArray?.(text);
    if (Array.isArray(items)) {
      const elements = items.map(decodeElement);
      return elements.every((value) => value !== undefined) ? elements : undefined;
    }
    // An engine without booleans writes them as digits.
    const spelled = element.base === "Bool" ? text?.replace(/\b[01]\b/g, (bit) => String(bit === "1")) : text;
    return spelled === undefined ? undefined : decoding.parse(spelled, type);
  };
}

function decoderOf(type: ScalarType, decoding: Decoding): Decoder {
  const decode = type.base === "List" ? listDecoder(type, type.element, decoding) : atomDecoder(type, decoding);
  const forNull = type.nullable || type.base === "Null" ? null : undefined;
  return (cell) => (cell === null ? forNull : decode(cell));
}

function describeCell(cell: unknown): string {
  if (cell === null) return "a null";
  if (cell instanceof Uint8Array) return "binary data";
  if (Array.isArray(cell)) return `the list ${quote(`[${cell.map(String).join(", ")}]`)}`;
  return `the value ${quote(String(cell as string))}`;
}

function misfit({ label, type }: Column, cell: unknown, decoding: Decoding): DatabaseFailure {
  if (mayBeRounded(cell, type, decoding)) {
    const form = [cell].flat().some((item) => item instanceof Date) ? "Date" : "number";
    const problem = `the driver gave the column ${quote(label)} as a JavaScript ${form}, which may have lost precision`;
    const exact = decoding.textual ? "text" : "a bigint";
    return new DatabaseFailure("misfit", `${problem}: it must give this ${showType(type)} as ${exact}`);
  }
  const problem = `the column ${quote(label)} holds ${describeCell(cell)}, which does not fit its type ${showType(type)}`;
  return new DatabaseFailure("misfit", problem);
}

/** Converts a batch in place. `mayRound` is for a user's driver; the built-in ones give only exact cells. */
export function batchDecoder(
  columns: readonly Column[],
  format: CellFormat,
  parse: ValueParser,
  mayRound: boolean = false,
): (batch: Cells[]) => Row[] {
  const decoding = { ...format, parse, mayRound };
  const decoders = columns.map(({ type }) => decoderOf(type, decoding));
  return (batch) => {
    decoders.forEach((decode, index) => {
      for (let at = 0; at < batch.length; at++) {
        const row = batch[at] as Cells;
        const value = decode(row[index]);
        if (value === undefined) throw misfit(columns[index] as Column, row[index], decoding);
        row[index] = value;
      }
    });
    return batch as Row[];
  };
}
