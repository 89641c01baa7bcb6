// `.sync`: a run on the application's SQLite database that ends before the call returns.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { describe, expect, onTestFinished, test } from "vitest";
import { RqlError } from "../../src/diagnostics/error.js";
import { addOnsOf } from "../../src/library/add-ons/index.js";
import { addOn as nested } from "../../src/library/add-ons/nested.js";
import { addOn as recompute } from "../../src/library/add-ons/recompute.js";
import { addOn as sqliteStorage } from "../../src/library/add-ons/sqlite-storage.js";
import { addOn as stops } from "../../src/library/add-ons/stops.js";
import { addOn as values } from "../../src/library/add-ons/values.js";
import { moduleFormat } from "../../src/library/modules/format.js";
import { precompile } from "../../src/library/modules/precompile.js";
import { executeSync } from "../../src/library/node/execute-sync.js";
import { execute } from "../../src/library/runtime.js";
import { resultValues } from "../../src/library/rows.js";
import { expectRows, runnable } from "../compiler/runnable-cases.js";
import { declaredTables } from "../differential/native-tables.js";
import { closureText, createEdges, edgesTable, endlessText, queryOf, strategies } from "./programs.js";
import { sqliteDriver } from "./user-drivers.js";

/** As a module holds it, with only the add-ons that it asks for. */
function precompiledOf(query, maxRows?: number) {
  const compiled = precompile(query, { dialect: "sqlite", optimize: true, maxRows });
  const all = { nested, recompute, stops, values, sqliteStorage };
  const addOns = Object.fromEntries(addOnsOf(compiled).map((name) => [name, all[name]]));
  return { format: moduleFormat, query: compiled, addOns };
}

function generated(source: string, maxRows?: number) {
  const precompiled = precompiledOf(queryOf(source), maxRows);
  return {
    later: (db, params = {}, options = {}) => execute(precompiled, db, params, options),
    sync: (db, params = {}, options = {}) => executeSync(precompiled, db, params, options),
  };
}

function failure(call: () => unknown): RqlError {
  try {
    call();
  } catch (error) {
    if (error instanceof RqlError) return error;
    throw error;
  }
  throw new Error("the call succeeded");
}

const open = (sql = createEdges) => new Sqlite(":memory:").exec(sql);
const leftOver = (db) => db.prepare("SELECT name FROM temp.sqlite_master").pluck().all();

const closure = generated(closureText);
const endless = generated(endlessText);
const mutual = generated(`${edgesTable}
  let (even, odd) = fix((values((at = 1)), values((at = 2))), (even, odd) -> (
    distinct(for o in odd, e in edges where o.at == e.x yield (at = e.y)),
    distinct(for v in even, e in edges where v.at == e.x yield (at = e.y))))
  even.sort((r) -> r.at)`);

/** No single statement of SQLite can run it. */
const nonLinear = generated(`${edgesTable}
  fix(values((at = 1)), (r) ->
    distinct(for a in r, b in r, e in edges where a.at == e.x && b.at <= a.at yield (at = e.y)))`);

const everyCase = process.env.RQLC_TEST_EVERY_CASE === "true";

test.each(runnable.filter((_, index) => everyCase || index % 8 === 0))("$name", (one) => {
  const db = open([declaredTables("sqlite", one.tables)].flat().join(";\n"));
  const precompiled = precompiledOf(one.query);
  // The rows as they are before they become objects.
  precompiled.addOns.nested = (rows) => rows;
  const convert = resultValues(true, (value) => value);
  const used = precompiled.query.params.map(({ name }) => name);
  const given = [...one.params].filter(([name]) => used.includes(name));
  const params = Object.fromEntries(given.map(([name, value]) => [name, convert(value, name)]));
  const call = (strategy) => expectRows(one, executeSync(precompiled, db, params, { strategy }));
  for (const strategy of ["auto", "auto", "iterate"]) call(strategy);
  db.transaction(call)("auto");
  expect(leftOver(db)).toEqual([]);
});

test.each(["auto", ...strategies])("sees a transaction's writes and leaves it usable, under %s", (strategy) => {
  const db = open();
  const work = db.transaction((fails: boolean) => {
    db.exec("INSERT INTO edges VALUES (3, 4)");
    expect(closure.sync(db, {}, { strategy })).toHaveLength(12);
    expect(failure(() => endless.sync(db, {}, { strategy, timeout: 0.02 })).message).toContain("timeout of 0.02");
    expect(nonLinear.sync(db)).toHaveLength(4);
    expect(mutual.sync(db, {}, { strategy })).toEqual([1, 2, 3, 4].map((at) => ({ at })));
    expect([db.inTransaction, leftOver(db)]).toEqual([true, []]);
    if (fails) throw new Error("undo");
  });
  expect(() => work(true)).toThrow("undo");
  expect([closure.sync(db, {}, { strategy }).length, leftOver(db)]).toEqual([9, []]);
  work(false);
  expect(closure.sync(db, {}, { strategy })).toHaveLength(12);
});

