// The built entry, as an application imports, bundles and type-checks it.
import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { buildSync } from "esbuild";
import ts from "typescript";
import { expect, test } from "vitest";
import { root } from "../cli/harness.js";
import { application, requireHere, typeErrors } from "../library/modules.js";

test("`require` gives the adapters, which throw the one RqlError at a wrong handle", () => {
  application({});
  const adapters = Object.entries(requireHere("rqlc/adapters") as Record<string, (handle: unknown) => unknown>);
  expect(adapters).toHaveLength(7);
  for (const [name, adapter] of adapters) {
    for (const handle of [undefined, {}, "postgres://"]) {
      expect(() => adapter(handle)).toThrow(requireHere("rqlc/runtime/postgres").RqlError);
      expect(() => adapter(handle)).toThrow(name);
    }
  }
});

test("a bundle for a browser holds only the adapter that it uses", () => {
  application({ "app.js": 'export { fromKysely } from "rqlc/adapters";' });
  const options = { bundle: true, minify: true, write: false, format: "esm", platform: "browser" } as const;
  const { text } = buildSync({ ...options, absWorkingDir: process.cwd(), entryPoints: ["app.js"] }).outputFiles[0]!;
  expect(new Set(text.match(/\bfrom[A-Z]\w+/g))).toEqual(new Set(["fromKysely"]));
  expect(text.length).toBeLessThan(10_000);
});

test("the declarations need no library's types", () => {
  application({ "app.mts": 'export * from "rqlc/adapters";', "app.cts": 'export * from "rqlc/adapters";' });
  expect(typeErrors(["app.mts", "app.cts"])).toEqual([]);
});

const typed = `
import type { BetterSQLite3Database } from "drizzle-orm/better-sqlite3";
import type { MySql2Database } from "drizzle-orm/mysql2";
import type { NodePgDatabase } from "drizzle-orm/node-postgres";
import type { Knex } from "knex";
import type { Kysely } from "kysely";
import { fromDrizzle, fromKnex, fromKysely } from "rqlc/adapters";
import type { Database } from "rqlc/runtime";

declare function query(db: Database): Promise<void>;
declare const kysely: Kysely<{ staff: { id: number } }>, knex: Knex;
declare const pg: NodePgDatabase, mysql: MySql2Database, sqlite: BetterSQLite3Database;

await Promise.all([fromKysely(kysely), fromKnex(knex), ...[pg, mysql, sqlite].map(fromDrizzle)].map(query));
await kysely.transaction().execute((trx) => query(fromKysely(trx)));
await knex.transaction((trx) => query(fromKnex(trx)));
await pg.transaction((tx) => query(fromDrizzle(tx)));
await mysql.transaction((tx) => query(fromDrizzle(tx)));
// @ts-expect-error
fromKysely(knex);
// @ts-expect-error
fromKnex(pg);
// @ts-expect-error
fromDrizzle(kysely);
`;

test("each adapter takes its own library's types and no other's", () => {
  application({ "app.mts": typed });
  for (const name of ["drizzle-orm", "knex", "kysely"])
    symlinkSync(join(root, "node_modules", name), `node_modules/${name}`);
  const options = { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2022, types: [] };
  const program = ts.createProgram([resolve("app.mts")], options);
  const errors = program.getSemanticDiagnostics(program.getSourceFile(resolve("app.mts")));
  expect(errors.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);
});
