// Rows from files or from memory, into temporary tables that stand in for declared ones.
import type { EngineName } from "../../codegen/plan/plan.js";
import { valueSyntax } from "../../engines/expressions.js";
import { quote } from "../../diagnostics/wording.js";
import type { Table } from "../../typecheck/ir.js";
import type { Row } from "../../language/types.js";
import { bindValue } from "../../runtime/values/bind.js";
import { plainFile, readRows, selectFromPlainFile, type ReadOptions } from "../../node/csv/index.js";
import { plain } from "../../runtime/connection/connection.js";
import type { Session } from "../../runtime/connection/session.js";

interface TemporaryTables {
  /** Names the temporary table in such a way that it can never be a real one. */
  readonly drop: (name: string) => string;
  /** Null where the engine keeps its own statistics. */
  readonly analyze: ((name: string) => string) | null;
  readonly readsFiles: boolean;
  /** What follows the columns of CREATE TABLE. */
  readonly options: string;
}

const mysql: TemporaryTables = {
  drop: (name) => `DROP TEMPORARY TABLE IF EXISTS ${name}`,
  analyze: null,
  readsFiles: false,
  options: " ENGINE = InnoDB", // As the tables that it stands in for most likely are, so that the plans are alike.
};

const temporaryTables: Readonly<Record<EngineName, TemporaryTables>> = {
  postgres: {
    drop: (name) => `DROP TABLE IF EXISTS pg_temp.${name}`,
    analyze: (name) => `ANALYZE pg_temp.${name}`,
    readsFiles: false,
    options: "",
  },
  sqlite: {
    drop: (name) => `DROP TABLE IF EXISTS temp.${name}`,
    analyze: (name) => `ANALYZE temp.${name}`,
    readsFiles: false,
    options: "",
  },
  duckdb: { drop: (name) => `DROP TABLE IF EXISTS temp.main.${name}`, analyze: null, readsFiles: true, options: "" },
  mariadb: mysql,
  mysql,
};

let namesGiven = 0;

export function standInName(): string {
  return `rqlc_data_${++namesGiven}`;
}

export function dropStatement(dialect: EngineName, name: string): string {
  return temporaryTables[dialect].drop(name);
}

export async function loadRows(
  session: Session,
  name: string,
  table: Table,
  batches: AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>,
): Promise<void> {
  const { dialect } = session.connection;
  const { analyze, options } = temporaryTables[dialect];
  const { columns } = table;
  const definitions = columns.map(({ type }, index) => `c${index} ${valueSyntax[dialect].storageType(type)}`);
  await session.execute(plain(`CREATE TEMPORARY TABLE ${name} (${definitions.join(", ")})${options}`));
  const places = columns.map(({ label, type }) => ({
    type,
    where: () => `the column ${quote(label)} of ${quote(table.name)}`,
  }));
  for await (const batch of batches) {
    const rows = batch.map((row) =>
      places.map(({ type, where }, index) => bindValue(dialect, row[index] ?? null, type, where)),
    );
    if (rows.length > 0) await session.runInterruptibly((connection) => connection.insert(name, rows));
  }
  if (analyze) await session.execute(plain(analyze(name)));
}

export async function loadFile(
  session: Session,
  name: string,
  table: Table,
  path: string,
  options: ReadOptions,
): Promise<void> {
  const { dialect } = session.connection;
  const file = temporaryTables[dialect].readsFiles ? await plainFile(path, table.columns, options) : null;
  const verify: ReadOptions["verify"] = (value, type) => valueSyntax[dialect].bind(value, type);
  if (!file) return loadRows(session, name, table, readRows(path, table.columns, { ...options, verify }));
  const select = selectFromPlainFile(file, (type) => valueSyntax[dialect].storageType(type));
  await session.execute(plain(`CREATE TEMPORARY TABLE ${name} AS ${select}`));
}
