// The texts that may follow `as` in a table declared `in mariadb`.
import type { Storage, StorageRules } from "../../language/storage.js";
import { storageRules, unixTimeRules, type StorageVocabulary } from "../../runtime/schema/storage-rules.js";
import { columnTypes } from "./column-types.js";

export const binaryTypes = /^((var)?binary|(tiny|medium|long)?blob)\b/;

export const spatialTypes = /^(geometry(collection)?|(multi)?(point|linestring|polygon))$/;

/** An integer's size is only how wide it is shown, but `tinyint(1)` is the custom for a Bool. */
function sizeOf({ name, size }: Storage, writtenName: string): readonly number[] {
  if (writtenName.startsWith("bool")) return [1];
  if (/int$|^year$/.test(name)) return name === "tinyint" && size[0] === 1 ? size : [];
  if (name === "decimal") return [size[0] ?? 10, size[1] ?? 0];
  if (/^(char|binary|bit)$/.test(name) && size.length === 0) return [1];
  return /^(time|datetime|timestamp)$/.test(name) && size[0] === 0 ? [] : size;
}

/** A collation's name starts with its character set's, which then goes without saying. */
function tidy(storage: Storage, writtenName: string): Storage {
  const collation = storage.collation?.toLowerCase().replace(/^utf8_/, "utf8mb3_");
  const characterSet = storage.characterSet?.replace(/^utf8$/, "utf8mb3");
  return {
    ...storage,
    size: sizeOf(storage, writtenName),
    sign: storage.sign?.includes("zerofill") ? "unsigned zerofill" : storage.sign,
    characterSet: collation?.startsWith(`${characterSet}_`) ? undefined : characterSet,
    collation,
  };
}

export const vocabulary: StorageVocabulary = {
  title: "MariaDB",
  types: {
    tinyint: ["int1", "bool", "boolean"],
    smallint: ["int2"],
    mediumint: ["int3"],
    int: ["integer", "int4"],
    bigint: ["int8"],
    year: [],
    bit: [],
    float: ["float4"],
    double: ["double precision", "real", "float8"],
    decimal: ["numeric", "dec", "fixed"],
    char: ["character"],
    varchar: ["character varying", "char varying"],
    tinytext: [],
    text: [],
    mediumtext: [],
    longtext: [],
    enum: [],
    set: [],
    json: [],
    date: [],
    datetime: [],
    timestamp: [],
    uuid: [],
    time: [],
    inet4: [],
    inet6: [],
    binary: [],
    varbinary: [],
    tinyblob: [],
    blob: [],
    mediumblob: [],
    longblob: [],
    geometry: [],
    point: [],
    linestring: [],
    polygon: [],
    multipoint: [],
    multilinestring: [],
    multipolygon: [],
    geometrycollection: ["geomcollection"],
  },
  takesAnyName: false,
  clauses: ["sign", "characterSet"],
  collatable: /char$|text$|^(enum|set)$/,
  tidy,
  // The catalog gives an enum with its labels, and a declaration without.
  columnTypes: [[/^(enum|set)$/, "String"], ...columnTypes],
  encodings: [
    [/^(time|inet[46]|bit|json)\b/, null, "String"],
    [spatialTypes, null, "String"],
    [binaryTypes, null, "String", "Uuid"],
    [binaryTypes, "swapped", "Uuid"],
    [/^((var)?char|(tiny|medium|long)?text)\b/, "hex", "Uuid"],
    ...unixTimeRules(/^(big)?int\b/),
  ],
};

export const mariadb: StorageRules = storageRules(vocabulary);
