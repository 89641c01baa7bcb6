// The ways in which `table` declarations differ from a database.
import type { Diagnostic } from "../../diagnostics/diagnostic.js";
import { RqlError, type Finding } from "../../diagnostics/error.js";
import { findingsOf } from "../../diagnostics/rejection.js";
import { didYouMean } from "../../diagnostics/suggest.js";
import { escapeControls, quote } from "../../diagnostics/wording.js";
import { showType, withNullability, type ScalarType } from "../../language/types.js";
import type { DeclaredColumn, DeclaredTable } from "../compiled.js";
import type { CatalogColumn, ColumnInUse } from "../connection/connection.js";
import type { Session } from "../connection/session.js";
import { columnType, readsSafely } from "./column-types.js";
import type { EngineRuntime } from "../engine.js";
import type { Task } from "../task.js";
import type { StorageAnswer, StorageCheck } from "./storage-check.js";

export interface Drift {
  /** `wider` is not an error in the declaration. It is reported only to explain a number that was out of range. */
  readonly kind: "missing" | "type" | "nullable" | "wider";
  readonly table: DeclaredTable;
  readonly column: DeclaredColumn | null;
  readonly severity: Diagnostic["severity"];
  /** Whether a run that reads it would fail, or could silently change values. */
  readonly stopsRun: boolean;
  readonly message: string;
  readonly hints: readonly string[];
}

function databaseName({ path }: DeclaredTable): string {
  return quote(path.map(({ text }) => text).join("."));
}

function spellingHints(name: string, candidates: readonly string[]): string[] {
  const twin = candidates.find((candidate) => candidate !== name && candidate.toLowerCase() === name.toLowerCase());
  if (twin === undefined && !candidates.includes(name)) return didYouMean(name, candidates);
  return [
    `the database has ${quote(twin ?? name)}: write that in backticks to keep its case, after its schema if it has one`,
  ];
}

function tableHints({ name, path }: DeclaredTable, candidates: readonly string[]): string[] {
  if (candidates.length > 0) return spellingHints(path.at(-1)?.text ?? "", candidates);
  return [`to read it from a file, pass --data with a folder that holds ${escapeControls(name)}.csv`];
}

function typeHints(type: ScalarType | null, nullable: boolean, declared?: ScalarType): string[] {
  if (!type) return ["`rqlc schema` prints how to declare it"];
  const hint = `declare it as ${showType(withNullability(type, nullable))}`;
  const isCount = type.base === "Int" && (declared?.base === "Date" || declared?.base === "Timestamp");
  return isCount ? [hint, 'or give its unit, as in `as "bigint seconds"`'] : [hint];
}

export function missingTable(table: DeclaredTable, candidates: readonly string[]): Drift {
  const hints = tableHints(table, candidates);
  const message = `the table ${databaseName(table)} does not exist in the database`;
  return { kind: "missing", table, column: null, severity: "error", stopsRun: true, message, hints };
}

function findColumn(
  engine: EngineRuntime,
  { label, exact }: DeclaredColumn,
  found: readonly CatalogColumn[],
): CatalogColumn | undefined {
  if (!engine.catalogName) {
    return (
      found.find(({ name }) => name === label) ?? found.find(({ name }) => name.toLowerCase() === label.toLowerCase())
    );
  }
  const wanted = engine.catalogName({ text: label, exact });
  return found.find(({ name }) => name === wanted);
}

