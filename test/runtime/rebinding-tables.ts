// Work tables as an engine with nothing to insert into would keep them, in DuckDB's SQL. Each operation makes a new table
// from its query, and a work table's name is a view that is redefined to read the tables that now hold its rows.
import type { WorkTable } from "../../src/codegen/plan/plan.js";
import type { BoundStatement } from "../../src/runtime/connection/connection.js";
import type { BoundAction, StatementSender, WorkTables } from "../../src/runtime/steps/work-tables.js";
import { perform, wait, type Task } from "../../src/runtime/task.js";

/** A view over more parts than this has them merged. */
const mostParts = 8;

/** By the name of a view. A stand-in table is dropped in a later transaction than the one that loaded it. */
const views = new Map<string, { table: WorkTable; parts: string[] }>();
let partsMade = 0;

export function rebindingTables(sender: StatementSender): WorkTables {
  const send = (sql: string, values = []) => sender.execute({ sql, values });

  function* newPart(name: string, { sql, values }: BoundStatement): Task<string> {
    const { columns } = views.get(name).table;
    const part = `rqlc_part_${++partsMade}`;
    const outputs = columns.map((column) => `CAST(${column.name} AS ${column.sqlType}) AS ${column.name}`);
    const source = `(${sql}) AS given(${columns.map((column) => column.name)})`;
    yield* send(`CREATE TEMPORARY TABLE ${part} AS SELECT ${outputs} FROM ${source}`, values);
    return part;
  }

  function* rebind(name: string, parts: string[]): Task {
    const view = views.get(name);
    const nulls = view.table.columns.map((column) => `CAST(NULL AS ${column.sqlType}) AS ${column.name}`);
    const arms = parts.length > 0 ? parts.map((part) => `SELECT * FROM ${part}`) : [`SELECT ${nulls} WHERE false`];
    yield* send(`CREATE OR REPLACE TEMPORARY VIEW ${name} AS ${arms.join(" UNION ALL ")}`);
    for (const old of view.parts) if (!parts.includes(old)) yield* send(`DROP TABLE ${old}`);
    view.parts = parts;
  }

  function* fill(name: string, query: BoundStatement, kept: string[]): Task<number> {
    const part = yield* newPart(name, query);
    const [[count]] = yield* sender.read({ sql: `SELECT count(*) FROM ${part}`, values: [] });
    yield* rebind(name, [...kept, part]);
    if (kept.length >= mostParts) yield* rebind(name, [yield* newPart(name, { sql: `FROM ${name}`, values: [] })]);
    return Number(count);
  }

  function* apply(action: BoundAction): Task<number> {
    if (action.kind === "compare") return (yield* sender.read(action.query)).length;
    if (action.kind === "clear") yield* rebind(action.table, []);
    if (!("query" in action)) return 0;
    return yield* fill(action.table, action.query, action.kind === "append" ? views.get(action.table).parts : []);
  }

  const tables: WorkTables = {
    batchSize: 1,
    *create(all) {
      for (const table of all) {
        views.set(table.name, { table, parts: [] });
        yield* rebind(table.name, []);
      }
    },
    *apply([action]) {
      return [yield* apply(action)];
    },
    *snapshot(copies) {
      for (const { table, query } of copies) yield* fill(table, query, []);
    },
    select: (query) => wait(query),
    async load(table, batches) {
      await perform(tables.create([table]));
      for await (const rows of batches) {
        let number = 0;
        const tuples = rows.map(() => `(${table.columns.map(({ sqlType }) => `CAST($${++number} AS ${sqlType})`)})`);
        const query = { sql: `VALUES ${tuples}`, values: rows.flat(), settings: [], mentions: [] };
        if (rows.length > 0) await perform(apply({ kind: "append", table: table.name, query }));
      }
    },
    drop(name) {
      const parts = views.get(name)?.parts ?? [];
      views.delete(name);
      return [`DROP VIEW IF EXISTS temp.main.${name}`, ...parts.map((part) => `DROP TABLE temp.main.${part}`)];
    },
  };
  return tables;
}
