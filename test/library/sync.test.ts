// `.sync` as an application has it: from a generated module and the built package.
import Sqlite from "better-sqlite3";
import { sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/better-sqlite3";
import { expect, test } from "vitest";
import { rqlc, writeFiles } from "../cli/harness.js";
import { staffTable, team } from "./connections.js";
import { application, load, typeErrors } from "./modules.js";

test("gives rows, flat or as a tree, inside a transaction of Drizzle", async () => {
  application({ "team.rql": `${team}\nquery chart = staff.tree((s) -> s.id, (s) -> s.boss)` });
  expect((await rqlc("generate team.rql --dialect sqlite")).code).toBe(0);
  const module = load("team.ts");
  const db = drizzle(new Sqlite(":memory:").exec(staffTable));
  db.transaction((tx) => {
    tx.run(sql`INSERT INTO staff VALUES (4, 'd', 3)`);
    for (const strategy of ["single", "iterate"]) {
      expect(module.team.sync(db.$client, { root: 3 }, { strategy, bigint: true })).toEqual([
        { id: 3n, name: "c", boss: 2n },
        { id: 4n, name: "d", boss: 3n },
      ]);
    }
    expect(() => module.team.sync(tx, { root: 3 })).toThrow("db.$client");
    tx.run(sql`DELETE FROM staff WHERE id > 2`);
  });
  expect(module.chart.sync(db.$client)).toMatchObject([{ id: 1, children: [{ id: 2, children: [] }] }]);
});

test("has a type only for SQLite, which takes only a Database", async () => {
  application({ "a.rql": team, "b.rql": team });
  await rqlc("generate a.rql --dialect sqlite");
  await rqlc("generate b.rql --dialect postgres");
  const lines = [
    'import { team } from "./a.js"; import * as b from "./b.js";',
    "declare const db: { inTransaction: boolean; prepare(sql: string): object; pragma(sql: string): unknown };",
    "export const id: bigint | undefined = team.sync(db, { root: 1 }, { bigint: true })[0]?.id;",
    'team.sync("sqlite:app.db", { root: 1 });',
    "b.team.sync(db, { root: 1 });",
  ];
  writeFiles(".", { "app.ts": lines.join("\n") });
  expect(typeErrors(["app.ts"]).map(({ place }) => place)).toEqual(["app.ts:4", "app.ts:5"]);
});
