// Test data in a user's own tables, written with plain SQL that shares nothing with the product.
import type { DatabaseName, Table } from "../../src/typecheck/ir.js";
import { valueToText } from "../../src/language/format.js";
import { showType, type AtomName, type Row, type ScalarType } from "../../src/language/types.js";
import { schema, type Cell, type Data, type TestedEngine } from "./generator/tables.js";

export const preludes: Readonly<Record<TestedEngine, readonly string[]>> = {
  postgres: [
    "CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false)",
    "CREATE EXTENSION citext",
  ],
  mariadb: [],
  sqlite: [],
  duckdb: [],
};

/** An index has its column's collation, which a plan that uses it must not inherit. */
const indexes = ["edges (x)", "links (x)", "nodes (name)"];

const furtherIndexes = Object.entries({
  edges: ["y, x", "w"],
  dag: ["x, y", "y"],
  nodes: ["id", "parent", "flag"],
  items: ["n", "f", "d, n", "s", "day", "u"],
}).flatMap(([table, keys]) => keys.map((key) => `${table} (${key})`));

/** Types that a user's column has more rarely, and that engines join in other ways. */
const rareTypes: Readonly<Record<string, Partial<Record<TestedEngine, string>>>> = {
  "nodes.parent": { postgres: "numeric(9)", mariadb: "decimal(9)", duckdb: "decimal(9, 0)" },
  "links.y": { mariadb: "varchar(9) collate utf8mb4_bin" },
  "items.n": { mariadb: "decimal(12)", duckdb: "hugeint" },
  "items.at": { postgres: "timestamp" },
  "items.u": { mariadb: "char(36) collate ascii_bin" },
};

/** A user's tables: with narrow types and loose collations, also with many indexes and statistics, or with the widest types. */
export type Tables = "native" | "tuned" | "ordinary" | "encoded";

/** `encoded` tables are tuned ones, with a Uuid in bytes and these columns as counts since 1970. */
export const encodings: Readonly<Record<string, string>> = { "items.at": "microseconds", "items.day": "seconds" };

const encodedTypes: Readonly<Record<string, Partial<Record<TestedEngine, string>>>> = {
  "items.at": { postgres: "bigint", mariadb: "bigint", duckdb: "bigint", sqlite: "datetime" },
  "items.day": { postgres: "bigint", mariadb: "bigint", duckdb: "bigint", sqlite: "integer" },
  "items.u": { postgres: "bytea", mariadb: "binary(16)", duckdb: "blob", sqlite: "blob" },
};

function encodedSql(engine: TestedEngine, cell: Cell, type: string): string | undefined {
  if (cell === null) return undefined;
  if (type.startsWith("Date")) return String(Date.parse(cell) / 1000);
  if (type.startsWith("Timestamp")) {
    const [whole, fraction = ""] = cell.replace("Z", "").split(".");
    return String(BigInt(Date.parse(`${whole}Z`)) * 1000n + BigInt(fraction.padEnd(6, "0")));
  }
  const digits = cell.replaceAll("-", "");
  if (type.startsWith("Uuid")) return engine === "postgres" ? `decode('${digits}', 'hex')` : `unhex('${digits}')`;
  return undefined;
}

/** Among ordinary columns, some that are nearly so. */
const nearlyOrdinary: Readonly<Record<string, Partial<Record<TestedEngine, string>>>> = {
  "links.y": { postgres: "varchar(4)", mariadb: "varchar(4) collate utf8mb4_nopad_bin" },
  "nodes.name": { postgres: 'text collate "C"', mariadb: "varchar(2) collate utf8mb4_nopad_bin" },
  "items.s": { postgres: "citext", mariadb: "varchar(8) charset utf16", sqlite: "text collate nocase" },
  "items.u": { mariadb: "char(36)" },
  "items.d": { postgres: "numeric" },
};