function columnDrift(
  engine: EngineRuntime,
  table: DeclaredTable,
  column: DeclaredColumn,
  found: readonly CatalogColumn[],
  stored: StorageAnswer | undefined,
): Drift[] {
  const subject = `the column ${quote(column.label)} of ${databaseName(table)}`;
  const common = { table, column, severity: "error" } as const;
  const actual = findColumn(engine, column, found);
  if (!actual) {
    const hints = spellingHints(
      column.label,
      found.map(({ name }) => name),
    );
    return [
      { ...common, kind: "missing", stopsRun: true, message: `${subject} does not exist in the database`, hints },
    ];
  }

  const { type, holds } = columnType(engine.columnTypes, actual.sqlType);
  const declared = `${subject} is declared ${showType(column.type)}`;
  if (!stored && !holds(column.type)) {
    const message = `${declared}, but its type in the database is ${escapeControls(actual.sqlType)}`;
    const hints = typeHints(type, actual.nulls !== "forbidden", column.type);
    return [{ ...common, kind: "type", stopsRun: !readsSafely(type, column.type), message, hints }];
  }

  const drifts: Drift[] = [];
  if (stored?.message) {
    const { message, hints = [], harmless } = stored;
    drifts.push({ ...common, kind: "type", stopsRun: !harmless, message: `${subject} ${message}`, hints });
  }
  if (column.type.base === "Int" && type?.base === "Decimal") {
    const message = `${declared}, and its type in the database, ${escapeControls(actual.sqlType)}, may hold larger numbers`;
    drifts.push({ ...common, kind: "wider", stopsRun: false, message, hints: ["if it does, declare it as Decimal"] });
  }
  if (column.type.nullable || actual.nulls === "forbidden") return drifts;
  const certain = actual.nulls === "allowed";
  const message = `${declared}, but ${certain ? "it is nullable in the database" : "the database does not rule out nulls in it"}`;
  const hints = typeHints(column.type, true);
  return [
    ...drifts,
    { ...common, kind: "nullable", severity: certain ? "error" : "warning", stopsRun: false, message, hints },
  ];
}

function* tableNames(session: Session): Task<string[]> {
  return (yield* session.runInterruptibly((connection) => connection.listTables())).map(({ name }) => name);
}

/** `inUse` gets each declared column that the catalog has. */
export function* findDrift(
  session: Session,
  tables: readonly DeclaredTable[],
  checkStorage: StorageCheck | undefined,
  inUse: ColumnInUse[] = [],
): Task<Drift[]> {
  const { engine } = session.connection;
  const described = new Map<string, CatalogColumn[] | null>();
  const drifts: Drift[] = [];
  let candidates: string[] | undefined;
  for (const table of tables) {
    const { path } = table;
    const key = JSON.stringify(path);
    if (!described.has(key))
      described.set(key, yield* session.runInterruptibly((connection) => connection.describe(path)));
    const found = described.get(key);
    if (!found) {
      candidates ??= yield* tableNames(session);
      drifts.push(missingTable(table, candidates));
      continue;
    }
    const inCatalog = (declared: DeclaredColumn): CatalogColumn | undefined => findColumn(engine, declared, found);
    const answers =
      checkStorage && table.engine?.text === engine.name
        ? yield* checkStorage((statement) => session.read(statement), table, inCatalog)
        : undefined;
    for (const declared of table.columns) {
      const [column, stored] = [inCatalog(declared), answers?.get(declared)];
      drifts.push(...columnDrift(engine, table, declared, found, stored));
      if (column) inUse.push({ path, column, condition: stored?.condition });
    }
  }
  return drifts;
}

export function driftDiagnostics(drifts: readonly Drift[]): Diagnostic[] {
  return drifts.flatMap(({ table, column, severity, message, hints }): Diagnostic[] => {
    const span = column?.span ?? table.span;
    return span ? [{ code: "schema", severity, message, span, hints }] : [];
  });
}

function driftFindings(drifts: readonly Drift[]): Finding[] {
  return findingsOf(driftDiagnostics(drifts));
}

/** `failure` is the database's error, where the run started in spite of the drift. */
export function driftError(drifts: readonly Drift[], failure?: string): RqlError {
  const lines = [
    failure ?? "the database's schema differs from the declarations",
    ...drifts.map(({ message }) => message),
  ];
  return new RqlError("database", lines.join("\n"), driftFindings(drifts));
}
