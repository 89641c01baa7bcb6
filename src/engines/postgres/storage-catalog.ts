import { parseStorage, type Storage } from "../../language/storage.js";
import { quoted } from "../../runtime/connection/names.js";
import { isWidened, sameBut, type StorageCatalog } from "../../runtime/schema/storage-check.js";
import { cellText, isTrue } from "../../runtime/values/decode.js";
import { qualifiedName } from "./names.js";

/**
 * What stands before and after each column's type. 100 is the database's own collation, and `name` always has "C".
 * Last, whether the type's name hides what it is made of: a row, a user's range, or an array of a domain.
 */
const clausesSql = `
SELECT a.attname, CASE WHEN t.typtype = 'd' THEN 'domain ' ELSE '' END,
  CASE WHEN c.oid <> 100 AND (t.typname, c.collname) <> ('name', 'C')
    THEN ' collate "' || c.collname || CASE WHEN c.collisdeterministic THEN '"' ELSE '" nondeterministic' END ELSE '' END,
  CAST(c.oid AS text),
  (WITH RECURSIVE part(oid, in_array) AS (
      SELECT t.oid, false
      UNION SELECT CASE p.typtype WHEN 'd' THEN p.typbasetype ELSE p.typelem END, in_array OR p.typbasetype = 0 FROM part JOIN pg_catalog.pg_type p USING (oid)
        WHERE p.typtype = 'd' OR p.typcategory = 'A')
    SELECT bool_or(p.typtype = 'c' OR p.typtype IN ('r', 'm') AND p.oid >= 16384 OR p.typtype = 'd' AND in_array)
    FROM part JOIN pg_catalog.pg_type p USING (oid))
FROM pg_catalog.pg_attribute a JOIN pg_catalog.pg_type t ON t.oid = a.atttypid
LEFT JOIN pg_catalog.pg_collation c ON c.oid = a.attcollation
WHERE a.attrelid = pg_catalog.to_regclass($1)`;

/** The catalog has few spellings. Doing without the checker's table of all takes 5 kB off an application's bundle. */
function spell(text: string): Storage | null {
  const storage = parseStorage(text);
  const name = storage?.name
    .replace(/^.*\.(?!citext$)| without time zone|(?<=^interval) .*|(?<=^char)acter/g, "")
    .replace(/^(\w+) varying/, "var$1")
    .replace(" with time zone", "tz");
  return storage && name ? { ...storage, name, size: name === "interval" ? [] : storage.size } : null;
}

export const postgres: StorageCatalog = {
  spell,
  *find(read, path, columns) {
    const table = qualifiedName(path);
    const rows = yield* read({ sql: clausesSql, values: [table] });
    return columns.map(({ name, sqlType }) => {
      const [, before = "", after = "", collation, isComposite] =
        rows.find(([column]) => cellText(column) === name) ?? [];
      // The planner drops the subquery, and keeps only its collation.
      const value = `CASE WHEN false THEN (SELECT t.${quoted(name)} FROM ${table} AS t) END`;
      return {
        text: isTrue(isComposite) ? "composite" : cellText(before) + sqlType + cellText(after),
        condition: collation ? `to_regcollation(pg_collation_for(${value})) = ${cellText(collation)}` : undefined,
      };
    });
  },
  // Where a `text` has become a `varchar` or a domain, a recursion may be refused for its types, but no row changes.
  suits: (declared, found, { base }) =>
    (sameBut(declared, found, "size", "domain") && (base !== "Int" || declared.size[1] === found.size[1])) ||
    (declared.name.endsWith(".citext") && found.name === "citext") ||
    (!declared.encoding && isWidened(["smallint", "integer", "bigint"], declared, found)) ||
    isWidened(["varchar", "text"], declared, found) ||
    isWidened(["text", "varchar"], declared, found),
};
