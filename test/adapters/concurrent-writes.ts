// For PostgreSQL transactions in which nothing holds back the application's statements during a run.
import { expect, test } from "vitest";
import { run, type Driver } from "../../src/index.js";
import type { Scope } from "./conformance.js";

const counting = (table: string, step: string): string => `table ${table}(id: Int)
  fix(${table}.map((s) -> (n = s.id)), (all) -> distinct(for a in all where a.n > 0 yield (n = ${step})), allow(P6))`;
const overflowing = counting("staff", "a.n * 1000000");
const notes = "table notes(n: Int?)\nnotes";

/** The same driver, but `meanwhile` comes before the first statement that matches. */
function interrupted(scope: Scope, before: RegExp, meanwhile: () => PromiseLike<unknown>): Driver {
  const driver = scope.driver();
  let done = false;
  const pause = async (sql: string): Promise<unknown> => !done && (done = before.test(sql)) && meanwhile();
  return {
    dialect: driver.dialect,
    async connect(signal) {
      const connection = await driver.connect(signal);
      return {
        ...connection,
        query: (sql, values) => pause(sql).then(() => connection.query(sql, values)),
        execute: (sql, values) => pause(sql).then(() => connection.execute(sql, values)),
      };
    },
  };
}

export function keepsConcurrentWrites(database: () => Scope): void {
  const write = async (scope: Scope): Promise<unknown> => scope.send("INSERT INTO notes VALUES (1)");
  const writing = (scope: Scope): Driver => interrupted(scope, /RECURSIVE|^INSERT|FROM notes/, () => write(scope));

  /** How many notes the transaction has committed. */
  async function committed(work: (scope: Scope) => Promise<void>): Promise<number> {
    const db = database();
    await db.send("DELETE FROM notes");
    await db.transaction?.(work);
    return (await run(notes, { db: db.driver() })).length;
  }

  test("keeps a write that is sent with a run, or during one in which no statement fails", async () => {
    await database().send("CREATE MATERIALIZED VIEW unlockable AS SELECT 1 AS id");
    const count = await committed(async (scope) => {
      const failing = () => expect(run(overflowing, { db: scope.driver() })).rejects.toThrow(/overflow|out of range/);
      await Promise.all([write(scope), failing()]);
      await Promise.all([failing(), write(scope)]);
      const limited = run(counting("staff", "a.n + 3"), { db: writing(scope), maxIterations: 2 });
      await expect(limited).rejects.toMatchObject({ kind: "stopped" });
      const db = interrupted(scope, /^LOCK|^CREATE/, () => write(scope));
      expect(await run(counting("unlockable", "a.n - 1"), { db, strategy: "iterate" })).toHaveLength(2);
    });
    expect(count).toBe(4);
  });

  test("fails the commit once a run's rollback has undone a write", async () => {
    const failed = committed(async (scope) => {
      await expect(run(overflowing, { db: writing(scope) })).rejects.toThrow(/overflow|out of range/);
      await write(scope);
    });
    await expect(failed.catch((error: Error) => `${error.message} ${error.cause}`)).resolves.toMatch(/undid a write/);
  });

  test("fails a run whose savepoint the application has released, which aborts the transaction", async () => {
    let outcome: unknown;
    await committed(async (scope) => {
      await scope.send("SAVEPOINT mine");
      const db = interrupted(scope, /^RELEASE/, () => scope.send("RELEASE mine"));
      outcome = await run(notes, { db }).catch(String);
    }).catch(() => {});
    expect(outcome).toMatch(/savepoint "rqlc" does not exist/);
  });
}
