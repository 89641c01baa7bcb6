// Work tables for an engine that has temporary tables to insert into: each is one such table. The engine supplies the SQL.
import type { ShowAction } from "../../codegen/plan/iteration/show.js";
import type { PlanQuery, WorkColumn, WorkTable } from "../../codegen/plan/plan.js";
import { known, unreachable } from "../../diagnostics/unreachable.js";
import { plain, type BoundStatement } from "../connection/connection.js";
import { wrongCount } from "../connection/user-driver.js";
import type { BoundQuery, StatementSender, WorkTables, WorkTableStorage } from "./work-tables.js";

export interface TemporaryTableSql {
  /** Makes a work table and its indexes. */
  create(table: WorkTable): string[];
  clear(table: string): string;
  /** Null where the engine needs no statistics for work tables. */
  readonly analyze: ((table: string) => string) | null;
  /** Must name the table in such a way that it can never be one of the user's. */
  drop(table: string): string;
  /** The statements before and after the rows of a stand-in table are sent. */
  load(table: WorkTable): Readonly<{ create: string; analyze: string | null }>;
  /** Makes a stand-in table from a SELECT that reads a file. */
  loadFile?(table: string, select: string): string;
  /** Copies rows of the user's tables, where INSERT … SELECT would lock them or read past the snapshot. */
  copy?(table: WorkTable, select: string): string;
  /** Puts a query's settings around the statement that holds it. */
  withSettings?(statement: string, settings: readonly string[]): string;
  /** The error to report for that of a statement that makes a table, where only the statement shows what it means. */
  creationFailure?(error: unknown): unknown;
}

function columnDefinition({ name, sqlType, nullable }: WorkColumn): string {
  return `${name} ${sqlType}${nullable ? "" : " NOT NULL"}`;
}

/** `more` are further definitions, such as indexes, to go after the columns. */
export function createTemporary({ name, columns }: WorkTable, more: readonly string[] = []): string {
  return `CREATE TEMPORARY TABLE ${name} (${[...columns.map(columnDefinition), ...more].join(", ")})`;
}

export function columnsNamed({ columns }: WorkTable, names: readonly string[]): WorkColumn[] {
  return names.map((name) => known(columns.find((column) => column.name === name)));
}

type QueryText = Pick<PlanQuery, "sql" | "settings">;

function statementText(syntax: TemporaryTableSql, { sql, settings }: QueryText, statement: string = sql): string {
  return settings.length > 0 && syntax.withSettings ? syntax.withSettings(statement, settings) : statement;
}

function insertText(syntax: TemporaryTableSql, table: string, query: QueryText): string {
  return statementText(syntax, query, `INSERT INTO ${table}\n${query.sql}`);
}

function copyText(syntax: TemporaryTableSql, table: WorkTable, query: QueryText): string {
  if (!syntax.copy) return insertText(syntax, table.name, query);
  return statementText(syntax, query, syntax.copy(table, query.sql));
}

function openTables(syntax: TemporaryTableSql, sender: StatementSender): WorkTables {
  const created = new Map<string, WorkTable>();
  /** The tables that may hold rows. Clearing any other takes no statement. */
  const filled = new Set<string>();
  let countsTrusted = sender.countsTrusted;
  const select = (query: BoundQuery): BoundStatement => ({ sql: statementText(syntax, query), values: query.values });

  async function sendCreation(sql: string): Promise<void> {
    try {
      await sender.execute(plain(sql));
    } catch (error) {
      throw syntax.creationFailure?.(error) ?? error;
    }
  }

  async function clear(table: string): Promise<void> {
    if (filled.delete(table)) await sender.execute(plain(syntax.clear(table)));
  }

  /** Iteration would take a false count of zero for its end, so counts are checked until one above zero was right. */
  async function checkCount(table: string, rows: number): Promise<void> {
    if (countsTrusted) return;
    const search = `SELECT 1 FROM (SELECT count(*) AS n FROM ${table}) AS counted WHERE n <> ${rows}`;
    if ((await sender.read(plain(search))).length > 0) throw wrongCount();
    countsTrusted = rows > 0;
  }

  function append(table: string, query: BoundQuery): Promise<number> {
    filled.add(table);
    return sender.execute({ sql: insertText(syntax, table, query), values: query.values });
  }

  return {
    async create(table) {
      created.set(table.name, table);
      for (const sql of syntax.create(table)) await sendCreation(sql);
    },
    async materialize(table, query) {
      await clear(table);
      const rows = await append(table, query);
      await checkCount(table, rows);
      return rows;
    },
    append,
    snapshot(copies) {
      for (const { table } of copies) filled.add(table);
      return sender.executeTogether(
        copies.map(({ table, query }) => ({
          sql: copyText(syntax, known(created.get(table)), query),
          values: query.values,
        })),
      );
    },
    clear,
    async analyze(table) {
      if (syntax.analyze) await sender.execute(plain(syntax.analyze(table)));
    },
    compare: async (query) => (await sender.read(select(query))).length > 0,
    select: (query) => Promise.resolve(select(query)),
    async load(table, batches) {
      const { create, analyze } = syntax.load(table);
      await sendCreation(create);
      for await (const rows of batches) if (rows.length > 0) await sender.insert(table.name, rows);
      if (analyze) await sender.execute(plain(analyze));
    },
    ...(syntax.loadFile && { loadFile: (table, sql) => sendCreation(known(syntax.loadFile?.(table, sql))) }),
    drop: (table) => [syntax.drop(table)],
  };
}

function showWith(syntax: TemporaryTableSql): ShowAction {
  return (action, tables) => {
    const declared = (name: string): WorkTable => known(tables.find((table) => table.name === name));
    switch (action.kind) {
      case "create":
        return syntax.create(declared(action.table));
      case "materialize":
      case "append":
        return [insertText(syntax, action.table, action.query)];
      case "snapshot":
        return action.copies.map(({ table, query }) => copyText(syntax, declared(table), query));
      case "clear":
        return [syntax.clear(action.table)];
      case "analyze":
        return syntax.analyze ? [syntax.analyze(action.table)] : [];
      case "compare":
        return [statementText(syntax, action.query)];
      default:
        return unreachable(action);
    }
  };
}

export function temporaryTables(syntax: TemporaryTableSql): WorkTableStorage {
  return { open: (sender) => openTables(syntax, sender), show: showWith(syntax) };
}
