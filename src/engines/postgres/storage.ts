// The texts that may follow `as` in a table declared `in postgres`.
import type { Storage, StorageRules } from "../../language/storage.js";
import { storageRules } from "../../runtime/schema/storage-rules.js";
import { columnTypes } from "./column-types.js";

const realDigits = 24;

function tidy(storage: Storage, writtenName: string): Storage {
  const { name, size, array, collation } = storage;
  const named = /^(c|posix)$/i.test(collation ?? "") ? collation?.toUpperCase() : collation;
  const common = { ...storage, array: array && "[]", collation: named === "default" ? undefined : named };
  if (writtenName === "float")
    return { ...common, name: (size[0] ?? Infinity) <= realDigits ? "real" : name, size: [] };
  if (name === "bpchar" && size.length > 0) return { ...common, name: "char" };
  if (name === "char" && size.length === 0) return { ...common, size: [1] };
  return name === "numeric" && size.length === 1 ? { ...common, size: [...size, 0] } : common;
}

export const postgres: StorageRules = storageRules({
  title: "PostgreSQL",
  types: {
    smallint: ["int2", "smallserial", "serial2"],
    integer: ["int", "int4", "serial", "serial4"],
    bigint: ["int8", "bigserial", "serial8"],
    real: ["float4"],
    "double precision": ["float8", "float"],
    numeric: ["decimal"],
    boolean: ["bool"],
    text: [],
    varchar: ["character varying", "char varying"],
    char: ["character"],
    bpchar: [],
    name: [],
    citext: [],
    enum: [],
    date: [],
    timestamp: ["timestamp without time zone"],
    timestamptz: ["timestamp with time zone"],
    uuid: [],
    time: ["time without time zone"],
    timetz: ["time with time zone"],
    interval: [],
    json: [],
    jsonb: [],
    xml: [],
    inet: [],
    cidr: [],
    macaddr: [],
    macaddr8: [],
    ltree: [],
    bytea: [],
  },
  takesAnyName: false,
  clauses: ["array", "domain", "nondeterministic"],
  collatable: /^(text|varchar|char|bpchar|name|citext)$/,
  tidy,
  columnTypes,
  encodings: [],
});
