// A database's tables as `table` declarations.
import { RqlError } from "../../diagnostics/error.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { escapeControls, quote } from "../../diagnostics/wording.js";
import { inBackticks, printLabel, printName } from "../../parser/names.js";
import { showStorage, type StorageRules } from "../../language/storage.js";
import { showType, withNullability } from "../../language/types.js";
import { DatabaseFailure, type CatalogColumn, type CatalogName } from "../connection/connection.js";
import type { Session } from "../connection/session.js";
import { columnType } from "./column-types.js";
import type { EngineRuntime } from "../engine.js";
import { wait, type Task } from "../task.js";
import { readingOf, type Reading, type SampleCells } from "./readings.js";
import { normalized, type ReadRows, type StorageCatalog } from "./storage-check.js";

function qualified({ schema, name }: CatalogName): string {
  return `${schema}.${name}`;
}

/** The closest match wins: the right case before any other, and a table that the bare name finds before the rest. */
function select(all: readonly CatalogName[], wanted: string): CatalogName[] {
  for (const fold of [(text: string) => text, (text: string) => text.toLowerCase()]) {
    const named = all.filter((table) => [table.name, qualified(table)].map(fold).includes(fold(wanted)));
    if (named.length > 0) return named.some(({ visible }) => visible) ? named.filter(({ visible }) => visible) : named;
  }
  const hints = didYouMean(wanted, [...all.map(({ name }) => name), ...all.map(qualified)]);
  throw new RqlError("usage", [`the database has no table or view ${quote(wanted)}`, ...hints].join("; "));
}

/** In backticks where the engine would fold the plain name into another. */
function spelled(engine: EngineRuntime, name: string, print: (text: string) => string): string {
  return engine.catalogName && name !== name.toLowerCase() ? inBackticks(name) : print(name);
}

/** A table of another schema goes by its own name, or by its schema's and its own where that is taken. */
function heading(engine: EngineRuntime, table: CatalogName, taken: Set<string>): string {
  const name = spelled(engine, table.name, printName);
  if (table.visible) return name;
  let alias = table.name;
  while (taken.has(alias)) alias = `${table.schema}_${alias}`;
  taken.add(alias);
  return `${printName(alias)} = ${spelled(engine, table.schema, printName)}.${name}`;
}

type DescribedColumn = CatalogColumn & Reading;

function declaration(engine: EngineRuntime, head: string, columns: readonly DescribedColumn[]): string {
  const lines = columns.map(({ name, nulls, type, storage, remark = "" }) => {
    const label = spelled(engine, name, printLabel);
    if (!type) return `  # ${escapeControls(`${label} ${remark}`)}`;
    const as = storage ? ` as ${JSON.stringify(showStorage(storage))}` : "";
    return `  ${label}: ${showType(withNullability(type, nulls !== "forbidden"))}${as},${remark && ` # ${escapeControls(remark)}`}`;
  });
  if (lines.some((line) => !line.startsWith("  #")))
    return [`table ${head} in ${engine.name} (`, ...lines, ")"].join("\n");
  return [`# ${escapeControls(head)} has no column that rqlc can read`, ...lines.map((line) => line.trimStart())].join(
    "\n",
  );
}

function inOrder(a: CatalogName, b: CatalogName): number {
  return Number(b.visible) - Number(a.visible) || (qualified(a) < qualified(b) ? -1 : 1);
}

/** `sampleCells` is for an engine that lets a cell have any type. */
type Catalog = StorageCatalog & Readonly<{ rules: StorageRules; sampleCells?: SampleCells | undefined }>;

function* described(session: Session, catalog: Catalog, table: CatalogName): Task<DescribedColumn[]> {
  const path = [table.schema, table.name].map((text) => ({ text, exact: true }));
  const columns = (yield* wait(session.connection.describe(path))) ?? [];
  if (columns.length === 0) return [];
  const read: ReadRows = (statement) => session.read(statement);
  const found = yield* catalog.find(read, path, columns);
  const samples = catalog.sampleCells
    ? yield* catalog.sampleCells(
        read,
        table,
        columns.map(({ name }) => name),
      )
    : [];
  return columns.map((column, index) => {
    const { type: plainType } = columnType(session.connection.engine.columnTypes, column.sqlType);
    const storage = normalized(catalog.rules, found[index]?.text ?? "");
    return { ...column, ...readingOf(catalog.rules, { ...column, plainType, storage, sample: samples[index] }) };
  });
}

export function* declarations(session: Session, catalog: Catalog, names: readonly string[]): Task<string> {
  const { engine } = session.connection;
  const all = (yield* wait(session.connection.listTables())).sort(inOrder);
  const own = engine.schemasAreDatabases ? all.filter(({ visible }) => visible) : all;
  const tables = names.length > 0 ? [...new Set(names.flatMap((name) => select(all, name)))] : own;
  const taken = new Set(tables.filter(({ visible }) => visible).map(({ name }) => name));
  const texts: string[] = [];
  for (const table of tables) {
    const head = heading(engine, table, taken);
    try {
      texts.push(declaration(engine, head, yield* described(session, catalog, table)));
    } catch (error) {
      // One broken view should not hide the other tables.
      if (names.length > 0 || !(error instanceof DatabaseFailure) || error.kind === "lost") throw error;
      texts.push(`# ${escapeControls(`${head} cannot be read: ${error.message}`)}`);
    }
  }
  return texts.map((text) => `${text}\n`).join("\n");
}
