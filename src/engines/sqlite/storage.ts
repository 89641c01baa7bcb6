// The texts that may follow `as` in a table declared `in sqlite`: the words of its CREATE TABLE, whatever they are.
import type { Storage, StorageRules } from "../../language/storage.js";
import { storageRules, unixTimeRules } from "../../runtime/schema/storage-rules.js";
import { columnTypes } from "./column-types.js";

export const binaryTypes = /blob|binary|bytea/;

function tidy(storage: Storage): Storage {
  const collation = storage.collation?.toLowerCase();
  return { ...storage, collation: collation === "binary" ? undefined : collation };
}

export const sqlite: StorageRules = storageRules({
  title: "SQLite",
  types: { integer: [], real: [], text: [], numeric: [], blob: [] },
  takesAnyName: true,
  clauses: ["sign", "strict"],
  collatable: /^/,
  tidy,
  columnTypes,
  encodings: [
    [binaryTypes, null, "String", "Uuid"],
    [/^/, "bytes", "Uuid"],
    [/^/, "swapped", "Uuid"],
    [/^/, "hex", "Uuid"],
    // A column with text affinity would turn the numbers into text.
    ...unixTimeRules(/int|^(?!.*(char|clob|text))/),
  ],
});
