// Rows from files or from memory, into temporary tables that stand in for declared ones.
import { quote } from "../../diagnostics/wording.js";
import type { Table } from "../../typecheck/ir.js";
import type { Row, ScalarType } from "../../language/types.js";
import { bindValue } from "../../runtime/values/bind.js";
import { plainFile, readRows, type PlainFile, type ReadOptions } from "../../node/csv/index.js";
import { openWorkTables } from "../../runtime/steps/run-steps.js";
import type { BoundRows } from "../../runtime/steps/work-tables.js";
import type { Session } from "../../runtime/connection/session.js";
import type { EngineName } from "../../engines/index.js";
import { dialects } from "../../engines/dialects.js";
import { drivers } from "../../engines/drivers.js";
import type { EngineRuntime } from "../../runtime/engine.js";
import { perform } from "../../runtime/task.js";

let namesGiven = 0;

export function standInName(): string {
  return `rqlc_data_${++namesGiven}`;
}

export function dropAtEnd(session: Session, name: string): void {
  session.cleanup.push(...openWorkTables(session).drop(name));
}

function storageTypeOn(engine: EngineRuntime): (type: ScalarType) => string {
  return (type) => dialects[engine.name as EngineName].values.storageType(type);
}

export async function loadRows(
  session: Session,
  name: string,
  table: Table,
  batches: AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>,
): Promise<void> {
  const { engine } = session.connection;
  const { columns } = table;
  const places = columns.map(({ label, type }) => ({
    type,
    where: () => `the column ${quote(label)} of ${quote(table.name)}`,
  }));
  async function* bound(): AsyncGenerator<BoundRows> {
    for await (const batch of batches) {
      yield batch.map((row) =>
        places.map(({ type, where }, index) => bindValue(engine, row[index] ?? null, type, where)),
      );
    }
  }
  const workColumns = columns.map(({ type }, index) => {
    return { name: `c${index}`, sqlType: storageTypeOn(engine)(type), nullable: true, long: false };
  });
  await openWorkTables(session).load({ name, columns: workColumns, indexes: [], rowLimit: null }, bound());
}

export interface DataFile {
  readonly table: Table;
  readonly path: string;
}

/** Null unless the engine can read the file itself. The one behind a user's driver may not see this machine's files. */
export async function plainFileFor(
  { connection: { engine, ownership } }: Session,
  { table, path }: DataFile,
  options: ReadOptions,
): Promise<PlainFile | null> {
  if (ownership === "borrowed" || !drivers[engine.name as EngineName].selectFromCsv) return null;
  return plainFile(path, table.columns, options);
}

/** `plain` is what `plainFileFor` gave. */
export async function loadFile(
  session: Session,
  name: string,
  { table, path }: DataFile,
  plain: PlainFile | null,
  options: ReadOptions,
): Promise<void> {
  const { engine } = session.connection;
  const select = plain && drivers[engine.name as EngineName].selectFromCsv?.(plain, storageTypeOn(engine));
  const tables = openWorkTables(session);
  if (select && tables.loadFile) return perform(tables.loadFile(name, select));
  const verify: ReadOptions["verify"] = (value, type) => value === null || engine.bind(value, type);
  return loadRows(session, name, table, readRows(path, table.columns, { ...options, verify }));
}
