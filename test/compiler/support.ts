import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll } from "vitest";
import { emitQuery } from "../../src/codegen/emit.js";
import { dialects } from "../../src/engines/dialects.js";
import { openDatabase } from "../../src/library/node/open-database.js";
import { check } from "../front/check.js";
import { createDatabase } from "../support/engines.js";

const root = fileURLToPath(new URL("../cases", import.meta.url));

export const cases = readdirSync(root, { recursive: true, encoding: "utf8" })
  .filter((path) => path.endsWith("expected.json"))
  .sort()
  .map((path) => ({
    name: dirname(path),
    folder: join(root, dirname(path)),
    source: readFileSync(join(root, dirname(path), "query.rql"), "utf8"),
    expected: JSON.parse(readFileSync(join(root, path), "utf8")),
  }));

/** A program that must be well typed, whatever its properties. */
export function programOf(source) {
  const { program, rendered } = check(source, { enforce: new Set(["P1"]) });
  if (!program) throw new Error(rendered);
  return { ...program, query: program.queries[0] };
}

export function emitted(source, dialect, options = {}) {
  return emitQuery(programOf(source).query, {
    dialect: dialects[dialect],
    optimize: true,
    literals: new Map(),
    ...options,
  });
}

export function sorted(rows) {
  return rows.map((row) => row.map(String).join(" ")).sort();
}

/** Keeps one connection to an engine, or to "reference", for the tests of a block. Numbers in `data` are Ints. */
export function useEngine(engine) {
  let server;
  let database;
  beforeAll(async () => {
    server = engine === "postgres" || engine === "mariadb" ? await createDatabase(engine) : undefined;
    database = await openDatabase(server?.url ?? (engine === "reference" ? "reference:" : `${engine}::memory:`));
  });
  afterAll(async () => {
    await database.close();
    await server?.drop();
  });
  return {
    async load(tables) {
      await database.load(tables);
    },
    run: (query, options) => database.run(query, options),
    async rows(source, data, options = {}) {
      const { query, tables } = programOf(source);
      const cell = (value) => (typeof value === "number" ? BigInt(value) : value);
      await database.load(
        new Map(tables.map((table) => [table, (data[table.name] ?? []).map((row) => row.map(cell))])),
      );
      return sorted(await database.run(query, options));
    },
  };
}
