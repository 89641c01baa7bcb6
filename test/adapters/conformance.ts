// What every adapter must do. A library's test file opens it on each engine, with a pool of one connection and with
// the settings that change cells the most.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { run, type Driver, type RunOptions } from "../../src/index.js";
import { createDatabase, hasMariadb, type TestDatabase } from "../support/engines.js";
import { keepsConcurrentWrites } from "./concurrent-writes.js";

/** The library's database object, or one of its transactions. */
export interface Scope {
  /** Calls the adapter anew, as an application does for each query. */
  driver(): Driver;
  /** Runs one statement through the library. */
  send(sql: string): PromiseLike<unknown>;
  /** Rolls back if the work throws. Inside a transaction this is a savepoint, and left out if the library has none. */
  transaction?(work: (scope: Scope) => Promise<void>): PromiseLike<unknown>;
}

export interface Opened extends Scope {
  close(): unknown;
}

export interface Subject {
  readonly engine: "postgres" | "mariadb" | "sqlite";
  /** The engine is PGlite, so `open` gets no URL, and nothing can stop a statement. */
  readonly embedded?: boolean;
  /** SQLite has none of rqlc's functions, so it refuses arithmetic on Decimals. */
  readonly withoutFunctions?: boolean;
  /** A statement that the application sends in its transaction during a run waits for the run. */
  readonly holdsBackStatements?: boolean;
  /** Checks a query's later runs too, whose SQL differs. No adapter has a say in that, so one for each engine will do. */
  readonly repeatsRuns?: boolean;
  /** The URL is that of an empty database. */
  open(url: string): Opened | Promise<Opened>;
}

const strategies = ["single", "iterate"] as const;

const staff = "table staff(id: Int, boss: Int?)\n";
const subtree = `${staff}param root: Int
  fix(staff.filter((s) -> s.id == root), (team) ->
    distinct(for t in team, s in staff where s.boss == t.id yield s)).map((s) -> (id = s.id)).sort((s) -> -s.id)`;
const overflowing = `${staff}fix(staff.map((s) -> (n = s.id)), (big) ->
  distinct(for b in big where b.n > 0 yield (n = b.n * 1000000)), allow(P6))`;
const endless = `${staff}fix(staff.map((s) -> (n = s.id)), (all) -> distinct(for a in all yield (n = a.n + 3)), allow(P6))`;
const thread = `table posts(id: Int, parent: Int?, at_: Timestamp, price: Decimal, tags: List[String]?)
  param since: Timestamp
  fix(posts.filter((p) -> p.id == 1), (seen) ->
    distinct(for s in seen, p in posts where p.parent == s.id && p.at_ >= since && p.price > decimal("-1") yield p))
  .groupBy((p) -> (at_ = p.at_, tags = p.tags), (p) ->
    (at_ = p.at_, tags = p.tags, n = count(p.id), most = max(p.price)))
  .sort((g) -> (desc(g.at_), -g.most))`;

