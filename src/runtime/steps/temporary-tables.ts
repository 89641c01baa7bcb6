// Work tables for an engine that has temporary tables to insert into: each is one such table. The engine supplies the SQL.
import type { ShowAction } from "../../codegen/plan/iteration/show.js";
import type { PlanQuery, WorkColumn, WorkTable } from "../../codegen/plan/plan.js";
import { at, known, unreachable } from "../../diagnostics/unreachable.js";
import { plain, type BoundStatement, type CountedStatement } from "../connection/connection.js";
import { wrongCount } from "../connection/user-driver.js";
import type { BoundAction, BoundQuery, StatementSender, WorkTables, WorkTableStorage } from "./work-tables.js";
import { perform, type Task } from "../task.js";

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
  /** Wraps a query that reads the table it adds to, where it could otherwise see the rows that it has just added. */
  isolate?(select: string): string;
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

function insertText(syntax: TemporaryTableSql, table: string, query: QueryText, kind?: BoundAction["kind"]): string {
  const select = (kind === "append" && syntax.isolate?.(query.sql)) || query.sql;
  return statementText(syntax, query, `INSERT INTO ${table}\n${select}`);
}

function copyText(syntax: TemporaryTableSql, table: WorkTable, query: QueryText): string {
  if (!syntax.copy) return insertText(syntax, table.name, query);
  return statementText(syntax, query, syntax.copy(table, query.sql));
}

/** Keeps a round trip's text within what a server takes. */
const mostInBatch = 32;

function openTables(syntax: TemporaryTableSql, sender: StatementSender): WorkTables {
  const created = new Map<string, WorkTable>();
  /** The tables that may hold rows. Clearing any other takes no statement. */
  const filled = new Set<string>();
  /** The rows of each table that a loop has added to, by the driver's counts. */
  const grown = new Map<string, number>();
  const materialized = new Map<string, number>();
  let countsTrusted = sender.countsTrusted;
  const select = (query: BoundQuery): BoundStatement => ({ sql: statementText(syntax, query), values: query.values });

  function* send(statements: readonly CountedStatement[]): Task<number[]> {
    if (sender.executeAll && statements.length > 1) return yield* sender.executeAll(statements);
    const counts = [];
    for (const one of statements)
      counts.push(one.reads ? (yield* sender.read(one)).length : yield* sender.execute(one));
    return counts;
  }

  function* sendCreation(...statements: string[]): Task {
    try {
      yield* send(statements.map(plain));
    } catch (error) {
      throw syntax.creationFailure?.(error) ?? error;
    }
  }

  /** The last statement has the action's count. */
  function statementsFor(action: BoundAction): CountedStatement[] {
    if (action.kind === "compare") return [{ ...select(action.query), reads: true }];
    const { kind, table } = action;
    if (kind === "analyze") return syntax.analyze ? [plain(syntax.analyze(table))] : [];
    const clearing = kind !== "append" && filled.delete(table) ? [plain(syntax.clear(table))] : [];
    if (kind === "clear") return clearing;
    filled.add(table);
    return [...clearing, { sql: insertText(syntax, table, action.query, kind), values: action.query.values }];
  }

  function* checkCount(table: string, rows: number): Task {
    const search = `SELECT 1 FROM (SELECT count(*) AS n FROM ${table}) AS counted WHERE n <> ${rows}`;
    if ((yield* sender.read(plain(search))).length > 0) throw wrongCount();
  }

  /**
   * Iteration would take a false count of zero for its end, so counts are checked until one above zero was right.
   * A round may read only as many new rows as were counted, so their sums are checked at the end too.
   */
  function* noteCount(action: BoundAction, rows: number): Task {
    if (action.kind === "append") {
      grown.set(action.table, rows + (grown.get(action.table) ?? materialized.get(action.table) ?? 0));
    }
    if (action.kind !== "materialize") return;
    grown.delete(action.table);
    materialized.set(action.table, rows);
    if (!countsTrusted) yield* checkCount(action.table, rows);
    countsTrusted ||= rows > 0;
  }

  return {
    batchSize: sender.executeAll ? mostInBatch : 1,
    *create(tables) {
      for (const table of tables) created.set(table.name, table);
      const statements = tables.flatMap((table) => syntax.create(table));
      while (statements.length > 0) yield* sendCreation(...statements.splice(0, mostInBatch));
    },
    *apply(actions) {
      const parts = actions.map(statementsFor);
      const all = yield* send(parts.flat());
      let sent = 0;
      const counts = actions.map((action, index) => {
        sent += at(parts, index).length;
        return "query" in action ? at(all, sent - 1) : 0;
      });
      if (!sender.countsTrusted)
        for (const [index, action] of actions.entries()) yield* noteCount(action, at(counts, index));
      return counts;
    },
    snapshot(copies) {
      for (const { table } of copies) filled.add(table);
      return sender.executeTogether(
        copies.map(({ table, query }) => ({
          sql: copyText(syntax, known(created.get(table)), query),
          values: query.values,
        })),
      );
    },
    *select(query) {
      for (const [table, rows] of grown) yield* checkCount(table, rows);
      return select(query);
    },
    async load(table, batches) {
      const { create, analyze } = syntax.load(table);
      await perform(sendCreation(create));
      for await (const rows of batches) if (rows.length > 0) await perform(sender.insert(table.name, rows));
      if (analyze) await perform(sender.execute(plain(analyze)));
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
        return [insertText(syntax, action.table, action.query, action.kind)];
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
