// The paper's comparison, on DuckDB: raw recursive SQL, a loop in the client, and collections in memory.
import type { DuckDBConnection } from "@duckdb/node-api";
import { planQuery } from "../src/codegen/compile.js";
import { dialects } from "../src/engines/dialects.js";
import { openDatabase } from "../src/library/node/open-database.js";
import type { Row } from "../src/language/types.js";
import { clientLoop } from "./client-loop.js";
import { rqlcOn, withTables, type Connection } from "./connections.js";
import { compiled, paperQuery, times, type Workload } from "./data.js";
import { canonical, figure, inTurns, median, printHead, printRow, type Contestant } from "./measure.js";
import { paperData } from "./paper-data.js";
import { paperSql, type SqlProgram } from "./paper-sql.js";

/** The seconds after which a raw statement is interrupted. A self-join over cyclic data need not end. */
const patience = 10;

/** The statement, or why it is no peer. */
async function rawSql(
  { handle, send }: Connection,
  { equations, result }: SqlProgram,
  rows: string,
): Promise<Contestant | string> {
  const tables = equations.map(({ head, base, union, step }) => `${head} AS ((${base}) ${union} (${step}))`);
  const raw: Contestant = () => send(`WITH RECURSIVE ${tables.join(", ")} ${result}`);
  const timer = setTimeout(() => (handle as DuckDBConnection).interrupt(), patience * 1000);
  try {
    return canonical(await raw()) === rows ? raw : "wrong rows";
  } catch (error) {
    return /interrupt/i.test(String(error)) ? `over ${patience} s` : "refused";
  } finally {
    clearTimeout(timer);
  }
}

async function inMemory({ source, tables: data }: Workload): Promise<Contestant> {
  const { query, tables } = compiled(source);
  const database = await openDatabase("reference:");
  const rowsOf = (name: string): Row[] =>
    (data[name] ?? []).map((cells) => cells.map((cell) => (typeof cell === "number" ? BigInt(cell) : cell)));
  await database.load(new Map(tables.map((table) => [table, rowsOf(table.name)])));
  return () => database.run(query);
}

function compileMilliseconds(source: string): number {
  const once = (): number => {
    const start = performance.now();
    planQuery(compiled(source).query, { dialect: dialects.duckdb, optimize: true, strategy: "auto" });
    return performance.now() - start;
  };
  return median(times(200, once).slice(100));
}

export async function paperComparison(): Promise<void> {
  const peers = ["Raw SQL", "Client loop", "In memory"];
  printHead(
    "The paper's 16 queries on DuckDB, as ratios to each peer",
    "Query",
    "Rows",
    "Compile (ms)",
    "rqlc (s)",
    ...peers,
  );
  for (const [name, tables] of Object.entries(paperData())) {
    const workload = { name, source: paperQuery(name), tables };
    const sql = paperSql[name];
    if (!sql) throw new Error(`${name} has no SQL`);
    await withTables("duckdb", workload, async (connection) => {
      const rqlc = rqlcOn(connection.handle, workload);
      const rows = await rqlc();
      const raw = await rawSql(connection, sql, canonical(rows));
      const others = [clientLoop(connection, sql), await inMemory(workload), ...(typeof raw === "string" ? [] : [raw])];
      const [ours = NaN, loop = NaN, memory = NaN, statement = NaN] = await inTurns(rqlc, ...others);
      const first = typeof raw === "string" ? raw : figure(ours / statement);
      printRow(
        name,
        String(rows.length),
        compileMilliseconds(workload.source),
        ours,
        first,
        ours / loop,
        ours / memory,
      );
    });
  }
}
