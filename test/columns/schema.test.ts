// What `schema` makes of the columns that applications have.
import { describe, expect, test } from "vitest";
import { check, run } from "../../src/index.js";
import { printSchema } from "../../src/library/node/schema.js";
import { engines, type Engine } from "../support/engines.js";
import { useDatabase } from "../runtime/programs.js";

const digits = "a0eebc999c0b4ef8bb6d6bb9bd380a11";

const setUps: Record<Engine, string> = {
  postgres: `CREATE SCHEMA ext; CREATE EXTENSION ltree SCHEMA ext; CREATE EXTENSION cube; CREATE EXTENSION isn;
    CREATE TYPE pair AS (a int, b timestamptz); CREATE TYPE hours AS RANGE (subtype = timestamptz);
    CREATE DOMAIN moment AS timestamptz; CREATE DOMAIN document AS jsonb; CREATE DOMAIN pairs AS pair[];
    CREATE TABLE t (id bytea NOT NULL, token char(32), created_unix bigint, rate int, body document, x xml, ip inet,
      opens time(0), span interval day to second(2), path ext.ltree, flag bit(1), bits bit varying(8), words tsvector,
      during tstzrange, spot point, c cube, book isbn13, large oid, price money, hosts inet[], keys bytea[],
      both_ pair, many pairs, h hours, moments moment[], config regconfig);
    INSERT INTO t (id, span, path, price, keys) VALUES ('\\x${digits}', '1 day', 'a.b', 1.5, '{"\\\\x01"}')`,
  sqlite: `CREATE TABLE t (id BLOB, token char(32), guid UUID, data BLOB, unused BLOB, belied BLOB, createdAt DATETIME, seen TIMESTAMP,
      written DATETIME, never DATETIME, born DATE, local DATE,
      updated_at INTEGER, visit_date INTEGER, load_time INTEGER, body JSON, opens TIME, anything, amount, nothing_);
    INSERT INTO t VALUES (X'${digits}', '${digits}', X'${digits}', X'01', NULL, 'text', 1767225600123, 1767225600,
      '2026-01-31 12:00:00', NULL, 1767225600000, 1767193200000,
      1767225600, 1767225600000000, 250, '{}', '09:30', 'text', 1, NULL);
    CREATE TABLE unclear (vague DATETIME, mixed DATETIME, units DATETIME, open_ended DATETIME);
    INSERT INTO unclear VALUES (0, '2026-01-31', 1767225600, 253402300799000), (5, 1767225600, 1767225600000, NULL);
    CREATE VIEW endless AS WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n FROM r) SELECT createdAt, max(n) FROM t, r`,
  duckdb: `CREATE TABLE t (id BLOB, created_at BIGINT, body JSON, opens TIME, span INTERVAL, bits BIT, big BIGNUM,
      s STRUCT("A b" INTEGER, c VARCHAR[]), m MAP(VARCHAR, INTEGER), u UNION(a INTEGER, b DATE), square INTEGER[][],
      many STRUCT(a INTEGER)[], zoned STRUCT(a TIMESTAMPTZ), moments TIMESTAMPTZ[][]);
    INSERT INTO t (s, many) VALUES ({"A b": 1, c: ['x']}, [{a: 1}])`,
  mariadb: `CREATE TABLE t (id BINARY(16) NOT NULL, token CHAR(32), created_timestamp BIGINT, ip VARBINARY(16), data LONGBLOB,
      body JSON, opens TIME(6), host INET6, enabled BIT(1), bits BIT(8), spot POINT);
    INSERT INTO t (id, enabled) VALUES (X'${digits}', 1)`,
};

describe.each(engines)("%s", (engine) => {
  const database = useDatabase(engine, setUps[engine]);

  test("the declarations are without drift, and read the table", async () => {
    expect(await printSchema(database.url, [])).toMatchSnapshot();
    const source = `${await printSchema(database.url, ["t"])}\nt`;
    expect((await check(source, { db: database.url })).diagnostics).toEqual([]);
    expect(await run(source, { db: database.url })).toMatchSnapshot();
  });

  test.runIf(engine === "sqlite")("a plain declaration's error points to the storage that it lacks", async () => {
    for (const column of ["createdAt: Timestamp?", "born: Date?", "guid: Uuid?"])
      await expect(run(`table t(${column})\nt`, { db: database.url })).rejects.toThrow(
        "`rqlc schema` prints how to declare",
      );
  });

  test.runIf(engine === "sqlite")("a count may be declared as an integer in a column of another type", async () => {
    const source = 'table t in sqlite (createdAt: Timestamp? as "integer milliseconds")\nt';
    expect((await check(source, { db: database.url })).diagnostics).toEqual([]);
    expect(await run(source, { db: database.url })).toEqual([{ createdAt: "2026-01-01T00:00:00.123Z" }]);
  });
});
