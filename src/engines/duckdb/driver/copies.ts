// The SQL that copies tables into an empty instance, where a plan finds each by the name that it has in the original.
import type { ScalarType } from "../../../language/types.js";
import type { TableInUse } from "../../../runtime/connection/connection.js";
import { folded, quoted } from "../../../runtime/connection/names.js";

export interface Copy {
  /** As SQL. */
  readonly name: string;
  readonly home: readonly [catalog: string, schema: string, table: string];
  /** Reads the rows from the original. */
  readonly selection: string;
  /** Takes the types of the selection's columns. */
  creation(types: readonly string[]): string;
}

const [ownCatalog, bareSchema] = ["rqlc_copies", "rqlc_bare"];
const builtInCatalogs = ["memory", "temp"];

/** A bare name gets a schema of its own, since `t` and `main.t` need not be one table. */
export const preparation = `ATTACH ':memory:' AS ${ownCatalog}; CREATE SCHEMA ${ownCatalog}.${bareSchema};
  USE ${ownCatalog}.${bareSchema}`;

function homeOf(path: readonly string[], catalogs: readonly string[]): Copy["home"] {
  const [table = "", schema = bareSchema, catalog] = path.toReversed();
  if (catalog !== undefined) return [catalog, schema, table];
  return catalogs.includes(schema) ? [schema, "main", table] : [ownCatalog, schema, table];
}

/** A String may be declared over an enum or an extension's type, which the other instance lacks. */
function reading(label: string, types: readonly ScalarType[]): string {
  if (types.every(({ base }) => base === "String")) return `CAST(${quoted(label)} AS VARCHAR)`;
  const isTexts = types.every((type) => type.base === "List" && type.element.base === "String");
  return isTexts ? `CAST(${quoted(label)} AS VARCHAR[])` : quoted(label);
}

function copyOf(path: readonly string[], columns: TableInUse["columns"], catalogs: readonly string[]): Copy {
  const name = path.map((part) => quoted(part)).join(".");
  const home = homeOf(path, catalogs);
  const labels = [...new Set(columns.map(({ label }) => folded(label)))];
  const readings = labels.map((label) =>
    reading(
      label,
      columns.filter((column) => folded(column.label) === label).map(({ type }) => type),
    ),
  );
  const [catalog, schema] = home.map((part) => quoted(part));
  const attaching = builtInCatalogs.includes(home[0]) ? "" : `ATTACH IF NOT EXISTS ':memory:' AS ${catalog};`;
  const temporary = home[0] === "temp";
  const place = temporary ? "" : `${attaching} CREATE SCHEMA IF NOT EXISTS ${catalog}.${schema};`;
  return {
    name,
    home,
    // A table has at least one column, even where only its rows are counted.
    selection: `SELECT ${readings.join(", ") || "true"} FROM ${name}`,
    creation(types) {
      const definitions = types.map((type, index) => `${quoted(labels[index] ?? "rqlc row")} ${type}`);
      return `${place} CREATE ${temporary ? "TEMPORARY " : ""}TABLE ${name} (${definitions.join(", ")})`;
    },
  };
}

/**
 * One for each table, however often it is declared: DuckDB ignores case even in quotes.
 * Those that name a catalog come first, and so attach it.
 */
export function copiesOf(tables: readonly TableInUse[]): Copy[] {
  const merged = new Map<string, { path: string[]; columns: TableInUse["columns"] }>();
  for (const table of tables.toSorted((a, b) => b.path.length - a.path.length)) {
    const path = table.path.map(({ text }) => folded(text));
    const key = JSON.stringify(path);
    merged.set(key, { path, columns: [...(merged.get(key)?.columns ?? []), ...table.columns] });
  }
  const all = [...merged.values()];
  const catalogs = [...builtInCatalogs, ...all.flatMap(({ path }) => (path.length > 2 ? path.slice(0, 1) : []))];
  return all.map(({ path, columns }) => copyOf(path, columns, catalogs));
}