function ordinaryType(engine: TestedEngine, type: string): string {
  const [, list, base] = /^(List\[)?(\w+)/.exec(type)!;
  if (engine === "sqlite") return (!list && { Int: "integer", Bool: "integer", Float: "real" }[base!]) || "text";
  if (engine === "mariadb" && type.startsWith("String")) return "text collate utf8mb4_nopad_bin";
  const atom = { base: base as AtomName, nullable: true };
  return plainType(engine, list ? { base: "List", element: atom, nullable: true } : atom);
}

export function createTables(engine: TestedEngine, kind: Tables): string {
  const tuned = kind === "tuned" || kind === "encoded";
  const options = kind === "ordinary" && engine === "sqlite" ? " STRICT" : "";
  const tables = Object.entries(schema).flatMap(([table, columns]) => {
    const definitions = Object.entries(columns).map(([name, { type, native }]) => {
      const special = { native: undefined, tuned: rareTypes, ordinary: nearlyOrdinary, encoded: encodedTypes }[kind]?.[
        `${table}.${name}`
      ];
      const usual = kind === "ordinary" ? ordinaryType(engine, type) : native[engine];
      return `${quoted(engine, name)} ${special?.[engine] ?? usual}`;
    });
    return [`DROP TABLE IF EXISTS ${table}`, `CREATE TABLE ${table} (${definitions.join(", ")})${options}`];
  });
  const targets = tuned ? [...indexes, ...furtherIndexes] : indexes;
  return [...tables, ...targets.map((target, index) => `CREATE INDEX index${index} ON ${target}`)].join(";\n");
}

function quoted(engine: TestedEngine, name: string): string {
  const mark = engine === "mariadb" ? "`" : '"';
  return mark + name.replaceAll(mark, mark + mark) + mark;
}

function cellSql(engine: TestedEngine, cell: Cell, type: string): string {
  if (cell === null) return "NULL";
  if (/^(Int|Float|Decimal|Bool)/.test(type)) return cell;
  const text = (value: string) =>
    `'${(engine === "mariadb" ? value.replaceAll("\\", "\\\\") : value).replaceAll("'", "''")}'`;
  if (type.startsWith("Timestamp") && engine !== "postgres") return text(cell.replace("T", " ").replace("Z", ""));
  if (!type.startsWith("List") || engine === "sqlite" || engine === "mariadb") return text(cell);
  if (engine === "postgres") return text(`{${cell.slice(1, -1)}}`);
  const items = JSON.parse(cell) as (string | number | null)[];
  return `[${items.map((item) => (typeof item === "string" ? text(item) : String(item))).join(", ")}]`;
}

export function fillTables(engine: TestedEngine, data: Data, kind: Tables): string {
  const tuned = kind === "tuned" || kind === "encoded";
  const spelled = (cell: Cell, type: string): string =>
    (kind === "encoded" ? encodedSql(engine, cell, type) : undefined) ?? cellSql(engine, cell, type);
  const statements = Object.entries(schema).flatMap(([table, columns]) => {
    const types = Object.values(columns).map(({ type }) => type);
    const rows = (data[table] ?? []).map(
      (row) => `(${row.map((cell, index) => spelled(cell, types[index]!)).join(", ")})`,
    );
    return [`DELETE FROM ${table}`, ...(rows.length > 0 ? [`INSERT INTO ${table} VALUES ${rows.join(", ")}`] : [])];
  });
  const analyses = Object.keys(schema).map((table) => `ANALYZE ${engine === "mariadb" ? "TABLE " : ""}${table}`);
  return [...statements, ...(tuned ? analyses : [])].join(";\n");
}

const plainTypes: Readonly<Record<Exclude<AtomName, "Null">, string>> = {
  Int: "bigint",
  Float: "double precision",
  Decimal: "decimal(30, 10)",
  Bool: "boolean",
  String: "text",
  Date: "date",
  Timestamp: "timestamp",
  Uuid: "uuid",
};

function plainType(engine: TestedEngine, type: ScalarType): string {
  if (type.base === "List")
    return engine === "sqlite" || engine === "mariadb" ? "json" : `${plainType(engine, type.element)}[]`;
  return engine === "mariadb" && type.base === "Timestamp"
    ? "datetime(6)"
    : plainTypes[type.base as keyof typeof plainTypes];
}

/** Makes a program's tables anew, with ordinary types and these rows. */
export function declaredTables(engine: TestedEngine, tables: ReadonlyMap<Table, readonly Row[]>): string {
  const named = ({ text, exact }: DatabaseName) =>
    quoted(engine, exact || engine !== "postgres" ? text : text.toLowerCase());
  const statements = [...tables].flatMap(([{ path, columns }, rows]) => {
    const table = path.map(named).join(".");
    const definitions = columns.map(
      ({ label, exact, type }) => `${named({ text: label, exact })} ${plainType(engine, type)}`,
    );
    const tuples = rows.map((row) => {
      const cells = columns.map(({ type }, index) => {
        const value = row[index] ?? null;
        return cellSql(engine, value === null ? null : valueToText(value, type), showType(type));
      });
      return `(${cells.join(", ")})`;
    });
    const inserts = rows.length > 0 ? [`INSERT INTO ${table} VALUES ${tuples.join(", ")}`] : [];
    return [`DROP TABLE IF EXISTS ${table}`, `CREATE TABLE ${table} (${definitions.join(", ")})`, ...inserts];
  });
  // MariaDB refuses an empty text.
  return statements.join(";\n") || "SELECT 1";
}