test("fails as the asynchronous call does", async () => {
  const few = generated(endlessText, 50);
  const multiplying = generated(
    `${edgesTable} fix(values((at = 1)), (w) -> for a in w, e in edges yield (at = e.y))`,
    50,
  );
  const calls = [
    [endless, {}, { maxIterations: 5 }, /limit of 5 iterations.*reaches a cycle in edges|was not found out/s],
    [few, {}, { strategy: "iterate" }, /size limit of 50 rows/],
    [multiplying, {}, { strategy: "single" }, /size limit of 50 rows/],
    [closure, {}, { signal: AbortSignal.abort() }, /aborted/],
    [closure, { depth: 1 }, {}, /unknown param/],
    [nonLinear, {}, { strategy: "single" }, /./],
    [generated("table absent(n: Int)\nabsent"), {}, {}, /`absent` does not exist/],
    [generated("values((n = 9007199254740993))"), {}, {}, /bigint: true/],
  ] as const;
  const db = open();
  for (const [query, params, options, wanted] of calls) {
    const error = failure(() => query.sync(db, params, options));
    expect(error.message).toMatch(wanted);
    const [firstLine] = error.message.split("\n");
    await expect(query.later(db, params, options)).rejects.toMatchObject({
      kind: error.kind,
      message: expect.stringContaining(firstLine!),
    });
  }
  expect(leftOver(db)).toEqual([]);
});

test("finds drift after the schema has changed, and has the driver's error as its cause", () => {
  const db = open();
  for (let time = 0; time < 2; time++) expect(closure.sync(db)).toHaveLength(9);
  db.exec("ALTER TABLE edges RENAME y TO z");
  expect(failure(() => closure.sync(db)).message).toContain("the column `y` of `edges` does not exist");
  db.exec("DROP TABLE edges; CREATE VIEW edges AS SELECT 1 AS x, abs(-9223372036854775807 - 1) AS y");
  expect(failure(() => closure.sync(db)).cause).toBeInstanceOf(Sqlite.SqliteError);
  expect(failure(() => closure.sync(db.close())).message).toContain("is closed");
});

test("finds a change of storage between two calls", () => {
  const db = open("CREATE TABLE t (c text)");
  const { sync } = generated('table t in sqlite (c: String? as "text")\nt.filter((r) -> r.c == "a")');
  for (let time = 0; time < 2; time++) expect(sync(db)).toEqual([]);
  db.exec("DROP TABLE t; CREATE TABLE t (c text COLLATE nocase); INSERT INTO t VALUES ('A')");
  expect(failure(() => sync(db)).message).toContain("text collate nocase");
});

test("runs on a database that is read-only", () => {
  const folder = mkdtempSync(join(tmpdir(), "rqlc-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  new Sqlite(join(folder, "a.db")).exec(createEdges).close();
  const db = new Sqlite(join(folder, "a.db"), { readonly: true });
  expect(nonLinear.sync(db)).toHaveLength(3);
  db.pragma("query_only = true");
  expect(closure.sync(db)).toHaveLength(9);
  expect(failure(() => nonLinear.sync(db)).message).toContain("may not create temporary tables");
  db.close();
});

test("takes no other handle", () => {
  for (const db of ["sqlite::memory:", sqliteDriver(open()), { execute() {} }, null]) {
    const error = failure(() => closure.sync(db));
    expect([error.kind, error.message]).toEqual([
      "usage",
      expect.stringContaining("only a Database of better-sqlite3"),
    ]);
  }
});

test("inside the application's iterate(), gives the rows of one statement and refuses what must write", () => {
  const db = open();
  const inLoop = (call: () => unknown) => Array.from(db.prepare("SELECT * FROM edges").iterate(), call);
  expect(failure(() => inLoop(() => closure.sync(db))).message).toContain("all() instead of iterate()");
  expect(nonLinear.sync(db)).toHaveLength(3);
  expect(inLoop(() => closure.sync(db).length)).toEqual([9, 9, 9]);
  expect(failure(() => inLoop(() => nonLinear.sync(db))).message).toContain("all() instead of iterate()");
  expect([nonLinear.sync(db).length, leftOver(db)]).toEqual([3, []]);
});

describe("between the rounds of an asynchronous run", () => {
  const counting = generated(`param last: Int
    fix(values((n = 1)), (c) -> distinct(for r in c where r.n < last yield (n = r.n + 1)), allow(P6))`);
  const iterate = { strategy: "iterate" };

  test("of the same query, both get their own rows", async () => {
    const db = open();
    let [ended, overlaps] = [false, 0];
    const running = counting.later(db, { last: 5000 }, iterate).finally(() => (ended = true));
    const small = () => expect(counting.sync(db, { last: 3 }, iterate)).toHaveLength(3);
    for (; !ended; await nextTurn()) {
      if (leftOver(db).length > 0) overlaps++;
      small();
      db.transaction(small)();
      expect(failure(() => counting.sync(db, { last: 9 }, { maxIterations: 2 })).kind).toBe("stopped");
    }
    expect(await running).toHaveLength(5000);
    expect(overlaps).toBeGreaterThan(0);
    expect([db.inTransaction, leftOver(db)]).toEqual([false, []]);
  });

  test("neither has the other's timeout", async () => {
    const db = open();
    const running = endless.later(db, {}, { ...iterate, timeout: 0.2 }).catch((error) => error);
    const deadline = Date.now() + 210;
    while (leftOver(db).length === 0 && Date.now() < deadline) await nextTurn();
    while (Date.now() < deadline) expect(closure.sync(db, {}, { ...iterate, timeout: 100 })).toHaveLength(9);
    expect((await running).message).toContain("timeout of 0.2 seconds");
  });
});
