// Work tables as an engine with nothing to insert into would keep them, in DuckDB's SQL. Each operation makes a new table
// from its query, and a work table's name is a view that is redefined to read the tables that now hold its rows.
import type { WorkTable } from "../../src/codegen/plan/plan.js";
import type { BoundStatement } from "../../src/runtime/connection/connection.js";
import type { BoundAction, StatementSender, WorkTables } from "../../src/runtime/steps/work-tables.js";

/** A view over more parts than this has them merged. */
const mostParts = 8;

/** By the name of a view. A stand-in table is dropped in a later transaction than the one that loaded it. */
const views = new Map<string, { table: WorkTable; parts: string[] }>();
let partsMade = 0;

export function rebindingTables(sender: StatementSender): WorkTables {
  const send = (sql: string, values = []) => sender.execute({ sql, values });

  async function newPart(name: string, { sql, values }: BoundStatement): Promise<string> {
    const { columns } = views.get(name).table;
    const part = `rqlc_part_${++partsMade}`;
    const outputs = columns.map((column) => `CAST(${column.name} AS ${column.sqlType}) AS ${column.name}`);
    const source = `(${sql}) AS given(${columns.map((column) => column.name)})`;
    await send(`CREATE TEMPORARY TABLE ${part} AS SELECT ${outputs} FROM ${source}`, values);
    return part;
  }

  async function rebind(name: string, parts: string[]): Promise<void> {
    const view = views.get(name);
    const nulls = view.table.columns.map((column) => `CAST(NULL AS ${column.sqlType}) AS ${column.name}`);
    const arms = parts.length > 0 ? parts.map((part) => `SELECT * FROM ${part}`) : [`SELECT ${nulls} WHERE false`];
    await send(`CREATE OR REPLACE TEMPORARY VIEW ${name} AS ${arms.join(" UNION ALL ")}`);
    for (const old of view.parts) if (!parts.includes(old)) await send(`DROP TABLE ${old}`);
    view.parts = parts;
  }

  async function fill(name: string, query: BoundStatement, kept: string[]): Promise<number> {
    const part = await newPart(name, query);
    const [[count]] = await sender.read({ sql: `SELECT count(*) FROM ${part}`, values: [] });
    await rebind(name, [...kept, part]);
    if (kept.length >= mostParts) await rebind(name, [await newPart(name, { sql: `FROM ${name}`, values: [] })]);
    return Number(count);
  }

  async function apply(action: BoundAction): Promise<number> {
    if (action.kind === "compare") return (await sender.read(action.query)).length;
    if (action.kind === "clear") await rebind(action.table, []);
    if (!("query" in action)) return 0;
    return fill(action.table, action.query, action.kind === "append" ? views.get(action.table).parts : []);
  }

  const tables: WorkTables = {
    batchSize: 1,
    async create(all) {
      for (const table of all) {
        views.set(table.name, { table, parts: [] });
        await rebind(table.name, []);
      }
    },
    apply: async ([action]) => [await apply(action)],
    async snapshot(copies) {
      for (const { table, query } of copies) await fill(table, query, []);
    },
    select: async (query) => query,
    async load(table, batches) {
      await tables.create([table]);
      for await (const rows of batches) {
        let number = 0;
        const tuples = rows.map(() => `(${table.columns.map(({ sqlType }) => `CAST($${++number} AS ${sqlType})`)})`);
        const query = { sql: `VALUES ${tuples}`, values: rows.flat(), settings: [], mentions: [] };
        if (rows.length > 0) await apply({ kind: "append", table: table.name, query });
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
