import { fitsFixed } from "../../codegen/bound-values.js";
import type { Storage, StorageRules } from "../../language/storage.js";
import type { ScalarType } from "../../language/types.js";
import { quoted } from "../../runtime/connection/names.js";
import {
  byRules,
  isWidened,
  sameBut,
  type NamedType,
  type StorageCatalog,
} from "../../runtime/schema/storage-check.js";
import { cellText } from "../../runtime/values/decode.js";
import type { DatabaseName } from "../../typecheck/ir.js";
import { tableName } from "./catalog.js";
import { mariadb as rules } from "./storage.js";
import { characterSetOf, exactCollation, unpaddedText } from "./text-storage.js";
import { decimals } from "./bind.js";

const integers = ["tinyint", "smallint", "mediumint", "int", "bigint"];

/** Hexadecimal means the same under every `sql_mode`. */
function literal(text: string): string {
  if (/^\w+$/.test(text)) return `'${text}'`;
  const bytes = Array.from(new TextEncoder().encode(text), (byte) => byte.toString(16).padStart(2, "0"));
  return `_utf8mb4 X'${bytes.join("")}'`;
}

/** The memo's checksum tells no signed integer from other whole numbers, and no type from another that behaves like it. */
function conditionFor(
  path: readonly DatabaseName[],
  { name, sqlType }: NamedType,
  collation: string,
): string | undefined {
  const value = `MAX(t.${quoted(name, "`")})`;
  const ofNull = (test: string): string => `(SELECT ${test} FROM ${tableName(path)} AS t WHERE false)`;
  // A dynamic column records its value's kind.
  if (/^(tiny|small|medium|big)?int\b(?!.*unsigned)/.test(sqlType))
    return ofNull(`COLUMN_CREATE(1, COALESCE(${value}, 1)) = COLUMN_CREATE(1, 1)`);
  // A float has fewer digits of a third.
  if (sqlType === "double") return ofNull(`LENGTH(COALESCE(${value}, CAST(1 / 3e0 AS FLOAT))) > 10`);
  // The checksum has the collation, but is taken a moment after this look at the catalog.
  const ofCollation = collation ? [ofNull(`COLLATION(${value}) = ${literal(collation)}`)] : [];
  if (!/^(datetime|timestamp|(var)?binary|bit)/.test(sqlType) && collation !== exactCollation) return ofCollation[0];
  const [table = "", schema] = path.map(({ text }) => literal(text)).reverse();
  const place = `table_schema = ${schema ?? "DATABASE()"} AND table_name = ${table} AND column_name = ${literal(name)}`;
  const hasOtherType = `EXISTS (SELECT 1 FROM information_schema.columns WHERE ${place} AND column_type <> ${literal(sqlType)})`;
  return [...ofCollation, `NOT ${hasOtherType}`].join(" AND ");
}

/** A declaration may leave open the collation, and the length of a `varchar` or `varbinary`. MariaDB's `json` is a `longtext`. */
function reword(found: Storage, declared: Storage): Storage {
  const name = declared.name === "json" && found.name === "longtext" ? "json" : found.name;
  const size = /^var/.test(declared.name) && declared.size.length === 0 ? [] : found.size;
  if (declared.collation) return { ...found, name, size };
  return { ...found, name, size, collation: undefined, characterSet: declared.characterSet && characterSetOf(found) };
}

/** A String is compared by its bytes, so only its character set matters, unless its own collation is the exact one. */
function suitsText(declared: Storage, found: Storage, { base }: ScalarType): boolean {
  const isLoose = base === "String" && declared.collation !== exactCollation;
  return isLoose ? characterSetOf(declared) === characterSetOf(found) : declared.collation === found.collation;
}

function suits(declared: Storage, found: Storage, type: ScalarType): boolean {
  const isText = [declared, found].every(({ name }) => unpaddedText.test(name));
  if (isText || (declared.name === found.name && declared.collation)) return suitsText(declared, found, type);
  if (!sameBut(declared, found, "size")) return !declared.encoding && isWidened(integers, declared, found);
  if (found.name === "decimal") return fitsFixed(decimals, found.size);
  // The text of a `bit` has as many digits as the declaration says.
  return found.name !== "bit" && type.base !== "Uuid" && type.base !== "Float";
}

/** MySQL has no dynamic columns, and its memo relies on the checksum alone. */
export function catalogFor(own: StorageRules, hasConditions: boolean): StorageCatalog {
  return byRules(own, {
    *find(read, path, columns) {
      const rows = yield* read({ sql: `SHOW FULL COLUMNS FROM ${tableName(path)}`, values: [] });
      return columns.map((column) => {
        const collation = cellText(rows.find(([name]) => cellText(name) === column.name)?.[2] ?? "");
        // The catalog gives a remark for a compressed column and for the old formats of times.
        const type = column.sqlType.replace(/ \/\*.*\*\/$/, "");
        return {
          text: collation ? `${type} collate ${collation}` : type,
          condition: hasConditions ? conditionFor(path, column, collation) : undefined,
        };
      });
    },
    reword,
    suits,
  });
}

export const mariadb: StorageCatalog = catalogFor(rules, true);
