// What the runtime's tests share: programs, and ways to look at a run's outcome and at what it left behind.
import { afterAll, beforeAll } from "vitest";
import { RqlError } from "../../src/diagnostics/error.js";
import { fileLoader } from "../../src/node/files/files.js";
import { storages } from "../../src/engines/storages.js";
import { checkProgram } from "../../src/typecheck/check.js";
import { createDatabase, type Engine, type TestDatabase } from "../support/engines.js";
import { platform } from "../../src/library/node/platform.js";
import type { CompiledQuery } from "../../src/runtime/compiled.js";
import { runCompiled as runOnPlatform, type CompiledRunOptions } from "../../src/runtime/run/run-compiled.js";
import type { Platform } from "../../src/runtime/platform.js";
import { allParts } from "../../src/runtime/run/parts.js";
import { perform } from "../../src/runtime/task.js";

export function programOf(text: string) {
  const options = { enforce: new Set(["P1"] as const), strict: false, engines: storages, load: fileLoader };
  const { program, diagnostics } = checkProgram({ path: "query.rql", text }, options);
  if (!program) throw new Error(diagnostics.map(({ message }) => message).join("\n"));
  return program;
}

export function queryOf(text: string) {
  return programOf(text).queries[0]!;
}

export async function runCompiled(
  query: CompiledQuery,
  options: Omit<CompiledRunOptions, "parts">,
  on: Platform = platform,
) {
  return perform(runOnPlatform(query, { ...options, parts: allParts }, on));
}

export const strategies = ["single", "iterate"] as const;

export const edgesTable = "table edges(x: Int, y: Int)\n";

/** A cycle: 1 → 2 → 3 → 1. */
export const createEdges = `CREATE TABLE edges (x int NOT NULL, y int NOT NULL);
  INSERT INTO edges VALUES (1, 2), (2, 3), (3, 1)`;

/** Nine rows over `createEdges`. */
export const closureText = `${edgesTable}
  fix(edges, (path) -> distinct(for p in path, e in edges where p.y == e.x yield (x = p.x, y = e.y)))`;

export const closure = queryOf(closureText);

/** Goes round the cycle for ever, one row a round. */
export const endlessText = `${edgesTable}
  let walk = fix(values((at = 1, steps = 0)), (w) ->
    distinct(for a in w, e in edges where a.at == e.x yield (at = e.y, steps = a.steps + 1)))
  walk`;

export const endless = queryOf(endlessText);

/** Has three times the rows in each round. */
export const multiplying = queryOf(`${edgesTable}
  let walk = fix(values((at = 1)), (w) -> for a in w, e in edges yield (at = e.y))
  walk`);

export async function failureOf(run: Promise<unknown>): Promise<RqlError> {
  const outcome = await run.then(
    () => new Error("the run succeeded"),
    (error: unknown) => error,
  );
  if (outcome instanceof RqlError) return outcome;
  throw outcome;
}

/** A database that lasts for the enclosing `describe`. */
export function useDatabase(engine: Engine, setUp: string): TestDatabase {
  const database = {} as TestDatabase;
  beforeAll(async () => {
    Object.assign(database, await createDatabase(engine));
    await database.execute(setUp);
  });
  afterAll(() => database.drop());
  return database;
}

/** The statements that other connections are running in a server's database. */
export async function statementsRunning(database: TestDatabase): Promise<unknown[]> {
  const sql = {
    postgres: `SELECT query FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
      AND backend_type = 'client backend' AND state <> 'idle'`,
    // The server lists a statement for a moment after it has answered it, and a run's last one is its COMMIT.
    mariadb: `SELECT info FROM information_schema.processlist
      WHERE db = database() AND id <> connection_id() AND info NOT LIKE 'COMMIT%'`,
    sqlite: null,
    duckdb: null,
  }[database.engine];
  return sql ? (await database.query(sql)).flat() : [];
}

export const digits =
  "values((d = 0), (d = 1), (d = 2), (d = 3), (d = 4), (d = 5), (d = 6), (d = 7), (d = 8), (d = 9))";

/** The numbers below a power of ten. */
export function numbers(power: number): string {
  const names = Array.from({ length: power }, (_, place) => `p${place}`);
  const sum = names.map((name, place) => `${name}.d * ${10 ** place}`).join(" + ");
  return `(for ${names.map((name) => `${name} in ${digits}`).join(", ")} yield (n = ${sum}))`;
}
