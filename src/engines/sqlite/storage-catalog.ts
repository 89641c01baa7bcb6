import type { Storage } from "../../language/storage.js";
import { quoted } from "../../runtime/connection/names.js";
import { byRules, type ReadRows, type StorageCatalog } from "../../runtime/schema/storage-check.js";
import { cellText } from "../../runtime/values/decode.js";
import { sqlite as rules } from "./storage.js";
import type { Task } from "../../runtime/task.js";

/** The name of a collation, from what it makes of the text `a`. */
function collationOf(cell: string): string {
  const unusual = `${cell} < 'B' OR ${cell} = char(225) OR ${cell} = 'a-'`;
  return `CASE WHEN ${cell} = 'A' THEN 'nocase' WHEN ${cell} = 'a ' THEN 'rtrim' WHEN ${unusual} THEN 'custom' ELSE 'binary' END`;
}

/** The catalog shows no collation, but a union's column has that of its first arm. */
function* collations(read: ReadRows, table: string, names: readonly string[]): Task<string[]> {
  const cells = names.map((name, index) => `t.${quoted(name)} AS c${index}`);
  const rows = `SELECT ${cells.join(", ")} FROM ${table} AS t WHERE 0 UNION ALL SELECT ${names.map(() => "'a'").join(", ")}`;
  try {
    const [row = []] = yield* read({
      sql: `SELECT ${names.map((_, index) => collationOf(`c${index}`)).join(", ")} FROM (${rows})`,
      values: [],
    });
    return row.map(cellText);
  } catch (error) {
    // The application may have collations that this connection lacks.
    const [, lacking] = /no such collation sequence: (\w+)/.exec((error as Error).message) ?? [];
    if (lacking === undefined) throw error;
    if (names.length === 1) return [lacking];
    const each: string[] = [];
    for (const name of names) each.push(...(yield* collations(read, table, [name])));
    return each;
  }
}

/**
 * The columns whose every cell has their type: those of a STRICT table that are not generated, and a primary key that
 * is the rowid, which alone has no index. A temporary table hides one of `main`.
 */
const strictSql = `SELECT c.name FROM
  (SELECT * FROM pragma_table_list(?) WHERE ? IN ('', lower(schema)) ORDER BY schema <> 'temp' LIMIT 1) AS t,
  pragma_table_xinfo(t.name, t.schema) AS c
WHERE t.strict AND c.hidden = 0 OR t.type = 'table' AND c.pk
  AND NOT EXISTS (SELECT 1 FROM pragma_index_list(t.name, t.schema) WHERE origin = 'pk')`;

function affinityOf({ name }: Storage): number {
  return [/int/, /char|clob|text/, /blob/, /real|floa|doub/].findIndex((pattern) => pattern.test(name));
}

export const sqlite: StorageCatalog = byRules(rules, {
  *find(read, path, columns) {
    const [name = "", schema = ""] = path.map(({ text }) => text).reverse();
    const strict = (yield* read({ sql: strictSql, values: [name, schema.toLowerCase()] })).map(([column]) =>
      cellText(column),
    );
    const table = path.map(({ text }) => quoted(text)).join(".");
    const found = yield* collations(
      read,
      table,
      columns.map((column) => column.name),
    );
    // A column without a type converts nothing, as one of the type `blob` does.
    // In `CREATE TABLE t (c INTEGER STRICT)`, the last word is only a part of the type's name.
    const typeOf = (sqlType: string): string => sqlType.replace(/\s+strict$/i, "") || "blob";
    return columns.map((column, index) => ({
      text: `${typeOf(column.sqlType)}${strict.includes(column.name) ? " strict" : ""} collate ${found[index]}`,
    }));
  },
  // A declaration need not say that a column is strict. With an encoding it names its cells, as in `integer seconds`.
  reword(found, declared) {
    const isEncoded = declared.encoding && "name" in rules.normalize(found);
    return isEncoded ? declared : { ...found, strict: declared.strict && found.strict };
  },
  suits: (declared, found) =>
    affinityOf(declared) === affinityOf(found) &&
    declared.strict === found.strict &&
    (declared.collation === found.collation || (declared.collation !== undefined && !declared.encoding)),
});
