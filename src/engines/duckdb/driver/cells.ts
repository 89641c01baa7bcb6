// DuckDB's values by their shape, since the application's copy of the driver may have classes of its own.
import type { DuckDBAppender, DuckDBDataChunk, DuckDBPreparedStatement, DuckDBVector } from "@duckdb/node-api";
import { timestampFromMicroseconds } from "../../../language/calendar.js";
import { unsupportedVersion } from "../../../node/private-members.js";
import { inBatches } from "../../../runtime/connection/batches.js";
import type { Cells } from "../../../runtime/connection/connection.js";
import type { Bound } from "../../../codegen/bound-values.js";

type Reader = (index: number) => unknown;

/** The vector's private fields. `dataView` has 16 bytes a string, which hold its length and then its first bytes, or all of up to 12. */
interface StringVector {
  readonly dataView?: DataView;
  readonly validity?: { itemValid(index: number): boolean };
}

const varcharTypeId = 17;
const inlineLength = 12;
const byteOrderMark = 0xefbbbf;

/** The driver's decoder drops a leading U+FEFF, which only the vector's bytes show. Short strings are read from them too. */
function stringReader(vector: DuckDBVector): Reader {
  const { dataView: view, validity } = vector as unknown as StringVector;
  if (!view || view.byteLength < 16 * vector.itemCount) throw unsupportedVersion("@duckdb/node-api", "dataView");
  if (!validity) throw unsupportedVersion("@duckdb/node-api", "validity");
  const inline = Buffer.from(view.buffer, view.byteOffset, view.byteLength).toString("latin1");
  return (index) => {
    if (!validity.itemValid(index)) return null;
    const start = 16 * index + 4;
    const length = view.getUint32(start - 4, true);
    if (length <= inlineLength) {
      const bits = view.getUint32(start) | view.getUint32(start + 4) | view.getUint32(start + 8);
      if ((bits & 0x80808080) === 0) return inline.slice(start, start + length);
    }
    const text = vector.getItem(index) as string;
    return view.getUint32(start) >>> 8 === byteOrderMark && Buffer.byteLength(text) < length ? `\ufeff${text}` : text;
  };
}

/** A vector of lists in those versions of the driver that show all its elements as one vector. */
interface ListVector {
  readonly validity: { itemValid(index: number): boolean };
  readonly childVector: DuckDBVector;
  getEntryOffset(index: number): number;
  getEntryLength(index: number): number;
}

/** Several times faster than making a vector of each list. */
function listReader(vector: ListVector): Reader {
  const read = readerOf(vector.childVector);
  return (index) => {
    if (!vector.validity.itemValid(index)) return null;
    const offset = vector.getEntryOffset(index);
    const items = new Array<unknown>(vector.getEntryLength(index));
    for (let place = 0; place < items.length; place++) items[place] = read(offset + place);
    return items;
  };
}

function readerOf(vector: DuckDBVector): Reader {
  if (Number(vector.type.typeId) === varcharTypeId) return stringReader(vector);
  if ("getEntryOffset" in vector && "validity" in vector) return listReader(vector as unknown as ListVector);
  if ("getItemVector" in vector) {
    return (index) => {
      const items = (vector.getItemVector as (index: number) => DuckDBVector | null)(index);
      if (!items) return null;
      const read = readerOf(items);
      return Array.from({ length: items.itemCount }, (_, place) => read(place));
    };
  }
  return (index) => {
    const item = vector.getItem(index);
    if (typeof item !== "object" || item === null) return item;
    const isMoment = "micros" in item && "isFinite" in item;
    return (isMoment ? timestampFromMicroseconds(item.micros) : undefined) ?? item.toString();
  };
}

export function batchesOf(chunk: DuckDBDataChunk): Generator<Cells[], void> {
  const readers = Array.from({ length: chunk.columnCount }, (_, column) => readerOf(chunk.getColumnVector(column)));
  return inBatches(chunk.rowCount, (index) => {
    const row = new Array<unknown>(readers.length);
    for (let column = 0; column < readers.length; column++) row[column] = (readers[column] as Reader)(index);
    return row;
  });
}

export function bindAll(statement: DuckDBPreparedStatement, values: readonly Bound[]): void {
  values.forEach((value, index) => {
    if (value === null) statement.bindNull(index + 1);
    else if (typeof value === "bigint") statement.bindBigInt(index + 1, value);
    else if (typeof value === "number") statement.bindDouble(index + 1, value);
    else if (typeof value === "boolean") statement.bindBoolean(index + 1, value);
    else statement.bindVarchar(index + 1, value);
  });
}

export function appendRow(appender: DuckDBAppender, row: readonly Bound[]): void {
  for (const value of row) {
    if (value === null) appender.appendNull();
    else if (typeof value === "bigint") appender.appendBigInt(value);
    else if (typeof value === "number") appender.appendDouble(value);
    else if (typeof value === "boolean") appender.appendBoolean(value);
    else appender.appendVarchar(value);
  }
  appender.endRow();
}
