import Sqlite from "better-sqlite3";
import {
  CamelCasePlugin,
  Kysely,
  MysqlDialect,
  ParseJSONResultsPlugin,
  PostgresDialect,
  sql,
  SqliteDialect,
  type ControlledTransaction,
  type Dialect,
} from "kysely";
import { fromKysely } from "../../../src/library/adapters/index.js";
import { pathOf } from "../../support/engines.js";
import { conforms, type Opened, type Scope } from "../conformance.js";
import { lossyMysqlPool, lossyPgPool } from "../lossy-pools.js";

function scopeOf(db: Kysely<object>): Scope {
  return { driver: () => fromKysely(db), send: (text) => sql.raw(text).execute(db) };
}

function withSavepoints(trx: ControlledTransaction<object>): Scope {
  return {
    ...scopeOf(trx),
    async transaction(work) {
      const inner = await trx.savepoint("inner_work").execute();
      await work(scopeOf(inner)).finally(() => inner.rollbackToSavepoint("inner_work").execute());
    },
  };
}

/** Kysely has two kinds of transaction, which are used in turn. */
function open(dialect: Dialect): Opened {
  const db = new Kysely<object>({ dialect, plugins: [new CamelCasePlugin(), new ParseJSONResultsPlugin()] });
  let count = 0;
  return {
    ...scopeOf(db),
    async transaction(work) {
      if (count++ % 2 === 0) return db.transaction().execute((trx) => work(scopeOf(trx)));
      const trx = await db.startTransaction().execute();
      try {
        await work(withSavepoints(trx));
      } catch (error) {
        await trx.rollback().execute();
        throw error;
      }
      await trx.commit().execute();
    },
    close: () => db.destroy(),
  };
}

conforms("Kysely on pg", {
  engine: "postgres",
  holdsBackStatements: true,
  repeatsRuns: true,
  open: (url) => open(new PostgresDialect({ pool: lossyPgPool(url) })),
});

conforms("Kysely on mysql2", {
  engine: "mariadb",
  holdsBackStatements: true,
  repeatsRuns: true,
  open: (url) => open(new MysqlDialect({ pool: lossyMysqlPool(url) })),
});

conforms("Kysely on better-sqlite3", {
  engine: "sqlite",
  holdsBackStatements: true,
  repeatsRuns: true,
  withoutFunctions: true,
  open: (url) => open(new SqliteDialect({ database: new Sqlite(pathOf(url)) })),
});
