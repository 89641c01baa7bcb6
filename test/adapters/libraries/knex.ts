import knex, { type Knex } from "knex";
import { expect, test } from "vitest";
import { run } from "../../../src/index.js";
import { fromKnex } from "../../../src/library/adapters/index.js";
import { pathOf } from "../../support/engines.js";
import { conforms, type Opened, type Scope } from "../conformance.js";
import { lossyMysqlOptions, lossyPgOptions } from "../lossy-pools.js";
import { withoutLending } from "../without-lending.js";

function camelCase(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(camelCase);
  if (Object(value) !== value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const rename = (key: string): string => key.replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
  return Object.fromEntries(Object.entries(value as object).map(([key, item]) => [rename(key), camelCase(item)]));
}

const configs = {
  postgres: (url: string) => ({ client: "pg", connection: lossyPgOptions(url) }),
  mariadb: (url: string) => ({ client: "mysql2", connection: lossyMysqlOptions(url) }),
  sqlite: (url: string) => ({ client: "better-sqlite3", connection: { filename: pathOf(url) } }),
};

function open(config: object, lends: boolean): Opened {
  const db = knex({ ...config, pool: { min: 0, max: 1 }, useNullAsDefault: true, postProcessResponse: camelCase });
  const scopeOf = (handle: Knex): Scope => ({
    driver: () => (lends ? fromKnex(handle) : withoutLending(fromKnex(handle))),
    send: (sql) => handle.raw(sql),
    transaction: (work) => handle.transaction((trx) => work(scopeOf(trx))),
  });
  return { ...scopeOf(db), close: () => db.destroy() };
}

for (const engine of ["postgres", "mariadb", "sqlite"] as const) {
  conforms(`Knex on ${engine}`, {
    engine,
    holdsBackStatements: true,
    open: (url) => open(configs[engine](url), true),
  });
  conforms(`Knex on ${engine}, through raw()`, {
    engine,
    withoutFunctions: engine === "sqlite",
    open: (url) => open(configs[engine](url), false),
  });
}

test("a transaction that has ended is refused, since its connection may be another's", async () => {
  const db = knex({ ...configs.sqlite("sqlite::memory:"), useNullAsDefault: true });
  const trx = await db.transaction();
  await trx.commit();
  await expect(run("values((a = 1))", { db: fromKnex(trx) })).rejects.toThrow("the Knex transaction has ended");
  await db.destroy();
});
