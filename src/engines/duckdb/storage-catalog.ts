import { fitsFixed } from "../../codegen/bound-values.js";
import type { Storage } from "../../language/storage.js";
import { quoted } from "../../runtime/connection/names.js";
import { byRules, isWidened, sameBut, type StorageCatalog } from "../../runtime/schema/storage-check.js";
import { isTrue } from "../../runtime/values/decode.js";
import { duckdb as rules } from "./storage.js";
import { decimals } from "./bind.js";

/** A text that each collation takes as equal to `é`. All of ICU's, for the languages, do as `nfc` does. */
const twins = { noaccent: "'e'", nocase: "chr(201)", nfc: "('e' || chr(769))" };

const ignoring = ({ collation = "" }: Storage): string => String(collation.match(/noaccent|nocase/g)?.sort());

const integers = ["tinyint", "smallint", "integer", "bigint"];

export const duckdb: StorageCatalog = byRules(rules, {
  /** The catalog shows no collation, but a null has its column's, which COALESCE passes on to a constant. */
  *find(read, path, columns) {
    const table = path.map(({ text }) => quoted(text)).join(".");
    const probe = (name: string): string => `COALESCE((SELECT t.${quoted(name)} FROM ${table} AS t LIMIT 0), chr(233))`;
    const texts = columns.filter(({ sqlType }) => sqlType === "VARCHAR").map(({ name }) => name);
    const tests = texts.flatMap((name) => Object.values(twins).map((twin) => `${probe(name)} = ${twin}`));
    const [row = []] = tests.length > 0 ? yield* read({ sql: `SELECT ${tests.join(", ")}`, values: [] }) : [];
    const words = Object.keys(twins);
    return columns.map(({ name, sqlType }) => {
      if (!texts.includes(name)) return { text: sqlType };
      const holding = words.filter((_, index) => isTrue(row[texts.indexOf(name) * words.length + index]));
      if (holding.length === 0)
        return { text: sqlType, condition: `${probe(name)} NOT IN (${Object.values(twins).join(", ")})` };
      const collation = holding.filter((word) => word !== "nfc" || holding[0] !== "noaccent").join(".");
      return { text: `${sqlType} collate ${collation}` };
    });
  },
  reword: (found, declared) =>
    found.collation && declared.collation && ignoring(found) === ignoring(declared)
      ? { ...found, collation: declared.collation }
      : found,
  suits: (declared, found) =>
    (declared.collation !== undefined && sameBut(declared, found, "collation")) ||
    (!declared.encoding && isWidened(integers, declared, found)) ||
    (sameBut(declared, found, "size") && fitsFixed(decimals, found.size)),
});
