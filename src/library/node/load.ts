// Rows from files or from memory, into temporary tables that stand in for declared ones.
import { valueSyntax } from "../../engines/expressions.js";
import { quote } from "../../diagnostics/wording.js";
import type { Table } from "../../typecheck/ir.js";
import type { Row } from "../../language/types.js";
import { bindValue } from "../../runtime/values/bind.js";
import { plainFile, readRows, selectFromPlainFile, type ReadOptions } from "../../node/csv/index.js";
import { openWorkTables } from "../../runtime/steps/run-steps.js";
import type { BoundRows } from "../../runtime/steps/work-tables.js";
import type { Session } from "../../runtime/connection/session.js";

let namesGiven = 0;

export function standInName(): string {
  return `rqlc_data_${++namesGiven}`;
}

export function dropAtEnd(session: Session, name: string): void {
  session.cleanup.push(...openWorkTables(session).drop(name));
}

export async function loadRows(
  session: Session,
  name: string,
  table: Table,
  batches: AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>,
): Promise<void> {
  const { dialect } = session.connection;
  const { columns } = table;
  const places = columns.map(({ label, type }) => ({
    type,
    where: () => `the column ${quote(label)} of ${quote(table.name)}`,
  }));
  async function* bound(): AsyncGenerator<BoundRows> {
    for await (const batch of batches) {
      yield batch.map((row) =>
        places.map(({ type, where }, index) => bindValue(dialect, row[index] ?? null, type, where)),
      );
    }
  }
  const workColumns = columns.map(({ type }, index) => {
    return { name: `c${index}`, sqlType: valueSyntax[dialect].storageType(type), nullable: true, long: false };
  });
  await openWorkTables(session).load({ name, columns: workColumns, indexes: [], rowLimit: null }, bound());
}

export async function loadFile(
  session: Session,
  name: string,
  table: Table,
  path: string,
  options: ReadOptions,
): Promise<void> {
  const { dialect } = session.connection;
  const tables = openWorkTables(session);
  const file = tables.loadFile ? await plainFile(path, table.columns, options) : null;
  const verify: ReadOptions["verify"] = (value, type) => valueSyntax[dialect].bind(value, type);
  if (!file) return loadRows(session, name, table, readRows(path, table.columns, { ...options, verify }));
  const select = selectFromPlainFile(file, (type) => valueSyntax[dialect].storageType(type));
  await tables.loadFile?.(name, select);
}