const samples = {
  Int: [9007199254740993n, -9223372036854775808n, 0n],
  Float: [0.30000000000000004, -1.2345678901234568e-300, 1.7976931348623157e308],
  Decimal: ["12345678901234567890.123456789", "-0.1", "100"],
  Bool: [true, false, true],
  String: ["", ` '"\\? $1 :name ?? \\\\?,(😀)\n`, '{"a_b": [1]}'],
  Date: ["0001-01-01", "2011-12-30", "9999-12-31"],
  Timestamp: ["2011-12-30T12:00:00.000001Z", "0001-01-01T00:00:00Z", "2024-03-10T02:30:00.25Z"],
  Uuid: ["a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "00000000-0000-1000-8000-0000000000ff", null],
  "List[Int]": [[9007199254740993n, -1n], [], null],
  "List[String]": [['"', "a,b", "NULL", "\\"], [""], null],
};

const storedTypes = {
  postgres: "big bigint, real_ float8, day_ date, flag boolean, price numeric, at_ timestamptz, tags bigint[]",
  mariadb: "big bigint, real_ double, day_ date, flag boolean, price decimal(30, 9), at_ datetime(6), tags json",
  sqlite: "big integer, real_ real, day_ text, flag integer, price text, at_ text, tags text",
};

function createTables({ engine }: Subject): string[] {
  const [zone, list] = engine === "postgres" ? ["+00", "{9007199254740993}"] : ["", "[9007199254740993]"];
  return [
    "CREATE TABLE staff (id integer NOT NULL, boss integer)",
    "INSERT INTO staff VALUES (1, NULL), (2, 1), (3, 2)",
    "CREATE TABLE notes (n integer)",
    `CREATE TABLE kept (${storedTypes[engine]})`,
    `INSERT INTO kept VALUES (9007199254740993, 9.100000000000001, '2011-12-30', true,
      '12345678901234567890.123456789', '2024-03-10 02:30:00.000001${zone}', '${list}')`,
  ];
}

class Rollback extends Error {}

/** Runs the work in a transaction that is then rolled back, so that the next test finds the tables as they were. */
async function tentatively(scope: Scope, work: (scope: Scope) => Promise<void>): Promise<void> {
  const attempt = async (): Promise<unknown> =>
    scope.transaction?.(async (inner) => {
      await work(inner);
      throw new Rollback();
    });
  const error = await attempt().catch((thrown: unknown) => thrown);
  if (!(error instanceof Rollback)) throw error;
}

async function team(scope: Scope, options: RunOptions = {}, root = 1): Promise<unknown[]> {
  return (await run(subtree, { db: scope.driver(), params: { root }, ...options })).map(({ id }) => id);
}

export function conforms(title: string, subject: Subject): void {
  const { engine, embedded, withoutFunctions } = subject;

  describe.skipIf(engine === "mariadb" && !hasMariadb)(title, () => {
    let database: TestDatabase | undefined;
    let db: Opened;
    beforeAll(async () => {
      database = embedded ? undefined : await createDatabase(engine);
      db = await subject.open(database?.url ?? "");
      for (const sql of createTables(subject)) await db.send(sql);
    });
    afterAll(async () => {
      await db?.close();
      await database?.drop();
    });

    /** An adapter may take another way for a transaction. */
    async function everywhere(check: (scope: Scope) => Promise<void>): Promise<void> {
      const twice = (scope: Scope): Promise<void> => check(scope).then(() => check(scope));
      const work = subject.repeatsRuns ? twice : check;
      await work(db);
      if (db.transaction) await tentatively(db, work);
    }

    test("gives the same driver for the same handle", () => {
      expect(db.driver()).toBe(db.driver());
    });

    test.each(strategies)("runs with the strategy %s", (strategy) =>
      everywhere(async (scope) => {
        expect(await team(scope, { strategy })).toEqual([3, 2, 1]);
        expect(await team(scope, { strategy }, 9)).toEqual([]);
      }),
    );

    test("passes a value of every type there and back, in order", async () => {
      const types = Object.keys(samples) as (keyof typeof samples)[];
      const names = (row: number): string[] => types.map((_, at) => `p${row}_${at}`);
      const rows = [0, 1, 2].map((row) => names(row).map((name, at) => `the_${at} = ${name}`));
      const source = `${[0, 1, 2].flatMap((row) => names(row).map((name, at) => `param ${name}: ${types[at]}?`)).join("\n")}
        values(${rows.map((cells, row) => `(n = ${row}, ${cells.join(", ")})`).join(", ")})`;
      const params = Object.fromEntries(
        [0, 1, 2].flatMap((row) => names(row).map((name, at) => [name, samples[types[at]!][row]])),
      );
      const expected = [0, 1, 2].map((row) => ({
        n: BigInt(row),
        ...Object.fromEntries(types.map((type, at) => [`the_${at}`, samples[type][row]])),
      }));
      await everywhere(async (scope) => {
        const found = await run(source, { db: scope.driver(), params, bigint: true });
        expect(found.sort((a, b) => Number(a.n) - Number(b.n))).toEqual(expected);
      });
    });

    test("reads a stored value of every type", async () => {
      const plain = { big: 9007199254740993n, real_: 9.100000000000001, day_: "2011-12-30", flag: true };
      const rich = { price: samples.Decimal[0], at_: "2024-03-10T02:30:00.000001Z", tags: [9007199254740993n] };
      const table = (more: string): string => `table kept(big: Int?, real_: Float?, day_: Date?, flag: Bool?${more})\n`;
      const all = `${table(", price: Decimal?, at_: Timestamp?, tags: List[Int]?")}kept`;
      await everywhere(async (scope) => {
        expect(await run(`${table("")}distinct(kept)`, { db: scope.driver() })).toEqual([plain]);
        expect(await run(all, { db: scope.driver() })).toEqual([{ ...plain, ...rich }]);
      });
    });

    if (engine === "sqlite") {
      const rowsOf = (scope: Scope, query: string, options: RunOptions = {}): Promise<unknown[]> =>
        run(query, { db: scope.driver(), ...options });

      test("carries, compares, sorts and groups Timestamps, Decimals and Lists in any spelling", async () => {
        await db.send("CREATE TABLE posts (id integer, parent integer, at_ datetime, price decimal, tags text)");
        await db.send(`INSERT INTO posts VALUES
          (1, NULL, '2024-03-10T02:30:00.000+00:00', 19.99, '["a", "b"]'),
          (2, 1, '2024-03-10 02:30:00', 19.99, '[ "\\u0061","b" ]'),
          (3, 1, '2024-03-10T02:30:00.250Z', 100, '[]'),
          (4, 3, '2024-03-10 11:00:00+09:00', -0.5, '["É"]'),
          (5, 4, '2024-03-09', 2, NULL)`);
        const params = { since: "2024-03-10T00:00:00Z" };
        await everywhere(async (scope) => {
          for (const strategy of strategies) {
            expect(await rowsOf(scope, thread, { strategy, params })).toEqual([
              { at_: "2024-03-10T02:30:00.25Z", tags: [], n: 1, most: "100" },
              { at_: "2024-03-10T02:30:00Z", tags: ["a", "b"], n: 2, most: "19.99" },
              { at_: "2024-03-10T02:00:00Z", tags: ["É"], n: 1, most: "-0.5" },
            ]);
          }
        });
      });

      test("fails on a misfit, and on what it cannot compute exactly", async () => {
        await db.send("CREATE VIEW odd AS SELECT '2023-02-29 12:00:00' AS at_, 'É' AS name");
        const odd = "table odd(at_: Timestamp, name: String)\nodd";
        await expect(rowsOf(db, odd)).rejects.toThrow(/the column `at_` holds .* does not fit its type Timestamp/);
        const lowered = () => rowsOf(db, `${odd}.map((o) -> lower(o.name))`);
        const subtracted = () => rowsOf(db, "table kept(price: Decimal?)\nkept.map((k) -> k.price - k.price)");
        if (withoutFunctions) {
          await expect(lowered()).rejects.toThrow(/beyond ASCII.*in the application/);
          await expect(subtracted()).rejects.toThrow(/needs the function rqlc_decimal_subtract.*: .*better-sqlite3/);
        } else expect([await lowered(), await subtracted()]).toEqual([[{ value: "é" }], [{ value: "0" }]]);
      });
    }

    test("keeps columns apart whatever their names, and text that looks like a placeholder", async () => {
      const source = `${staff}param x: Int
        staff.filter((s) -> s.id == x && s.boss != x).map((s) ->
          (a_b = s.id, aB = 7, \`2\` = "? \\\\? $1 :x", \`1\` = x + x, \`?\` = "-- /* '", A_B = 8))`;
      await everywhere(async (scope) =>
        expect(await run(source, { db: scope.driver(), params: { x: 2 } })).toEqual([
          { a_b: 2, aB: 7, 2: "? \\? $1 :x", 1: 4, "?": "-- /* '", A_B: 8 },
        ]),
      );
    });

    test("lets runs that start at once take turns", () =>
      everywhere(async (scope) => {
        const runs = [1, 2, 3, 2].map((root, at) => team(scope, { strategy: strategies[at % 2] }, root));
        expect(await Promise.all(runs)).toEqual([[3, 2, 1], [3, 2], [3], [3, 2]]);
      }));

    test("reports drift, and a failure in its own words", () =>
      everywhere(async (scope) => {
        await expect(run("table absent(a: Int)\nabsent", { db: scope.driver() })).rejects.toThrow(/absent/);
        const error = await run(overflowing, { db: scope.driver() }).catch((thrown: Error) => thrown);
        expect(error).toMatchObject({ kind: "database", message: expect.stringMatching(/overflow|out of range/) });
        expect((error as Error).message).not.toMatch(/SELECT/);
        if (engine === "postgres") expect(error).toMatchObject({ code: "22003", cause: expect.any(Object) });
      }));

    test.each(strategies)("sees a transaction's rows and leaves it open, with %s", async (strategy) => {
      if (!db.transaction) return expect(await team(db, { strategy })).toHaveLength(3);
      await tentatively(db, async (scope) => {
        await scope.send("INSERT INTO staff VALUES (4, 3)");
        expect(await team(scope, { strategy })).toEqual([4, 3, 2, 1]);
        await expect(run(overflowing, { db: scope.driver(), strategy })).rejects.toThrow();
        await scope.send("INSERT INTO staff VALUES (5, 4)");
        if (scope.transaction) {
          await tentatively(scope, async (inner) => {
            await inner.send("INSERT INTO staff VALUES (6, 5)");
            expect(await team(inner, { strategy })).toEqual([6, 5, 4, 3, 2, 1]);
          });
        }
        expect(await team(scope, { strategy })).toEqual([5, 4, 3, 2, 1]);
      });
      expect(await team(db, { strategy })).toEqual([3, 2, 1]);
    });

    test("lets a transaction go on and commit after a timeout, a signal and a failure", async () => {
      const stop = async (scope: Scope): Promise<void> => {
        const options = { db: scope.driver(), strategy: "iterate" } as const;
        await expect(run(endless, { ...options, timeout: 0.05 })).rejects.toMatchObject({ kind: "stopped" });
        const signal = AbortSignal.timeout(50);
        await expect(run(endless, { ...options, signal })).rejects.toMatchObject({ kind: "stopped" });
      };
      const work = async (scope: Scope): Promise<void> => {
        await scope.send("INSERT INTO staff VALUES (4, 3)");
        await stop(scope);
        await expect(run(overflowing, { db: scope.driver() })).rejects.toThrow(/overflow|out of range/);
        await scope.send("INSERT INTO staff VALUES (5, 4)");
      };
      await (db.transaction ? db.transaction(work) : work(db));
      expect(await team(db)).toEqual([5, 4, 3, 2, 1]);
      await db.send("DELETE FROM staff WHERE id > 3");
    });

    if (engine === "postgres" && !subject.holdsBackStatements) keepsConcurrentWrites(() => db);
    if (!subject.holdsBackStatements) return;
    test("does not undo what the application sends during a run that fails", () =>
      tentatively(db, async (scope) => {
        const failing = run(overflowing, { db: scope.driver(), strategy: "iterate" }).catch(() => "failed");
        for (const id of [4, 5, 6, 7, 8, 9]) await scope.send(`INSERT INTO staff VALUES (${id}, 3)`);
        expect(await failing).toBe("failed");
        expect(await team(scope)).toHaveLength(9);
      }));
  });
}
