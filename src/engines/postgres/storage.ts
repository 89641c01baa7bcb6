// The texts that may follow `as` in a table declared `in postgres`.
import type { Storage, StorageRules } from "../../language/storage.js";
import { storageRules, unixTimeRules } from "../../runtime/schema/storage-rules.js";
import { columnTypes } from "./column-types.js";

const realDigits = 24;

const intervalFields = [
  ..."year,month,day,hour,minute,second,year to month".split(","),
  ..."day to hour,day to minute,day to second,hour to minute,hour to second,minute to second".split(","),
];

const otherTypes = [
  ...["int4", "int8", "num", "date", "ts", "tstz"].flatMap((of) => [`${of}range`, `${of}multirange`]),
  ..."point line lseg box path polygon circle cube tsvector tsquery hstore lquery jsonpath oid seg".split(" "),
  ..."xid cid tid isbn isbn13 ismn ismn13 issn issn13 ean13 upc vector halfvec geometry geography".split(" "),
];

/**
 * The types that are read as the text that the server shows: all but those that the language has, and those whose text
 * could change with any setting. The catalog calls the types that a user has built from others `composite`.
 */
export const textTypes = new RegExp(
  "^(?!(smallint|integer|bigint|real|double precision|numeric|boolean|text|varchar|char|bpchar|name|citext|enum|date" +
    "|timestamp|timestamptz|uuid|money|composite|reg[a-z]+)([([]|$))[^[]*$",
);

function tidy(storage: Storage, writtenName: string): Storage {
  const { name, size, array, collation } = storage;
  const named = /^(c|posix)$/i.test(collation ?? "") ? collation?.toUpperCase() : collation;
  const common = { ...storage, array: array && "[]", collation: named === "default" ? undefined : named };
  if (writtenName === "float")
    return { ...common, name: (size[0] ?? Infinity) <= realDigits ? "real" : name, size: [] };
  // The catalog names an extension's schema only where the search path lacks it. SQL may then not name a `citext`.
  if (/\.(?!citext$)/.test(name)) return { ...common, name: name.replace(/^.*\./, "") };
  if (name === "interval") return { ...common, size: [] };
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
    interval: intervalFields.map((fields) => `interval ${fields}`),
    json: [],
    jsonb: [],
    xml: [],
    inet: [],
    cidr: [],
    macaddr: [],
    macaddr8: [],
    ltree: [],
    bytea: [],
    money: [],
    bit: [],
    varbit: ["bit varying"],
    ...Object.fromEntries(otherTypes.map((name) => [name, []])),
  },
  takesAnyName: "of an extension",
  clauses: ["array", "domain", "nondeterministic"],
  collatable: /^(text|varchar|char|bpchar|name|(.*\.)?citext)$/,
  tidy,
  columnTypes,
  encodings: [
    [textTypes, null, "String"],
    [/^money$/, null, "Decimal"],
    [/^bytea$/, null, "Uuid"],
    [/^bytea$/, "swapped", "Uuid"],
    [/^(text|citext|(var|bp)?char(\(\d+\))?)$/, "hex", "Uuid"],
    ...unixTimeRules(/^(integer|bigint)$/),
  ],
});
