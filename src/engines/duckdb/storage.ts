// The texts that may follow `as` in a table declared `in duckdb`.
import type { Storage, StorageRules } from "../../language/storage.js";
import { storageRules, unixTimeRules } from "../../runtime/schema/storage-rules.js";
import { columnTypes } from "./column-types.js";

/** Only a decimal keeps its size. */
function tidy(storage: Storage): Storage {
  const [precision = 18, scale = storage.size.length > 0 ? 0 : 3] = storage.size;
  const collation = storage.collation?.toLowerCase();
  return {
    ...storage,
    size: storage.name === "decimal" ? [precision, scale] : [],
    collation: /^(binary|c|posix)$/.test(collation ?? "") ? undefined : collation,
  };
}

export const duckdb: StorageRules = storageRules({
  title: "DuckDB",
  types: {
    tinyint: ["int1"],
    smallint: ["int2", "int16", "short"],
    integer: ["int", "int4", "int32", "signed"],
    bigint: ["int8", "int64", "long"],
    hugeint: ["int128"],
    utinyint: ["uint8"],
    usmallint: ["uint16"],
    uinteger: ["uint32"],
    ubigint: ["uint64"],
    uhugeint: ["uint128"],
    float: ["float4", "real"],
    double: ["float8", "double precision"],
    decimal: ["numeric"],
    boolean: ["bool"],
    varchar: ["text", "string", "char", "bpchar", "character varying"],
    enum: [],
    date: [],
    timestamp: ["datetime", "timestamp without time zone", "timestamp_us"],
    timestamptz: ["timestamp with time zone"],
    timestamp_s: [],
    timestamp_ms: [],
    timestamp_ns: [],
    uuid: [],
    time: ["time without time zone"],
    timetz: ["time with time zone"],
    interval: [],
    json: [],
    inet: [],
    blob: ["bytea", "binary", "varbinary"],
    time_ns: [],
    bit: ["bitstring"],
    bignum: ["varint"],
    struct: [],
    map: [],
    union: [],
    geometry: [],
  },
  takesAnyName: false,
  clauses: ["array"],
  collatable: /^varchar$/,
  tidy,
  columnTypes,
  encodings: [
    [/^(time|timetz|time_ns|interval|json|inet|blob|bit|bignum|struct|map|union|geometry)$/, null, "String"],
    // A list of lists. The text of a `timestamptz` goes by the session's zone.
    [/^(?!timestamptz).*\]\[\d*\]$/, null, "String"],
    [/^blob$/, null, "Uuid"],
    [/^blob$/, "swapped", "Uuid"],
    [/^varchar$/, "hex", "Uuid"],
    ...unixTimeRules(/^u?(integer|bigint)$/),
  ],
});
