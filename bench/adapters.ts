// The subtree job through each adapter, against the expert's SQL through the same library.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { createDatabase, type Engine, type TestDatabase } from "../test/support/engines.js";
import { analyze, insertRows } from "./connections.js";
import { inFolder } from "./files.js";
import { units } from "./job-tables.js";
import { libraries, type Library, type Scope } from "./libraries.js";
import { figure, inTurns, printHead, printRow } from "./measure.js";
import { generateModules, jobsFolder, type GeneratedFunction, type Rows } from "./modules.js";

const expertSql = readFileSync(join(jobsFolder, "subtree.sql"), "utf8");

async function createUnits({ engine, execute }: TestDatabase): Promise<void> {
  const { name, columns, rows } = units();
  const connection = { engine, send: (sql: string) => execute(sql).then((): unknown[][] => []) };
  await execute(`CREATE TABLE ${name} (${columns})`);
  await insertRows(connection, name, rows);
  await execute(`CREATE INDEX ${name}_parent ON ${name} (parent)`);
  await analyze(connection, name);
}

/** Each ratio, with the library's milliseconds. A transaction is timed whole, and is a new one for each call. */
async function race(library: Library, subtree: GeneratedFunction): Promise<string[]> {
  const calls = [(scope: Scope) => subtree(scope.db()), (scope: Scope) => scope.raw(expertSql)];
  const ways = [(call: (scope: Scope) => Promise<Rows>) => call(library), library.transaction<Rows>];
  const cells: string[] = [];
  for (const way of ways) {
    const [ours = NaN, peer = NaN] = await inTurns(
      ...calls.map((call) => async () => (await way(call)).map(({ id }) => [id])),
    );
    cells.push(`${figure(ours / peer)} (${figure(peer * 1000)})`);
  }
  return cells;
}

export async function throughAdapters(engines: readonly Engine[]): Promise<void> {
  const title = "Through an adapter, as a ratio to the library's own call (whose milliseconds follow)";
  printHead(title, "Library", "Engine", "The database", "A transaction");
  for (const engine of engines.filter((one) => one !== "duckdb")) {
    const database = await createDatabase(engine);
    try {
      await createUnits(database);
      await inFolder(async (folder) => {
        const subtree = await generateModules(engine, folder)("subtree");
        for (const [name, { [engine]: open }] of Object.entries(libraries)) {
          const library = open?.(database.url);
          if (library) printRow(name, engine, ...(await race(library, subtree).finally(() => library.close())));
        }
      });
    } finally {
      await database.drop();
    }
  }
}
